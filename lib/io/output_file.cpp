#include "io/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <system_error>
#include <utility>

#include "io/input_file.hpp"
#include "support/errors.hpp"

namespace svip::detail {
namespace {

bool is_stream(const std::filesystem::path& path) {
  std::error_code ignored;
  return path == "-" || path == "/dev/stdout" || std::filesystem::is_other(path, ignored);
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path)
    : name_(path == "-" ? "standard output" : path.string()), target_(path) {
  if (path == "-" || path == "/dev/stdout") {
    descriptor_ = dup(STDOUT_FILENO);
  } else if (is_stream(path)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else {
    open_temporary();
  }
  if (descriptor_ < 0) fail();
  // zlib's mode T writes the bytes as they are.
  stream_ =
      gzdopen(dup(descriptor_), lower_case(path.extension().string()) == ".gz" ? "wb3" : "wbT");
}

void OutputFile::open_temporary() {
  std::error_code ignored;
  // Write through a link, rather than replace it.
  if (std::filesystem::exists(target_, ignored))
    target_ = std::filesystem::canonical(target_, ignored);
  struct stat existing {};
  const bool exists = stat(target_.c_str(), &existing) == 0;
  if (!target_.has_filename() || (exists && S_ISDIR(existing.st_mode))) {
    reject("{}: cannot write it: it is a folder", name_);
  }
  if (exists && access(target_.c_str(), W_OK) != 0) fail();
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = target_.parent_path() / fmt::format(".svip-{}-{}.tmp", getpid(), attempt);
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail();
  }
  if (exists) fchmod(descriptor_, existing.st_mode & 0777U);
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr) gzclose(stream_);
  close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void OutputFile::check(const std::filesystem::path& path) {
  if (!is_stream(path)) const OutputFile trial(path);
}

void OutputFile::write(std::string_view bytes) {
  buffer_.append(bytes);
  if (buffer_.size() >= flush_bytes) flush();
}

void OutputFile::write_number(double value) {
  std::array<char, 32> text;
  write({text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr});
}

void OutputFile::flush() {
  if (gzfwrite(buffer_.data(), 1, buffer_.size(), stream_) != buffer_.size()) fail();
  buffer_.clear();
}

void OutputFile::commit() {
  flush();
  if (gzclose(std::exchange(stream_, nullptr)) != Z_OK) fail();
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 || rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::fail() const {
  reject("{}: cannot write it: {}", name_, std::generic_category().message(errno));
}

}  // namespace svip::detail
