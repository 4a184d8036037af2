#pragma once

#include <cstddef>
#include <span>
#include <utility>

namespace svip::detail {

/// The processes that share a solve. Each call is collective: all of them make it, in the same
/// order, and all get the same answer. The base class is a team of one.
class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  virtual ~Team() = default;

  static const Team& solo();

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t rank() const { return rank_; }
  [[nodiscard]] bool is_solo() const { return size_ == 1; }
  /// The first process prints, and handles what is not done in parallel.
  [[nodiscard]] bool is_first() const { return rank_ == 0; }

  /// Entry by entry, in place.
  virtual void add_up(std::span<double> /*values*/) const {}
  virtual void maximise(std::span<double> /*values*/) const {}
  virtual void broadcast(std::span<std::byte> /*bytes*/, std::size_t /*from*/) const {}

  [[nodiscard]] double sum(double value) const {
    add_up({&value, 1});
    return value;
  }
  [[nodiscard]] double max(double value) const {
    maximise({&value, 1});
    return value;
  }
  [[nodiscard]] bool any(bool holds) const { return max(holds ? 1.0 : 0.0) > 0.0; }

  /// Copies `count` plain values from one process to all.
  template <class T>
  void share(T* values, std::size_t count, std::size_t from = 0) const {
    broadcast(std::as_writable_bytes(std::span(values, count)), from);
  }

 protected:
  Team(std::size_t size, std::size_t rank) : size_(size), rank_(rank) {}

 private:
  std::size_t size_ = 1;
  std::size_t rank_ = 0;
};

inline const Team& Team::solo() {
  static const Team team;
  return team;
}

/// While it lives, the calling thread's vectors are this process's parts of longer ones: the sums
/// and norms of linalg/vector.hpp run over the whole team. So the general methods work unchanged.
class SpreadVectors {
 public:
  explicit SpreadVectors(const Team& team)
      : outer_(std::exchange(current, team.is_solo() ? nullptr : &team)) {}
  SpreadVectors(const SpreadVectors&) = delete;
  SpreadVectors& operator=(const SpreadVectors&) = delete;
  ~SpreadVectors() { current = outer_; }

  /// Null if vectors are whole.
  static const Team* team() { return current; }

 private:
  static inline constinit thread_local const Team* current = nullptr;
  const Team* outer_;
};

}  // namespace svip::detail
