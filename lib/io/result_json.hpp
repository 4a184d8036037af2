#pragma once

#include <filesystem>

#include "io/json_file.hpp"
#include "svip/summary.hpp"

namespace svip::detail {

inline constexpr std::size_t result_format = 1;

/// The keys that every result has. What is not finite becomes null.
Json to_json(const Summary& summary);
Json to_json(const arma::vec& values);
/// A list of rows.
Json rows_to_json(const arma::mat& values);

/// One key a line, so that the summary stays readable above long vectors.
void write_json(const std::filesystem::path& path, const Json& object);

}  // namespace svip::detail
