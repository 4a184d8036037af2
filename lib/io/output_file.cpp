#include "io/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <new>
#include <utility>

#include "io/input_file.hpp"
#include "io/output_target.hpp"

namespace svip::detail {
namespace {

thread_local OutputBatch* open_batch = nullptr;

std::string output_name(const std::filesystem::path& path) {
  return path == "-" ? "standard output" : path.string();
}

/// A copy of the descriptor; -1, with errno set, unless it is open for writing.
int copy_for_writing(int descriptor) {
  if ((fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY) {
    return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  }
  errno = EBADF;
  return -1;
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path) : name_(output_name(path)) {
  // zlib's mode T writes the bytes as they are.
  const char* mode = lower_case(path.extension().string()) == ".gz" ? "wb3" : "wbT";
  const OutputTarget target(path);
  if (!target.is_stream) staged_ = std::make_unique<StagedFile>(target.path, name_);
  const int descriptor = staged_             ? copy_for_writing(staged_->descriptor())
                         : target.descriptor ? copy_for_writing(*target.descriptor)
                                             : open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0) reject_write(name_);
  stream_ = gzdopen(descriptor, mode);
  if (stream_ == nullptr) {
    close(descriptor);
    throw std::bad_alloc();
  }
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr) gzclose(stream_);
}

void OutputFile::check(const std::filesystem::path& path) {
  const OutputTarget target(path);
  if (!target.is_stream) {
    const StagedFile trial(target.path, path.string());
  } else if (target.descriptor) {
    const int copy = copy_for_writing(*target.descriptor);
    if (copy < 0) reject_write(output_name(path));
    close(copy);
  } else if (access(path.c_str(), W_OK) != 0) {  // opening a pipe would wait for its reader
    reject_write(path.string());
  }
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
  if (gzfwrite(buffer_.data(), 1, buffer_.size(), stream_) != buffer_.size()) reject_write(name_);
  buffer_.clear();
}

void OutputFile::commit() {
  flush();
  if (gzclose(std::exchange(stream_, nullptr)) != Z_OK) reject_write(name_);
  if (!staged_) return;
  if (fsync(staged_->descriptor()) != 0) reject_write(name_);
  if (open_batch != nullptr) return open_batch->files_.push_back(std::move(staged_));
  OutputBatch alone;
  alone.files_.push_back(std::move(staged_));
  alone.commit();
}

OutputBatch::OutputBatch() : outer_(std::exchange(open_batch, this)) {}

OutputBatch::~OutputBatch() {
  open_batch = outer_;
}

void OutputBatch::commit() {
  try {
    for (const auto& file : files_) file->install();
  } catch (...) {
    for (const auto& file : files_) file->undo();
    throw;
  }
  files_.clear();
}

}  // namespace svip::detail
