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
/// Deflate cannot do better than 1032 to 1; real matrices reach about 120 to 1.
constexpr double best_deflate_ratio = 1032.0;
constexpr double bomb_ratio = 500.0;
constexpr double bomb_bytes = 64e6;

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

InputFile::InputFile(const std::filesystem::path& path)
    : name_(path == "-" ? "standard input" : path.string()),
      head_(head_bytes, '\0'),
      size_limit_(std::numeric_limits<double>::infinity()) {
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    reject("{}: cannot open it: {}", name_, std::generic_category().message(errno));
  }
  struct stat status {};
  fstat(descriptor, &status);
  file_ = S_ISDIR(status.st_mode) ? nullptr : gzdopen(descriptor, "rb");
  if (file_ == nullptr) {
    close(descriptor);
    reject("{}: it is a folder, not a file", name_);
  }
  gzbuffer(file_, 1U << 18U);
  try {
    head_.resize(read_source(head_.data(), head_.size()));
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
    reject("{}: cannot read it: {}", name_, std::generic_category().message(errno));
  if (code != Z_OK) reject("{}: the gzip data is damaged or cut short", name_);
  unpacked_ += static_cast<double>(done);
  const auto packed = static_cast<double>(gzoffset(file_));
  if (unpacked_ > bomb_bytes && gzdirect(file_) == 0 && packed > 0.0 &&
      unpacked_ > bomb_ratio * packed) {
    reject(
        "{}: it unpacks to more than {} times its size, like a gzip bomb; if it is genuine, "
        "unpack it first",
        name_, bomb_ratio);
  }
  return done;
}

}  // namespace svip::detail
