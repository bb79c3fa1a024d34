#include "shader_jit/texel/shared_routine.h"

#include <atomic>
#include <bit>
#include <cstddef>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "core/base/hash.h"
#include "core/common/error.h"
#include "core/tasks/deferred_failure.h"
#include "shader_jit/cache/tiered_code.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/prefetch.h"
#include "shader_jit/texel/specialised_access.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

// A routine's argument. Room for one vector for each operand that is present follows it, and the results replace the
// first four.
struct alignas(64) CallHeader {
  const ImageDescriptor* image;
  const SamplerDescriptor* sampler;
  ImageOperation operation;
  uint32_t mask;
  uint32_t prefetches;
};

constexpr uint32_t kFirstValueOperand = static_cast<uint32_t>(ImageArg::X);

Val frame_vector(Val frame, uint32_t lanes, uint32_t index) { return frame + (sizeof(CallHeader) + index * lanes * 4); }

bool has_result(const ImageOperation& operation, uint32_t index) {
  return operation.op != ir::Op::ImageWrite && ((operation.result_mask >> index) & 1) != 0;
}

bool uses_mask(const ImageOperation& operation) {
  return operation.op == ir::Op::ImageWrite || operation.op == ir::Op::ImageAtomic ||
         (operation.op == ir::Op::ImageSample && !operation.has(ImageArg::Lod));
}

uint32_t lanes_of(const ImageOperation& operation, ImageArg arg) {
  return (operation.scalars & scalar_group(arg)) != 0 ? 1 : operation.lanes;
}

void emit_routine(const ImageOperation& operation, const ImageState& state, Val frame) {
  const uint32_t lanes = operation.lanes;
  ImageRequest request;
  request.operation = operation;
  request.state = state;
  request.image = load(kPtr, frame + offsetof(CallHeader, image));
  if (can_prefetch(operation)) request.prefetches = load(kU32, frame + offsetof(CallHeader, prefetches)) != 0;
  if (operation.uses_sampler()) request.sampler = load(kPtr, frame + offsetof(CallHeader, sampler));
  if (uses_mask(operation)) request.mask = mask_from_bits(load(kU32, frame + offsetof(CallHeader, mask)), lanes);
  uint32_t slot = 0;
  for (uint32_t i = kFirstValueOperand; i < ir::kImageArgCount; ++i) {
    const auto arg = static_cast<ImageArg>(i);
    if (!operation.has(arg)) continue;
    const Type type = operation.uses_sampler() && arg < ImageArg::OffsetX ? kF32 : kI32;
    request.args[i] = load(type[lanes_of(operation, arg)], frame_vector(frame, lanes, slot++));
  }
  const Channels results = emit_specialised_access(request);
  for (uint32_t i = 0; i < 4; ++i) {
    if (!has_result(operation, i)) continue;
    store(frame_vector(frame, lanes, i), broadcast(results[i].present() ? results[i] : zero(kU32), lanes));
  }
}

// The bits of an ImageOperation and of the two keys.
using Key = std::array<uint64_t, 3>;

struct Entry {
  Key key{};
  std::unique_ptr<TieredCode> code;
  std::mutex mutex;
};

// Each entry has two places here, which are read without a lock.
constexpr uint32_t kRecentBits = 12;
std::array<std::atomic<const Entry*>, size_t{1} << kRecentBits> recent_entries{};

size_t first_place(const Key& key) {
  constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;
  return (key[0] * kGolden + (key[1] ^ key[2] << 9) * (kGolden * kGolden)) >> (64 - kRecentBits);
}

bool has_key(const Entry* entry, const Key& key) {
  return entry != nullptr && entry->key[0] == key[0] && entry->key[1] == key[1] && entry->key[2] == key[2];
}

class RoutineTable {
 public:
  // Throws if the routine cannot be compiled. The next call tries again.
  Callable* find(const Key& key) {
    std::atomic<const Entry*>& first = recent_entries[first_place(key)];
    std::atomic<const Entry*>& second = recent_entries[first_place(key) ^ 1];
    if (const Entry* entry = second.load(std::memory_order_acquire); has_key(entry, key)) return entry->code.get();
    const Entry& entry = compiled_entry(key);
    const Entry* const taken = first.load(std::memory_order_acquire);
    (taken == nullptr || taken == &entry ? first : second).store(&entry, std::memory_order_release);
    return entry.code.get();
  }

 private:
  std::unique_ptr<TieredCode> compile(const Key& key) const {
    const auto operation = std::bit_cast<ImageOperation>(key[0]);
    const ImageState bound = {std::bit_cast<ImageKey>(key[1]),
                              std::bit_cast<SamplerKey>(static_cast<uint32_t>(key[2]))};
    const ImageState state = bound & relevant_state(operation);
    const std::string name = std::string(ir::op_name(operation.op)) + " " + format_info(state.image.format).name;
    try {
      return std::make_unique<TieredCode>(
          Hasher().add_string("image routine").add(operation).add(state).finish(), name, CodeHome{nullptr, life_},
          [operation, state](Val frame) { emit_routine(operation, state, frame); }, false);
    } catch (const Error& error) {
      throw Error(error.result(), "the routine for " + name + ": " + error.what());
    }
  }

  const Entry& compiled_entry(const Key& key) {
    std::unique_lock lock(mutex_);
    Entry& entry = entries_[key];
    lock.unlock();
    const std::lock_guard compiling(entry.mutex);
    if (!entry.code) {
      entry.code = compile(key);
      entry.key = key;
    }
    return entry;
  }

  const std::shared_ptr<const void> life_ = std::make_shared<char>();  // as long as the table's
  std::mutex mutex_;
  std::map<Key, Entry> entries_;
};

Key key_of(const CallHeader& call) {
  return {std::bit_cast<uint64_t>(call.operation), std::bit_cast<uint64_t>(call.image->key),
          call.sampler != nullptr ? std::bit_cast<uint32_t>(call.sampler->key) : 0};
}

// Null once the work has failed.
Callable* find_or_compile(const Key& key) noexcept {
  if (has_deferred_failure()) return nullptr;
  try {
    // Never destroyed: workers may still run its code while the process exits.
    static RoutineTable* const table = std::make_unique<RoutineTable>().release();
    return table->find(key);
  } catch (...) {
    defer_current_exception();
    return nullptr;
  }
}

[[gnu::noinline]] void find_and_run(CallHeader& call) noexcept {
  const Key key = key_of(call);
  if (Callable* const routine = key[1] != 0 ? find_or_compile(key) : nullptr) return (*routine)(&call);
  std::memset(reinterpret_cast<std::byte*>(&call) + sizeof call, 0,
              size_t{4} * call.operation.lanes * sizeof(uint32_t));
}

}  // namespace

void run_image_call(void* frame) noexcept {
  auto& call = *static_cast<CallHeader*>(frame);
  const Key key = key_of(call);
  const Entry* const entry = recent_entries[first_place(key)].load(std::memory_order_acquire);
  if (!has_key(entry, key)) [[unlikely]] {
    return find_and_run(call);
  }
  (*entry->code)(frame);
}

Val make_image_call_frame(uint32_t lanes) { return stack_memory(sizeof(CallHeader) + ir::kImageArgCount * lanes * 4); }

// A call has no branch, which keeps a shader with many of them quick to compile.
std::array<Val, 4> call_image_routine(const ImageRequest& request, Val frame) {
  ImageOperation operation = request.operation;
  const uint32_t lanes = operation.lanes;
  uint8_t vectors = 0;
  uint8_t scalars = operation.scalars;
  for (uint32_t i = kFirstValueOperand; i < ir::kImageArgCount; ++i) {
    if (request.args[i].present())
      (request.args[i].is_vector() ? vectors : scalars) |= scalar_group(static_cast<ImageArg>(i));
  }
  operation.scalars = scalars & ~vectors & 0x7f;
  store(frame + offsetof(CallHeader, image), request.image);
  store(frame + offsetof(CallHeader, sampler), operation.uses_sampler() ? request.sampler : null_pointer());
  store(frame + offsetof(CallHeader, operation), constant(kU64, std::bit_cast<uint64_t>(operation)));
  if (can_prefetch(operation)) {
    store(frame + offsetof(CallHeader, prefetches),
          request.prefetches.present() ? convert(request.prefetches, kU32) : zero(kU32));
  }
  if (uses_mask(operation)) store(frame + offsetof(CallHeader, mask), mask_bits(broadcast(request.mask, lanes)));
  uint32_t slot = 0;
  for (uint32_t i = kFirstValueOperand; i < ir::kImageArgCount; ++i) {
    if (!request.args[i].present()) continue;
    store(frame_vector(frame, lanes, slot++),
          broadcast(request.args[i], lanes_of(operation, static_cast<ImageArg>(i))));
  }
  call(kVoid, load_invariant(kPtr, own_callable() + offsetof(Callable, image_call)), {frame});
  std::array<Val, 4> results;
  for (uint32_t i = 0; i < 4; ++i) {
    if (has_result(operation, i)) results[i] = load(kU32[lanes], frame_vector(frame, lanes, i));
  }
  return results;
}

}  // namespace scoria::jit
