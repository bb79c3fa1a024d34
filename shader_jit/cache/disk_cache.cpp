#include "shader_jit/cache/disk_cache.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <string_view>
#include <thread>
#include <tuple>
#include <utility>

#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/os/file.h"
#include "core/os/host_limits.h"
#include "core/os/shared_folder.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/cache/stored_code.h"

namespace scoria::jit {
namespace {

constexpr std::string_view kPrefix = "code-";
// Each subfolder has one name for the file that is being written, so what killed writers leave cannot pile up.
constexpr const char* kUnfinished = "code-00000000.new";
constexpr uint64_t kMaxFileBytes = uint64_t{256} << 20;

// Writers take turns, so that together they keep to the capacity. Readers need no lock, and on a file system that has
// none, the worst that writers do to each other is a miss. A writer gives up soon, as the other may be stopped in a
// debugger.
bool take_turn(const SharedFolder& folder) {
  constexpr int kTries = 20;
  for (int tries = 0; folder.is_open() && tries < kTries; ++tries) {
    if (folder.try_lock()) return true;
    std::this_thread::sleep_for(std::chrono::microseconds(250));
  }
  return false;
}

// Removes the cache's own files, the least recently used first, until the rest fit. Returns whether they do.
bool shrink(const SharedFolder& folder, uint64_t capacity_bytes) {
  std::vector<SharedFolder::Entry> files = folder.list(kPrefix);
  std::ranges::sort(files, {},
                    [](const SharedFolder::Entry& file) { return std::tie(file.changed_ns, file.bytes, file.name); });
  uint64_t total = 0;
  for (const SharedFolder::Entry& file : files) total += file.bytes;
  for (const SharedFolder::Entry& file : files) {
    if (total <= capacity_bytes) break;
    if (folder.remove(file.name.c_str())) total -= file.bytes;
  }
  return total <= capacity_bytes;
}

// The checksum finds damage, not forgery, so a file that someone else could have written is not run unasked.
bool is_trusted(const FileStatus& status, const std::string& folder) {
  if (!status.is_regular) return false;
  if (status.is_private || settings().trust_cache) return true;
  if (static std::atomic<bool> warned = false; !warned.exchange(true)) {
    log_message(LogLevel::Warn, "the code in %s is not used, as %s", folder.c_str(), kUntrustedCache);
  }
  return false;
}

}  // namespace

DiskCache::DiskCache(std::string folder, uint64_t capacity_bytes)
    : folder_(std::move(folder)), capacity_bytes_(capacity_bytes) {}

std::string DiskCache::path(const Hash128& key) const {
  const std::string name = Hasher().add(code_identity()).add(key).finish().hex();
  return folder_ + '/' + name.substr(0, 2) + '/' + std::string(kPrefix) + name.substr(2);
}

std::vector<std::byte> DiskCache::find(const Hash128& key) const {
  const File file(path(key), File::Mode::Read);
  const std::optional<FileStatus> status = file.status();
  if (!status || !is_trusted(*status, folder_) || status->bytes > kMaxFileBytes) return {};
  std::vector<std::byte> data(status->bytes);
  if (!file.read_at(0, data)) return {};
  const std::optional<StoredCode> entry = read_stored_code(data);
  if (!entry || entry->key != key) return {};
  file.touch();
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
  make_private_folders(folder);
  const SharedFolder subfolder(folder);
  if (!take_turn(subfolder)) return;
  subfolder.remove(kUnfinished);
  if (!shrink(subfolder, share - bytes)) return;
  if (!subfolder.create(kUnfinished, data) || !subfolder.rename(kUnfinished, &destination[slash + 1])) {
    subfolder.remove(kUnfinished);
  }
}

}  // namespace scoria::jit
