#include "shader_jit/cache/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <memory>
#include <string_view>
#include <thread>
#include <tuple>
#include <utility>

#include "core/host_limits.h"
#include "core/log.h"
#include "core/settings.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/cache/stored_code.h"

namespace scoria::jit {
namespace {

constexpr std::string_view kPrefix = "code-";
// Each subfolder has one name for the file that is being written, so what killed writers leave cannot pile up.
constexpr const char* kUnfinished = "code-00000000.new";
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

// A subfolder that is open for writing. Writers take turns, so that together they keep to the capacity. Readers need no
// lock, and on a file system that has none, the worst that writers do to each other is a miss.
class Subfolder {
 public:
  explicit Subfolder(const std::string& path) {
    const int descriptor = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (descriptor < 0) return;
    listing_ = fdopendir(descriptor);
    if (listing_ == nullptr) close(descriptor);
  }
  ~Subfolder() {
    if (listing_ == nullptr) return;
    flock(descriptor(), LOCK_UN);  // a forked child may share the descriptor
    closedir(listing_);
  }
  Subfolder(const Subfolder&) = delete;
  Subfolder& operator=(const Subfolder&) = delete;

  int descriptor() const { return dirfd(listing_); }

  // It gives up soon, as the other writer may be stopped in a debugger.
  bool take_turn() const {
    constexpr int kTries = 20;
    for (int tries = 0; listing_ != nullptr && tries < kTries; ++tries) {
      if (flock(descriptor(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) return true;
      std::this_thread::sleep_for(std::chrono::microseconds(250));
    }
    return false;
  }

  // Removes the cache's own files, the least recently used first, until the rest fit. Returns whether they do.
  bool shrink_to(uint64_t capacity_bytes) const {
    std::vector<std::tuple<time_t, long, uint64_t, std::string>> files;
    uint64_t total = 0;
    while (const dirent* entry = readdir(listing_)) {
      struct stat status = {};
      if (!std::string_view(entry->d_name).starts_with(kPrefix)) continue;
      if (fstatat(descriptor(), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
      files.emplace_back(status.st_mtim.tv_sec, status.st_mtim.tv_nsec, status.st_size, entry->d_name);
      total += static_cast<uint64_t>(status.st_size);
    }
    std::ranges::sort(files);
    for (const auto& [seconds, nanoseconds, bytes, name] : files) {
      if (total <= capacity_bytes) break;
      if (unlinkat(descriptor(), name.c_str(), 0) == 0 || errno == ENOENT) total -= bytes;
    }
    return total <= capacity_bytes;
  }

 private:
  DIR* listing_ = nullptr;
};

// The checksum finds damage, not forgery, so a file that someone else could have written is not run unasked.
bool is_trusted(const struct stat& status, const std::string& folder) {
  if (!S_ISREG(status.st_mode)) return false;
  if (is_private(status) || settings().trust_cache) return true;
  if (static std::atomic<bool> warned = false; !warned.exchange(true)) {
    log_message(LogLevel::Warn, "the code in %s is not used, as %s", folder.c_str(), kUntrustedCache);
  }
  return false;
}

void make_folders(const std::string& path) {
  if (mkdir(path.c_str(), S_IRWXU) == 0 || errno != ENOENT) return;
  const size_t slash = path.rfind('/');
  if (slash == 0 || slash == std::string::npos) return;
  make_folders(path.substr(0, slash));
  mkdir(path.c_str(), S_IRWXU);
}

bool write_new_file(int folder, const char* name, std::span<const std::byte> data) {
  const File file(openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  return file.get() >= 0 && write(file.get(), data.data(), data.size()) == static_cast<ssize_t>(data.size());
}

}  // namespace

bool is_private(const struct stat& status) {
  return status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

DiskCache::DiskCache(std::string folder, uint64_t capacity_bytes)
    : folder_(std::move(folder)), capacity_bytes_(capacity_bytes) {}

std::string DiskCache::path(const Hash128& key) const {
  const std::string name = Hasher().add(code_identity()).add(key).finish().hex();
  return folder_ + '/' + name.substr(0, 2) + '/' + std::string(kPrefix) + name.substr(2);
}

std::vector<std::byte> DiskCache::find(const Hash128& key) const {
  const File file(open(path(key).c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status = {};
  if (file.get() < 0 || fstat(file.get(), &status) != 0 || !is_trusted(status, folder_) ||
      status.st_size > kMaxFileBytes)
    return {};
  std::vector<std::byte> data(static_cast<size_t>(status.st_size));
  if (read(file.get(), data.data(), data.size()) != status.st_size) return {};
  const std::optional<StoredCode> entry = read_stored_code(data);
  if (!entry || entry->key != key) return {};
  futimens(file.get(), nullptr);
  return {entry->code.begin(), entry->code.end()};
}

void DiskCache::add(const Hash128& key, std::span<const std::byte> code) const {
  const size_t bytes = stored_size(code.size());
  const uint64_t share = capacity_bytes_ / kSubfolders;
  if (bytes > share || !file_size_allowed(bytes)) return;
  std::vector<std::byte> data(bytes);
  write_stored_code({key, code}, data);

  const std::string destination = path(key);
  const size_t slash = destination.rfind('/');
  const std::string folder = destination.substr(0, slash);
  make_folders(folder);
  const Subfolder subfolder(folder);
  if (!subfolder.take_turn()) return;
  const int at = subfolder.descriptor();
  unlinkat(at, kUnfinished, 0);
  if (!subfolder.shrink_to(share - bytes)) return;
  if (!write_new_file(at, kUnfinished, data) || renameat(at, kUnfinished, at, &destination[slash + 1]) != 0) {
    unlinkat(at, kUnfinished, 0);
  }
}

}  // namespace scoria::jit
