// A File's descriptor is a handle, which always fits in 32 bits.
#include "core/os/file.h"

#include <algorithm>
#include <cerrno>
#include <new>

#include "core/os/windows/access_control.h"

namespace scoria {
namespace {

using windows::fail_with_errno;

constexpr size_t kMostBytesAtOnce = size_t{1} << 30;
constexpr DWORD kAppending = FILE_APPEND_DATA | FILE_READ_ATTRIBUTES | READ_CONTROL | SYNCHRONIZE;

struct Opening {
  DWORD access;
  DWORD disposition;
  DWORD flags = 0;
};

// By File::Mode.
constexpr Opening kOpenings[] = {
    {GENERIC_READ, OPEN_EXISTING, FILE_FLAG_OPEN_REPARSE_POINT}, {GENERIC_WRITE | FILE_READ_ATTRIBUTES, CREATE_ALWAYS},
    {GENERIC_WRITE | FILE_READ_ATTRIBUTES, CREATE_NEW},          {kAppending, OPEN_ALWAYS},
    {kAppending, OPEN_ALWAYS, FILE_FLAG_OPEN_REPARSE_POINT},     {kAppending, OPEN_EXISTING},
};
constexpr DWORD kSharedWithAll = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;

HANDLE handle_of(int descriptor) { return LongToHandle(descriptor); }

// `transfer` is ReadFile or WriteFile.
template <typename Byte, typename Transfer>
bool move_bytes(int descriptor, uint64_t offset, std::span<Byte> bytes, Transfer transfer) {
  while (!bytes.empty()) {
    OVERLAPPED place{};
    place.Offset = static_cast<DWORD>(offset);
    place.OffsetHigh = static_cast<DWORD>(offset >> 32);
    const auto wanted = static_cast<DWORD>(std::min(bytes.size(), kMostBytesAtOnce));
    DWORD moved = 0;
    SetLastError(ERROR_HANDLE_EOF);
    if (!transfer(handle_of(descriptor), bytes.data(), wanted, &moved, &place) || moved == 0) return fail_with_errno();
    bytes = bytes.subspan(moved);
    offset += moved;
  }
  return true;
}

}  // namespace

File::File(const std::string& path, Mode mode) noexcept {
  const Opening& opening = kOpenings[static_cast<size_t>(mode)];
  try {
    const std::wstring name = windows::system_path(path);
    descriptor_ = HandleToLong(CreateFileW(name.c_str(), opening.access, kSharedWithAll,
                                           mode == Mode::AppendPrivate ? windows::private_attributes() : nullptr,
                                           opening.disposition, opening.flags, nullptr));
    if (!is_open()) fail_with_errno();
  } catch (const std::bad_alloc&) {
    errno = ENOMEM;
  }
}

File File::adopt(int /*descriptor*/) noexcept {
  errno = EBADF;
  return {};
}

File::~File() {
  if (is_open()) CloseHandle(handle_of(descriptor_));
}

std::optional<FileStatus> File::status() const {
  if (!is_open()) return std::nullopt;
  if (GetFileType(handle_of(descriptor_)) != FILE_TYPE_DISK) return FileStatus{};
  BY_HANDLE_FILE_INFORMATION facts{};
  if (!GetFileInformationByHandle(handle_of(descriptor_), &facts)) return std::nullopt;
  return FileStatus{uint64_t{facts.nFileSizeHigh} << 32 | facts.nFileSizeLow,
                    (facts.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_REPARSE_POINT)) == 0,
                    windows::is_private(handle_of(descriptor_))};
}

bool File::read_at(uint64_t offset, std::span<std::byte> bytes) const {
  return move_bytes(descriptor_, offset, bytes, ReadFile);
}

bool File::write_at(uint64_t offset, std::span<const std::byte> bytes) const {
  return move_bytes(descriptor_, offset, bytes, WriteFile);
}

bool File::append(std::string_view text) const {
  SetLastError(ERROR_DISK_FULL);  // for a short write
  DWORD written = 0;
  const bool done = WriteFile(handle_of(descriptor_), text.data(), static_cast<DWORD>(text.size()), &written, nullptr);
  return (done && written == text.size()) || fail_with_errno();
}

bool File::truncate(uint64_t bytes) const {
  FILE_END_OF_FILE_INFO end{};
  end.EndOfFile.QuadPart = static_cast<LONGLONG>(bytes);
  return SetFileInformationByHandle(handle_of(descriptor_), FileEndOfFileInfo, &end, sizeof end) || fail_with_errno();
}

void File::touch() const {
  const windows::Handle file =
      windows::own(ReOpenFile(handle_of(descriptor_), FILE_WRITE_ATTRIBUTES, kSharedWithAll, 0));
  FILETIME now{};
  GetSystemTimeAsFileTime(&now);
  if (file) SetFileTime(file.get(), nullptr, nullptr, &now);
}

// Only an adopted file could keep a reader waiting.
bool File::wait_readable(int /*timeout_ms*/) const { return is_open(); }

bool read_descriptor(int /*descriptor*/, uint64_t /*offset*/, std::span<std::byte> /*bytes*/) {
  errno = EBADF;
  return false;
}

bool path_exists(const char* path) {
  return GetFileAttributesW(windows::system_path(path).c_str()) != INVALID_FILE_ATTRIBUTES;
}

void make_private_folders(const std::string& path) {
  const std::wstring name = windows::system_path(path);
  SECURITY_ATTRIBUTES* const attributes = windows::private_attributes();
  if (CreateDirectoryW(name.c_str(), attributes) || GetLastError() != ERROR_PATH_NOT_FOUND) return;
  const size_t slash = path.find_last_of("/\\");
  if (slash == 0 || slash == std::string::npos) return;
  make_private_folders(path.substr(0, slash));
  CreateDirectoryW(name.c_str(), attributes);
}

}  // namespace scoria
