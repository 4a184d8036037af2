#pragma once

#include <functional>
#include <string>

#include "support/team.hpp"

namespace svip::detail {

/// Gives every process the text of one.
void share_text(const Team& team, std::string& text, std::size_t from = 0);

/// Runs `step`, which must not be collective, on every process. If it throws InputError on any, all
/// throw the first one's, so that none is left waiting.
void all_or_none(const Team& team, const std::function<void()>& step);

/// The same for a step that only the first process takes.
void on_first(const Team& team, const std::function<void()>& step);

}  // namespace svip::detail
