#include "shader_jit/cache/code_cache.h"

#include <algorithm>
#include <chrono>
#include <mutex>
#include <unordered_map>

#include "core/log.h"
#include "core/settings.h"
#include "shader_jit/cache/disk_cache.h"

namespace scoria::jit {
namespace {

// One for each key that is in use or being looked for. Its mutex makes other threads wait for the first one's compile.
struct Slot {
  std::mutex mutex;
  std::unique_ptr<const Executable> code;
};

class LoadedCode {
 public:
  std::shared_ptr<Slot> slot(const Hash128& key) {
    const std::lock_guard lock(mutex_);
    if (slots_.size() >= sweep_at_) {
      std::erase_if(slots_, [](const auto& entry) { return entry.second.expired(); });
      sweep_at_ = 2 * slots_.size() + kFewSlots;
    }
    std::weak_ptr<Slot>& known = slots_[key];
    std::shared_ptr<Slot> slot = known.lock();
    if (!slot) known = slot = std::make_shared<Slot>();
    return slot;
  }

 private:
  static constexpr size_t kFewSlots = 64;

  std::mutex mutex_;
  std::unordered_map<Hash128, std::weak_ptr<Slot>> slots_;
  size_t sweep_at_ = kFewSlots;
};

// Never destroyed: a queue may still run while the process exits.
LoadedCode& loaded_code() {
  static auto* const loaded = new LoadedCode;
  return *loaded;
}

MachineCode compile(std::string_view name, RoutineBody body) {
  const auto start = std::chrono::steady_clock::now();
  MachineCode code = compile_routine(active_isa(), body);
  const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - start;
  log_message(LogLevel::Debug, "compiled %.*s: %zu bytes in %.1f ms", static_cast<int>(name.size()), name.data(),
              code.size(), elapsed.count());
  return code;
}

MachineCode find_or_compile(const Hash128& key, std::string_view name, const CodeStore* store, RoutineBody body) {
  if (const CodeStore::Bytes stored = store != nullptr ? store->find(key) : nullptr) return *stored;
  if (settings().cache_directory.empty()) return compile(name, body);
  const DiskCache disk(settings().cache_directory);
  MachineCode code = disk.find(key);
  if (code.empty()) {
    code = compile(name, body);
    disk.add(key, code);
  }
  return code;
}

}  // namespace

std::shared_ptr<const Executable> obtain_routine(const Hash128& key, std::string_view name, CodeStore* store,
                                                 RoutineBody body) {
  const std::shared_ptr<Slot> slot = loaded_code().slot(key);
  const std::lock_guard lock(slot->mutex);
  if (!slot->code) slot->code = std::make_unique<const Executable>(find_or_compile(key, name, store, body));
  if (store != nullptr) store->add(key, slot->code->code());
  return {slot, slot->code.get()};
}

}  // namespace scoria::jit
