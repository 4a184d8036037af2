#include "io/workbook/zip_archive.hpp"

#include <minizip/unzip.h>
#include <minizip/zip.h>

#include <algorithm>
#include <array>
#include <new>

#include "io/text_reader.hpp"
#include "support/errors.hpp"
#include "support/memory.hpp"

namespace svip::detail {
namespace {

/// A sheet takes about 45 bytes a cell, so this holds a matrix of order 6500.
constexpr double most_unpacked_bytes = 2e9;
/// Sheets pack by 3 to 50 times. Members that do far better may hold only so much between them.
constexpr double suspect_zip_ratio = 100.0;
constexpr double most_suspect_bytes = 64e6;
/// What an archive can list without the 64-bit extension; a workbook has a few for each sheet.
constexpr std::size_t most_zip_members = 65535;

ZipBytes& zip_bytes(voidpf stream) {
  return *static_cast<ZipBytes*>(stream);
}

uLong read_zip_bytes(voidpf /*opaque*/, voidpf stream, void* buffer, uLong size) {
  auto& [bytes, position] = zip_bytes(stream);
  const std::size_t count = bytes.copy(static_cast<char*>(buffer), size, position);
  position += count;
  return count;
}

uLong write_zip_bytes(voidpf /*opaque*/, voidpf stream, const void* buffer, uLong size) {
  auto& [bytes, position] = zip_bytes(stream);
  try {
    bytes.replace(position, size, static_cast<const char*>(buffer), size);
  } catch (const std::bad_alloc&) {
    return 0;  // an exception must not cross C code
  }
  position += size;
  return size;
}

long seek_zip_bytes(voidpf /*opaque*/, voidpf stream, ZPOS64_T offset, int origin) {
  auto& [bytes, position] = zip_bytes(stream);
  const std::size_t from = origin == ZLIB_FILEFUNC_SEEK_SET   ? 0
                           : origin == ZLIB_FILEFUNC_SEEK_CUR ? position
                                                              : bytes.size();
  if (offset > bytes.size() - from) return -1;
  position = from + offset;
  return 0;
}

zlib_filefunc64_def access_to(ZipBytes& file) {
  const auto succeed = [](voidpf, voidpf) { return 0; };
  return {
      .zopen64_file = [](voidpf opaque, const void*, int) { return opaque; },
      .zread_file = read_zip_bytes,
      .zwrite_file = write_zip_bytes,
      .ztell64_file = [](voidpf, voidpf stream) -> ZPOS64_T { return zip_bytes(stream).position; },
      .zseek64_file = seek_zip_bytes,
      .zclose_file = succeed,
      .zerror_file = succeed,
      .opaque = &file};
}

std::string member_key(std::string_view member) {
  std::string key = lower_case(member);
  std::ranges::replace(key, '\\', '/');
  return key.erase(0, key.find_first_not_of('/'));
}

[[noreturn]] void reject_large_archive(const std::string& name) {
  reject(in_file(name),
         "it unpacks to more than {} GB, the limit for a workbook; save the sheet as CSV",
         most_unpacked_bytes / 1e9);
}

/// An archive is read from its end, which a pipe does not allow.
std::string whole_archive(InputFile& file) {
  std::string bytes;
  for (std::size_t count = file.head().size() + 1;; count = std::min(2 * count, 1UL << 24U)) {
    const std::size_t done = bytes.size();
    if (static_cast<double>(done) > most_unpacked_bytes) reject_large_archive(file.name());
    require_memory(3.0 * static_cast<double>(done), file.name());
    bytes.resize(done + count);
    bytes.resize(done + file.read(bytes.data() + done, count));
    if (bytes.size() < done + count) return bytes;
  }
}

void require_zip_success(int code) {
  if (code != ZIP_OK) throw std::bad_alloc();
}

}  // namespace

void reject_damaged_workbook(const std::string& name, std::string_view fault) {
  reject(in_file(name), "the workbook is damaged: {}; save it again, or save the sheet as CSV",
         fault);
}

ZipReader::ZipReader(InputFile& file)
    : name_(file.name()), source_{whole_archive(file)}, archive_(nullptr, unzClose) {
  zlib_filefunc64_def access = access_to(source_);
  archive_.reset(unzOpen2_64("", &access));
  if (!archive_) reject_damaged_workbook(name_, "its zip archive is cut short, or has no index");
  list_members();
}

void ZipReader::list_members() {
  double packed = 0.0;
  double unpacked = 0.0;
  double suspect = 0.0;
  void* archive = archive_.get();
  for (int code = unzGoToFirstFile(archive); code != UNZ_END_OF_LIST_OF_FILE;
       code = unzGoToNextFile(archive)) {
    unz_file_info64 info{};
    unz64_file_pos place{};
    std::array<char, 1024> member{};
    if (code != UNZ_OK || members_.size() == most_zip_members ||
        unzGetCurrentFileInfo64(archive, &info, member.data(), member.size() - 1, nullptr, 0,
                                nullptr, 0) != UNZ_OK ||
        unzGetFilePos64(archive, &place) != UNZ_OK)
      reject_damaged_workbook(name_, "the index of its zip archive cannot be read");
    if ((info.flag & 1U) != 0)
      reject(in_file(name_), "it is encrypted; save it without a password");
    members_.emplace_back(member.data());
    places_[member_key(members_.back())] = {place.pos_in_zip_directory, place.num_of_file};
    const auto size = static_cast<double>(info.uncompressed_size);
    const auto packed_size = static_cast<double>(info.compressed_size);
    packed += packed_size;
    unpacked += size;
    if (size > suspect_zip_ratio * packed_size) suspect += size;
  }
  if (unpacked > most_unpacked_bytes) reject_large_archive(name_);
  if (suspect > most_suspect_bytes) {
    reject(in_file(name_),
           "more than {} MB of it unpacks to over {} times its size, like a zip bomb; if it is "
           "genuine, save the sheet as CSV",
           most_suspect_bytes / 1e6, suspect_zip_ratio);
  }
  if (packed > static_cast<double>(source_.bytes.size()))
    reject_damaged_workbook(name_, "its parts claim more bytes than the file has");
}

bool ZipReader::has(std::string_view member) const {
  return places_.contains(member_key(member));
}

void ZipReader::open(std::string_view member) {
  open_member_ = excerpt(member);
  const auto found = places_.find(member_key(member));
  if (found == places_.end())
    reject_damaged_workbook(name_, fmt::format("it lacks the part {}", open_member_));
  const unz64_file_pos place{found->second.offset, found->second.number};
  if (unzGoToFilePos64(archive_.get(), &place) != UNZ_OK ||
      unzOpenCurrentFile(archive_.get()) != UNZ_OK)
    reject_damaged_workbook(name_, fmt::format("the part {} cannot be unpacked", open_member_));
}

bool ZipReader::read(std::string& text, std::size_t count) {
  const std::size_t start = text.size();
  text.resize(start + count);
  const int done =
      unzReadCurrentFile(archive_.get(), text.data() + start, static_cast<unsigned>(count));
  if (done == Z_MEM_ERROR) throw std::bad_alloc();
  if (done == static_cast<int>(count)) return true;
  // minizip checks the sum only of a member that was as long as it declared.
  if (done < 0 || unzeof(archive_.get()) != 1 || unzCloseCurrentFile(archive_.get()) != UNZ_OK) {
    reject_damaged_workbook(
        name_, fmt::format("the part {} does not match its size or checksum", open_member_));
  }
  text.resize(start + static_cast<std::size_t>(done));
  return false;
}

ZipWriter::ZipWriter() : archive_(nullptr, [](void* zip) { return zipClose(zip, nullptr); }) {
  zlib_filefunc64_def access = access_to(target_);
  archive_.reset(zipOpen2_64("", APPEND_STATUS_CREATE, nullptr, &access));
  if (!archive_) throw std::bad_alloc();
}

void ZipWriter::open(const std::string& member, bool is_huge) {
  zip_fileinfo info{};
  info.tmz_date.tm_mday = 1;
  info.tmz_date.tm_year = 1980;  // the format's first day, which Excel also writes
  // Digits hardly pack, so a higher level would only cost time.
  require_zip_success(zipOpenNewFileInZip64(archive_.get(), member.c_str(), &info, nullptr, 0,
                                            nullptr, 0, nullptr, Z_DEFLATED, Z_BEST_SPEED,
                                            is_huge ? 1 : 0));
}

void ZipWriter::write(std::string_view bytes) {
  require_zip_success(
      zipWriteInFileInZip(archive_.get(), bytes.data(), static_cast<unsigned>(bytes.size())));
}

std::string ZipWriter::finish() {
  require_zip_success(zipClose(archive_.release(), nullptr));
  return std::move(target_.bytes);
}

}  // namespace svip::detail
