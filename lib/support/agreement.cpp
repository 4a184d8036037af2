#include "support/agreement.hpp"

#include <exception>

#include "svip/error.hpp"

namespace svip::detail {

void share_text(const Team& team, std::string& text, std::size_t from) {
  std::size_t length = text.size();
  team.share(&length, 1, from);
  text.resize(length);
  team.share(text.data(), length, from);
}

void all_or_none(const Team& team, const std::function<void()>& step) {
  std::exception_ptr failure;
  std::string message;
  try {
    step();
  } catch (const InputError& error) {
    failure = std::current_exception();
    message = error.what();
  }
  const auto own = static_cast<double>(failure ? team.rank() : team.size());
  const auto failed = static_cast<std::size_t>(-team.max(-own));
  if (failed == team.size()) return;
  share_text(team, message, failed);
  if (failed == team.rank()) std::rethrow_exception(failure);
  throw InputError(message);
}

void on_first(const Team& team, const std::function<void()>& step) {
  all_or_none(team, [&] {
    if (team.is_first()) step();
  });
}

}  // namespace svip::detail
