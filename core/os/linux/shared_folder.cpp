#include "core/os/shared_folder.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace scoria {
namespace {

int descriptor(void* listing) { return dirfd(static_cast<DIR*>(listing)); }

}  // namespace

SharedFolder::SharedFolder(const std::string& path) {
  const int folder = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (folder < 0) return;
  state_ = fdopendir(folder);
  if (!is_open()) close(folder);
}

SharedFolder::~SharedFolder() {
  if (!is_open()) return;
  flock(descriptor(state_), LOCK_UN);  // a forked child may share the descriptor
  closedir(static_cast<DIR*>(state_));
}

bool SharedFolder::try_lock() const {
  return flock(descriptor(state_), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

std::vector<SharedFolder::Entry> SharedFolder::list(std::string_view prefix) const {
  std::vector<Entry> entries;
  while (const dirent* entry = readdir(static_cast<DIR*>(state_))) {
    struct stat status = {};
    if (!std::string_view(entry->d_name).starts_with(prefix)) continue;
    if (fstatat(descriptor(state_), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
    // Unsigned, so that an absurd date wraps.
    const uint64_t changed = static_cast<uint64_t>(status.st_mtim.tv_sec) * 1'000'000'000 + status.st_mtim.tv_nsec;
    entries.push_back({static_cast<int64_t>(changed), static_cast<uint64_t>(status.st_size), entry->d_name});
  }
  return entries;
}

bool SharedFolder::remove(const char* name) const {
  return unlinkat(descriptor(state_), name, 0) == 0 || errno == ENOENT;
}

bool SharedFolder::create(const char* name, std::span<const std::byte> contents) const {
  const int file = openat(descriptor(state_), name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) return false;
  const bool written = write(file, contents.data(), contents.size()) == static_cast<ssize_t>(contents.size());
  close(file);
  return written;
}

bool SharedFolder::rename(const char* from, const char* to) const {
  return renameat(descriptor(state_), from, descriptor(state_), to) == 0;
}

}  // namespace scoria
