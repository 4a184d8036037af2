#include "io/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <limits>
#include <system_error>

#include "support/errors.hpp"

namespace svip::detail {
namespace {

constexpr std::size_t head_bytes = 4096;
/// Ends the search for the end of an opening comment, far beyond any that a person writes.
constexpr std::size_t longest_head = std::size_t{16} << 20U;
/// Deflate cannot do better than 1032 to 1; real matrices reach about 120 to 1.
constexpr double best_deflate_ratio = 1032.0;
constexpr double bomb_ratio = 500.0;
constexpr double bomb_bytes = 64e6;

/// Whether comments, the lines that start with * in MPS and # in CBF, leave little else of a head.
bool is_mostly_comment(std::string_view head) {
  std::size_t other = 0;
  for (std::size_t at = 0; at < head.size();) {
    const std::size_t end = std::min(head.find('\n', at), head.size());
    const std::size_t first = head.find_first_not_of(" \t\r\xEF\xBB\xBF", at);
    if (first < end && head[first] != '*' && head[first] != '#') other += end - at;
    at = end + 1;
  }
  return other < head_bytes / 2;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::string format_extension(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".gz" ? lower_case(path.stem().extension().string()) : extension;
}

std::filesystem::path file_behind(const std::filesystem::path& path) {
  const std::string& text = path.native();
  std::error_code ignored;
  if (text.find('#') == std::string::npos || std::filesystem::exists(path, ignored)) return path;
  // Both names may have a # of their own, but a sheet's has no slash.
  for (std::size_t at = text.size() - 1; at > 0 && text[at] != '/'; --at) {
    if (text[at] == '#' && at + 1 < text.size() &&
        std::filesystem::is_regular_file(text.substr(0, at), ignored))
      return text.substr(0, at);
  }
  return path;
}

InputFile::InputFile(const std::filesystem::path& path)
    : name_(path == "-" ? "standard input" : path.string()),
      size_limit_(std::numeric_limits<double>::infinity()) {
  const std::string real = file_behind(path);
  if (real != path.native()) named_sheet_ = path.native().substr(real.size() + 1);
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(real.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    reject(in_file(name_), "cannot open it: {}", std::generic_category().message(errno));
  }
  struct stat status {};
  fstat(descriptor, &status);
  file_ = S_ISDIR(status.st_mode) ? nullptr : gzdopen(descriptor, "rb");
  if (file_ == nullptr) {
    close(descriptor);
    if (!S_ISDIR(status.st_mode)) throw std::bad_alloc();
    reject(in_file(name_), "it is a folder, not a file");
  }
  gzbuffer(file_, 1U << 18U);
  try {
    read_head();
    if (!named_sheet_.empty() && !head_.starts_with(zip_signature))
      reject(in_file(name_), "there is no such file, and {} is no .xlsx workbook", real);
  } catch (...) {
    gzclose(file_);
    throw;
  }
  pending_ = head_;
  if (S_ISREG(status.st_mode)) {
    size_limit_ =
        static_cast<double>(status.st_size) * (gzdirect(file_) != 0 ? 1.0 : best_deflate_ratio);
  }
}

InputFile::InputFile(std::string name, std::string_view bytes)
    : name_(std::move(name)),
      head_(bytes.substr(0, head_bytes)),
      pending_(bytes),
      size_limit_(static_cast<double>(bytes.size())) {}

InputFile::~InputFile() {
  if (file_ != nullptr) gzclose(file_);
}

void InputFile::read_head() {
  for (std::size_t size = head_bytes; size <= longest_head; size *= 2) {
    const std::size_t done = head_.size();
    head_.resize(size);
    head_.resize(done + read_source(head_.data() + done, size - done));
    if (head_.size() < size || !is_mostly_comment(head_)) return;
  }
}

std::size_t InputFile::read(char* buffer, std::size_t count) {
  std::size_t done = pending_.copy(buffer, count);
  pending_.remove_prefix(done);
  if (done < count && file_ != nullptr) done += read_source(buffer + done, count - done);
  return done;
}

std::size_t InputFile::read_source(char* buffer, std::size_t count) {
  const std::size_t done = gzfread(buffer, 1, count, file_);
  int code = Z_OK;
  gzerror(file_, &code);
  if (code == Z_ERRNO)
    reject(in_file(name_), "cannot read it: {}", std::generic_category().message(errno));
  if (code == Z_MEM_ERROR) throw std::bad_alloc();
  if (code != Z_OK) reject(in_file(name_), "the gzip data is damaged or cut short");
  unpacked_ += static_cast<double>(done);
  const auto packed = static_cast<double>(gzoffset(file_));
  if (unpacked_ > bomb_bytes && gzdirect(file_) == 0 && packed > 0.0 &&
      unpacked_ > bomb_ratio * packed) {
    reject(in_file(name_),
           "it unpacks to more than {} times its size, like a gzip bomb; if it is genuine, unpack "
           "it first",
           bomb_ratio);
  }
  return done;
}

}  // namespace svip::detail
