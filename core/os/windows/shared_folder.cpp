#include "core/os/shared_folder.h"

#include <bit>

#include "core/os/windows/access_control.h"

namespace scoria {
namespace {

struct OpenFolder {
  std::string path;
  windows::Handle folder;  // which keeps others from renaming or removing it
  windows::Handle lock;

  std::wstring path_of(std::string_view name) const { return windows::system_path(path + '/' + std::string(name)); }
};

OpenFolder& opened(void* state) { return *static_cast<OpenFolder*>(state); }

// Unsigned, so that an absurd date wraps.
int64_t nanoseconds_since_1970(FILETIME time) {
  constexpr uint64_t kTicksSince1601 = 116'444'736'000'000'000;
  return static_cast<int64_t>((std::bit_cast<uint64_t>(time) - kTicksSince1601) * 100);
}

}  // namespace

SharedFolder::SharedFolder(const std::string& path) {
  windows::Handle folder =
      windows::own(CreateFileW(windows::system_path(path).c_str(), FILE_LIST_DIRECTORY | FILE_READ_ATTRIBUTES,
                               FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, OPEN_EXISTING,
                               FILE_FLAG_BACKUP_SEMANTICS | FILE_FLAG_OPEN_REPARSE_POINT, nullptr));
  BY_HANDLE_FILE_INFORMATION facts{};
  if (!folder || !GetFileInformationByHandle(folder.get(), &facts)) return;
  const DWORD kind = facts.dwFileAttributes & (FILE_ATTRIBUTE_DIRECTORY | FILE_ATTRIBUTE_REPARSE_POINT);
  if (kind == FILE_ATTRIBUTE_DIRECTORY) state_ = new OpenFolder{path, std::move(folder)};
}

SharedFolder::~SharedFolder() { delete static_cast<OpenFolder*>(state_); }

// The system removes the file even if this process is killed.
bool SharedFolder::try_lock() const {
  OpenFolder& own = opened(state_);
  if (own.lock) return true;
  own.lock = windows::own(CreateFileW(own.path_of("lock").c_str(), GENERIC_WRITE | DELETE, 0, nullptr, OPEN_ALWAYS,
                                      FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, nullptr));
  return own.lock != nullptr;
}

std::vector<SharedFolder::Entry> SharedFolder::list(std::string_view prefix) const {
  std::vector<Entry> entries;
  WIN32_FIND_DATAW entry{};
  HANDLE first = FindFirstFileW(opened(state_).path_of("*").c_str(), &entry);
  if (first == INVALID_HANDLE_VALUE) return entries;
  const std::unique_ptr<void, decltype(&FindClose)> listing(first, FindClose);
  do {
    std::string name = windows::narrow(entry.cFileName);
    if (!name.starts_with(prefix)) continue;
    entries.push_back({nanoseconds_since_1970(entry.ftLastWriteTime),
                       uint64_t{entry.nFileSizeHigh} << 32 | entry.nFileSizeLow, std::move(name)});
  } while (FindNextFileW(first, &entry));
  return entries;
}

bool SharedFolder::remove(const char* name) const {
  const std::wstring path = opened(state_).path_of(name);
  return DeleteFileW(path.c_str()) || GetLastError() == ERROR_FILE_NOT_FOUND;
}

bool SharedFolder::create(const char* name, std::span<const std::byte> contents) const {
  const windows::Handle file = windows::own(CreateFileW(opened(state_).path_of(name).c_str(), GENERIC_WRITE, 0,
                                                        windows::private_attributes(), CREATE_NEW, 0, nullptr));
  DWORD written = 0;
  return file && WriteFile(file.get(), contents.data(), static_cast<DWORD>(contents.size()), &written, nullptr) &&
         written == contents.size();
}

bool SharedFolder::rename(const char* from, const char* to) const {
  const OpenFolder& own = opened(state_);
  return MoveFileExW(own.path_of(from).c_str(), own.path_of(to).c_str(), MOVEFILE_REPLACE_EXISTING);
}

}  // namespace scoria
