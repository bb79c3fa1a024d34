#include "shader_jit/cache/code_cache.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cinttypes>
#include <cstdio>
#include <list>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/base/trace.h"
#include "core/os/file.h"
#include "core/os/process.h"
#include "shader_jit/cache/disk_cache.h"
#include "shader_jit/cache/dump.h"

namespace scoria::jit {
namespace {

// One for each key that is in use or being looked for. Its mutex makes other threads wait for the first one's compile.
struct Slot {
  std::mutex mutex;
  std::unique_ptr<const Executable> code;
  std::atomic<bool> compiling = false;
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

// The bytes of the last routines compiled, for programs that destroy a pipeline and then make the same one again.
class RecentCode {
 public:
  MachineCode find(const Hash128& key) {
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(entries_, key, &Entry::key);
    if (found == entries_.end()) return {};
    entries_.splice(entries_.end(), entries_, found);
    return found->code;
  }

  void add(const Hash128& key, const MachineCode& code) {
    const std::lock_guard lock(mutex_);
    entries_.push_back({key, code});
    for (bytes_ += code.size(); bytes_ > kCapacityBytes; entries_.pop_front()) bytes_ -= entries_.front().code.size();
  }

 private:
  static constexpr size_t kCapacityBytes = size_t{2} << 20;

  struct Entry {
    Hash128 key;
    MachineCode code;
  };

  std::mutex mutex_;
  std::list<Entry> entries_;  // the least recently used first
  size_t bytes_ = 0;
};

// Never destroyed: a queue may still run while the process exits.
template <typename Cache>
Cache& process_wide() {
  static auto* const cache = new Cache;
  return *cache;
}

Hash128 with_options(const Hash128& key) { return cache_key(key, compile_options()); }

// Keys tell the routines of one name apart.
std::string full_name(const Hash128& key, std::string_view name) {
  return plain_name(std::string(name) + '-' + key.hex().substr(0, 8));
}

// perf looks for this very path.
void add_to_perf_map(const std::string& name, std::span<const std::byte> code) {
  const File file("/tmp/perf-" + std::to_string(process_id()) + ".map", File::Mode::AppendPrivate);
  std::array<char, 40> range{};
  std::snprintf(range.data(), range.size(), "%" PRIxPTR " %zx ", reinterpret_cast<uintptr_t>(code.data()), code.size());
  if (file.is_open()) file.append(range.data() + name + '\n');
}

// `level` and `verb` are for the log.
MachineCode timed(const char* category, LogLevel level, const char* verb, const std::string& name,
                  FunctionRef<MachineCode()> make) {
  const TraceSpan span({category, category}, name);
  const auto start = std::chrono::steady_clock::now();
  MachineCode code = make();
  const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - start;
  log_message(level, "%s %s: %zu bytes in %.1f ms", verb, name.c_str(), code.size(), elapsed.count());
  return code;
}

MachineCode compile(const std::string& name, RoutineBody body) {
  const bool dumps = dumping();
  Listings listings;
  MachineCode code = timed("compile", LogLevel::Info, "compiled", name, [&] {
    return compile_routine(compile_options().target, body, dumps ? &listings : nullptr);
  });
  if (dumps) {
    dump_text(name, ".ll", listings.llvm_ir);
    dump_text(name, ".s", listings.assembly);
  }
  return code;
}

// `make` may give nothing, which is not kept.
MachineCode find_or_make(const Hash128& key, const CodeStore* store, FunctionRef<MachineCode()> make) {
  if (const CodeStore::Bytes stored = store != nullptr ? store->find(key) : nullptr) return *stored;
  if (MachineCode recent = process_wide<RecentCode>().find(key); !recent.empty()) return recent;
  const std::string& folder = settings().cache_directory;
  MachineCode code = folder.empty() ? MachineCode() : DiskCache(folder).find(key);
  if (!code.empty()) return code;
  code = make();
  if (code.empty()) return code;
  process_wide<RecentCode>().add(key, code);
  if (!folder.empty()) DiskCache(folder).add(key, code);
  return code;
}

// Without `make`, it only looks.
std::shared_ptr<const Executable> load(const Hash128& key, std::string_view name, CodeStore* store,
                                       std::optional<FunctionRef<MachineCode()>> make) {
  const std::shared_ptr<Slot> slot = process_wide<LoadedCode>().slot(key);
  if (!make && slot->compiling) return nullptr;
  const std::lock_guard lock(slot->mutex);
  if (!slot->code) {
    const MachineCode code = find_or_make(key, store, [&] {
      slot->compiling = make.has_value();
      return make ? (*make)() : MachineCode();
    });
    slot->compiling = false;
    if (code.empty()) return nullptr;
    slot->code = std::make_unique<const Executable>(code);
    if (settings().perf_map) add_to_perf_map(full_name(key, name), slot->code->code());
  }
  if (store != nullptr) store->add(key, slot->code->code());
  return {slot, slot->code.get()};
}

}  // namespace

Hash128 cache_key(const Hash128& key, const CompileOptions& options) { return Hasher().add(key).add(options).finish(); }

std::shared_ptr<const Executable> obtain_routine(const Hash128& key, std::string_view name, CodeStore* store,
                                                 RoutineBody body) {
  const auto make = [&] { return compile(full_name(with_options(key), name), body); };
  return load(with_options(key), name, store, make);
}

std::shared_ptr<const Executable> find_routine(const Hash128& key, std::string_view name, CodeStore* store) {
  return load(with_options(key), name, store, std::nullopt);
}

std::shared_ptr<const Executable> obtain_resumption(const Hash128& key, std::string_view name, CodeStore* store,
                                                    RoutineBody body, uint32_t step) {
  const Hash128 own_key = Hasher().add_string("resumption").add(with_options(key)).add(step).finish();
  const auto make = [&] {
    return timed("compile", LogLevel::Info, "compiled the rest of a call of", full_name(own_key, name),
                 [&] { return compile_resumption(body, step); });
  };
  return load(own_key, name, store, make);
}

std::vector<std::byte> obtain_bytes(const Hash128& key, CodeStore* store, std::span<const std::byte> offered) {
  std::vector<std::byte> bytes = find_or_make(key, store, [&] { return MachineCode(offered.begin(), offered.end()); });
  if (store != nullptr && !bytes.empty()) store->add(key, bytes);
  return bytes;
}

std::vector<std::byte> obtain_steps(const Hash128& key, std::string_view name, CodeStore* store, RoutineBody body) {
  const Hash128 steps_key = Hasher().add_string("steps").add(with_options(key)).finish();
  std::vector<std::byte> steps = find_or_make(steps_key, store, [&] {
    return timed("translate", LogLevel::Debug, "translated", full_name(key, name),
                 [&] { return translate_routine(body); });
  });
  if (store != nullptr && !steps.empty()) store->add(steps_key, steps);
  return steps;
}

}  // namespace scoria::jit
