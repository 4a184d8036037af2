#include "support/errors.hpp"

namespace svip::detail {
namespace {

std::string message_at(const InputError::Details& where, std::string_view text) {
  std::string message;
  if (!where.file.empty()) message += where.file + ": ";
  if (where.line > 0) {
    message += where.column > 0 ? fmt::format("line {}, column {}: ", where.line, where.column)
                                : fmt::format("line {}: ", where.line);
  }
  if (!where.field.empty()) message += where.field + ": ";
  return message.append(text);
}

}  // namespace

InputError::Details in_field(std::string_view field) {
  return {.field = std::string(field)};
}

InputError::Details in_file(std::string_view file, std::size_t line, std::size_t column) {
  return {.file = std::string(file), .line = line, .column = column};
}

InputError input_error(InputError::Details where, std::string reason) {
  const std::string message = message_at(where, reason);
  where.reason = std::move(reason);
  return {message, std::move(where)};
}

void reject_within(const InputError::Details& outer, const InputError& inner) {
  InputError::Details details = inner.details();
  if (details.file.empty()) details.file = outer.file;
  if (details.field.empty()) details.field = outer.field;
  throw InputError(message_at(outer, inner.what()), std::move(details));
}

}  // namespace svip::detail
