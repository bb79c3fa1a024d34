#include "shader_jit/cache/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string_view>
#include <tuple>
#include <utility>

#include "shader_jit/cache/code_store.h"
#include "shader_jit/cache/stored_code.h"

namespace scoria::jit {
namespace {

constexpr std::string_view kPrefix = "code-";
constexpr off_t kMaxFileBytes = off_t{256} << 20;

class File {
 public:
  explicit File(int descriptor) : descriptor_(descriptor) {}
  ~File() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  int get() const { return descriptor_; }

 private:
  int descriptor_;
};

// The checksum finds damage, not forgery, so a file that someone else could have written is never run.
bool is_private(const struct stat& status) {
  return S_ISREG(status.st_mode) && status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

void make_folders(const std::string& path) {
  if (mkdir(path.c_str(), S_IRWXU) == 0 || errno != ENOENT) return;
  const size_t slash = path.rfind('/');
  if (slash == 0 || slash == std::string::npos) return;
  make_folders(path.substr(0, slash));
  mkdir(path.c_str(), S_IRWXU);
}

// Removes the cache's own files, the least recently used first, until the rest fit.
void make_room(const std::string& folder, uint64_t capacity_bytes) {
  const auto close_folder = [](DIR* open) { closedir(open); };
  const std::unique_ptr<DIR, decltype(close_folder)> listing(opendir(folder.c_str()), close_folder);
  if (!listing) return;
  std::vector<std::tuple<time_t, long, uint64_t, std::string>> files;
  uint64_t total = 0;
  while (const dirent* entry = readdir(listing.get())) {
    struct stat status = {};
    if (!std::string_view(entry->d_name).starts_with(kPrefix)) continue;
    if (fstatat(dirfd(listing.get()), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
    files.emplace_back(status.st_mtim.tv_sec, status.st_mtim.tv_nsec, status.st_size, entry->d_name);
    total += static_cast<uint64_t>(status.st_size);
  }
  std::ranges::sort(files);
  for (const auto& [seconds, nanoseconds, bytes, name] : files) {
    if (total <= capacity_bytes) break;
    unlinkat(dirfd(listing.get()), name.c_str(), 0);
    total -= bytes;
  }
}

}  // namespace

DiskCache::DiskCache(std::string folder, uint64_t capacity_bytes)
    : folder_(std::move(folder)), capacity_bytes_(capacity_bytes) {}

std::string DiskCache::path(const Hash128& key) const {
  const std::string name = Hasher().add(code_identity()).add(key).finish().hex();
  return folder_ + '/' + name.substr(0, 2) + '/' + std::string(kPrefix) + name.substr(2);
}

std::vector<std::byte> DiskCache::find(const Hash128& key) const {
  const File file(open(path(key).c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status = {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0 || !is_private(status) || status.st_size > kMaxFileBytes)
    return {};
  std::vector<std::byte> data(static_cast<size_t>(status.st_size));
  if (read(file.get(), data.data(), data.size()) != status.st_size) return {};
  const std::optional<StoredCode> entry = read_stored_code(data);
  if (!entry || entry->key != key) return {};
  futimens(file.get(), nullptr);
  return {entry->code.begin(), entry->code.end()};
}

void DiskCache::add(const Hash128& key, std::span<const std::byte> code) const {
  std::vector<std::byte> data(stored_size(code.size()));
  const uint64_t share = capacity_bytes_ / kSubfolders;
  if (data.size() > share) return;
  write_stored_code({key, code}, data);

  const std::string destination = path(key);
  const std::string folder = destination.substr(0, destination.rfind('/'));
  make_folders(folder);
  make_room(folder, share - data.size());
  std::string temporary = destination + ".XXXXXX";
  const File file(mkostemp(temporary.data(), O_CLOEXEC));
  if (file.get() < 0) return;
  const bool written = write(file.get(), data.data(), data.size()) == static_cast<ssize_t>(data.size());
  if (!written || rename(temporary.c_str(), destination.c_str()) != 0) unlink(temporary.c_str());
}

}  // namespace scoria::jit
