#include "linalg/matrix.hpp"
#include "sets/block_set.hpp"

namespace svip {
namespace detail {
namespace {

class UserSet final : public Projector {
 public:
  UserSet(std::function<void(arma::vec&)> project, std::string field)
      : project_(std::move(project)), field_(std::move(field)) {}

  void project(Span u, View /*steps*/) override {
    arma::vec point = borrow(u);
    project_(point);
    if (!all_finite(u))
      throw NumericalFailure(field_ + ": the projection returned NaN or infinity");
  }

 private:
  std::function<void(arma::vec&)> project_;
  std::string field_;
};

}  // namespace
}  // namespace detail

Set Set::from_projection(std::function<void(arma::vec&)> project) {
  return Set([project = std::move(project)](const detail::Place& place, detail::BlockSet& block) {
    if (!project) detail::reject(detail::in_field(place.field), "the projection function is empty");
    block.add_projector(place, std::make_unique<detail::UserSet>(project, place.field));
    block.mark_user_code();
  });
}

}  // namespace svip
