#include "io/text_reader.hpp"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>

#include "io/foreign_formats.hpp"

namespace svip::detail {
namespace {

using namespace std::string_view_literals;

/// Appends `input` to `output` as UTF-8, and leaves in `input` what could not be converted.
/// False if that starts with an illegal sequence, rather than an unfinished one.
bool convert_to_utf8(const char* encoding, std::string_view& input, std::string& output) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return false;
  const std::size_t start = output.size();
  output.resize(start + 3 * input.size());
  char* from = const_cast<char*>(input.data());
  char* to = output.data() + start;
  std::size_t from_left = input.size();
  std::size_t to_left = 3 * input.size();
  const bool legal =
      iconv(converter, &from, &from_left, &to, &to_left) != SIZE_MAX || errno != EILSEQ;
  iconv_close(converter);
  output.resize(output.size() - to_left);
  input.remove_prefix(input.size() - from_left);
  return legal;
}

/// UTF-16 shows by its byte-order mark, or by a zero in every other byte.
const char* wide_encoding_of(std::string_view head) {
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (head.size() < 4) return nullptr;
  if (head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0) return "UTF-16LE";
  if (head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0) return "UTF-16BE";
  return nullptr;
}

/// The first line ending at or after `from`, or the size. It looks a window at a time, so that a
/// file with only one of the two characters is not searched to its end for every line.
std::size_t end_of_line(std::string_view text, std::size_t from) {
  constexpr std::size_t window = 256;
  for (; from < text.size(); from += window) {
    const std::string_view part = text.substr(from, window);
    const std::size_t found = std::min(part.find('\n'), part.find('\r'));
    if (found != std::string_view::npos) return from + found;
  }
  return text.size();
}

bool is_ascii(std::string_view line) {
  unsigned char unusual = 0;
  for (const char c : line) unusual |= static_cast<unsigned char>(static_cast<signed char>(c) <= 0);
  return unusual == 0;
}

bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

}  // namespace

TextReader::TextReader(InputFile& file)
    : file_(file), wide_encoding_(wide_encoding_of(file.head())) {
  reject_foreign_format(file);
}

bool TextReader::refill() {
  constexpr std::size_t chunk = std::size_t{1} << 16U;
  buffer_.erase(0, std::exchange(position_, 0));
  std::string& target = wide_encoding_ != nullptr ? undecoded_ : buffer_;
  const std::size_t start = target.size();
  target.resize(start + chunk);
  const std::size_t count = file_.read(target.data() + start, chunk);
  target.resize(start + count);
  if (wide_encoding_ != nullptr) {
    std::string_view rest = undecoded_;
    if (!convert_to_utf8(wide_encoding_, rest, buffer_) || (count == 0 && !rest.empty())) {
      reject(in_file(file_.name()), "it starts as UTF-16 text, but is damaged");
    }
    undecoded_.erase(0, undecoded_.size() - rest.size());
  }
  return count > 0;
}

std::optional<std::string_view> TextReader::next_line() {
  if (std::exchange(after_carriage_return_, false)) {
    while (position_ == buffer_.size() && refill()) {
    }
    if (position_ < buffer_.size() && buffer_[position_] == '\n') ++position_;
  }
  std::size_t length = 0;
  for (bool more = true; more;) {
    const std::string_view rest = std::string_view(buffer_).substr(position_);
    length = end_of_line(rest, length);
    if (length > max_line_bytes) {
      reject(in_file(file_.name(), line_number_ + 1), "it is longer than the limit of 256 MB");
    }
    more = length == rest.size() && refill();
  }
  const bool has_ending = position_ + length < buffer_.size();
  std::string_view line = std::string_view(buffer_).substr(position_, length);
  if (!has_ending && line.ends_with('\x1A')) line.remove_suffix(1);  // DOS's end-of-file mark
  after_carriage_return_ = has_ending && buffer_[position_ + length] == '\r';
  position_ += length + (has_ending ? 1 : 0);
  if (!has_ending && line.empty()) return std::nullopt;
  ++line_number_;
  return is_ascii(line) ? line : decoded(line);
}

std::string_view TextReader::decoded(std::string_view line) {
  if (line.find('\0') != std::string_view::npos) fail("it holds binary data, not text");
  while (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  for (const char* encoding : {"UTF-8", "WINDOWS-1252"}) {
    std::string_view rest = line;
    converted_.clear();
    if (convert_to_utf8(encoding, rest, converted_) && rest.empty()) return converted_;
    file_.note_guessed_encoding();
  }
  fail("the text is neither UTF-8 nor Windows-1252; save it as UTF-8");
}

std::string plain_head(const InputFile& file) {
  std::string head = lower_case(file.head());
  std::erase(head, '\0');  // of UTF-16
  std::ranges::replace(head, '\r', '\n');
  return head.erase(0, head.find_first_not_of(" \t\n\xEF\xBB\xBF\xFE\xFF"));
}

std::string_view trimmed(std::string_view text) {
  const auto is_plain = [](char c) { return static_cast<signed char>(c) > ' '; };
  while (!text.empty() && !(is_plain(text.front()) && is_plain(text.back()))) {
    const std::size_t before = text.size();
    for (const std::string_view blank : {" "sv, "\t"sv, "\u00A0"sv, "\u202F"sv, "\u200B"sv}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
    if (text.size() == before) break;
  }
  return text;
}

void split_words(std::string_view line, std::vector<std::string_view>& words,
                 std::string_view separators) {
  const auto separates = [=](char c) {
    return is_blank(c) || (!separators.empty() && separators.find(c) != std::string_view::npos);
  };
  words.clear();
  for (std::size_t end = 0; end < line.size(); ++end) {
    const std::size_t start = end;
    while (end < line.size() && !separates(line[end])) ++end;
    if (end > start) words.push_back(line.substr(start, end - start));
  }
}

void replace_all(std::string& text, std::string_view from, char to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; ++at) {
    text.erase(at + 1, from.size() - 1)[at] = to;
  }
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 40);
  // Do not cut a character in two.
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U)
    ++length;
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("\"{}{}\"", shown, length < text.size() ? "..." : "");
}

}  // namespace svip::detail
