#include "shader_jit/texel/shared_routine.h"

#include <atomic>
#include <bit>
#include <cstddef>
#include <exception>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "core/hash.h"
#include "core/log.h"
#include "core/memory_reserve.h"
#include "shader_jit/cache/tiered_code.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/interpreter/steps.h"
#include "shader_jit/texel/specialised_access.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

// A routine's argument. One vector for each operand that is present follows it, and the results replace the first four.
struct alignas(64) CallHeader {
  const ImageDescriptor* image;
  const SamplerDescriptor* sampler;
  uint64_t mask;
  uint32_t prefetches;
};

// What a call site found last time, so that it looks up a routine only when the state changes.
struct SiteCache {
  uint64_t image_key;
  uint32_t sampler_key;
  Callable* routine;
};

constexpr uint32_t kFirstValueOperand = static_cast<uint32_t>(ImageArg::X);

Val frame_vector(Val frame, uint32_t lanes, uint32_t index) { return frame + (sizeof(CallHeader) + index * lanes * 4); }

bool has_result(const ImageOperation& operation, uint32_t index) {
  return operation.op != ir::Op::ImageWrite && ((operation.result_mask >> index) & 1) != 0;
}

bool uses_mask(const ImageOperation& operation) {
  return operation.op == ir::Op::ImageWrite || operation.op == ir::Op::ImageAtomic;
}

void emit_routine(const ImageOperation& operation, const ImageState& state, Val frame) {
  const uint32_t lanes = operation.lanes;
  ImageRequest request;
  request.operation = operation;
  request.state = state;
  request.image = load(kPtr, frame + offsetof(CallHeader, image));
  if (operation.op == ir::Op::ImageSample)
    request.prefetches = load(kU32, frame + offsetof(CallHeader, prefetches)) != 0;
  if (operation.uses_sampler()) request.sampler = load(kPtr, frame + offsetof(CallHeader, sampler));
  if (uses_mask(operation)) request.mask = mask_from_bits(load(kU64, frame + offsetof(CallHeader, mask)), lanes);
  uint32_t slot = 0;
  for (uint32_t i = kFirstValueOperand; i < ir::kImageArgCount; ++i) {
    const auto arg = static_cast<ImageArg>(i);
    if (!operation.has(arg)) continue;
    const Type type = operation.uses_sampler() && arg < ImageArg::OffsetX ? kF32 : kI32;
    request.args[i] = load(type[lanes], frame_vector(frame, lanes, slot++));
  }
  const Channels results = emit_specialised_access(request);
  for (uint32_t i = 0; i < 4; ++i) {
    if (!has_result(operation, i)) continue;
    store(frame_vector(frame, lanes, i), broadcast(results[i].present() ? results[i] : zero(kU32), lanes));
  }
}

class RoutineTable {
 public:
  using Key = std::array<uint64_t, 3>;  // the arguments of find_image_routine()

  Callable* find(const Key& key) {
    const uint64_t mixed = ((key[0] * kGolden + key[1]) * kGolden + key[2]) * kGolden;
    std::atomic<const Entry*>& slot = recent_[mixed >> (64 - kRecentBits)];
    const Entry* entry = slot.load(std::memory_order_acquire);
    if (entry == nullptr || entry->key != key) {
      entry = &compiled_entry(key);
      slot.store(entry, std::memory_order_release);
    }
    return entry->code.get();
  }

 private:
  static constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;
  static constexpr uint32_t kRecentBits = 10;

  struct Entry {
    Key key{};
    std::mutex mutex;
    bool compiled = false;
    std::unique_ptr<TieredCode> code;
  };

  // What a compiled shader calls is likely to be as busy as that shader.
  static std::unique_ptr<TieredCode> compile(const Key& key) {
    const auto operation = std::bit_cast<ImageOperation>(key[0]);
    const ImageState bound = {std::bit_cast<ImageKey>(key[1]),
                              std::bit_cast<SamplerKey>(static_cast<uint32_t>(key[2]))};
    const ImageState state = bound & relevant_state(operation);
    const std::string name = std::string(ir::op_name(operation.op)) + " " + format_info(state.image.format).name;
    try {
      return std::make_unique<TieredCode>(
          Hasher().add_string("image routine").add(operation).add(state).finish(), name, nullptr,
          [operation, state](Val frame) { emit_routine(operation, state, frame); }, !is_interpreting());
    } catch (const std::bad_alloc&) {
      throw;  // the next call tries again
    } catch (const std::exception& error) {
      log_message(LogLevel::Error, "%s gives zeros, as it could not be compiled: %s", name.c_str(), error.what());
      return nullptr;
    }
  }

  const Entry& compiled_entry(const Key& key) {
    std::unique_lock lock(mutex_);
    Entry& entry = entries_[key];
    lock.unlock();
    const std::lock_guard compiling(entry.mutex);
    if (!entry.compiled) {
      entry.code = compile(key);
      entry.key = key;
      entry.compiled = true;
    }
    return entry;
  }

  std::array<std::atomic<const Entry*>, size_t{1} << kRecentBits> recent_{};  // read without the lock
  std::mutex mutex_;
  std::map<Key, Entry> entries_;
};

// Null for a null descriptor.
Val current_routine(const ImageRequest& request) {
  const Val cache = entry_value([] {
    const Val memory = stack_memory(sizeof(SiteCache));
    fill_zero(memory, sizeof(SiteCache));
    return memory;
  });
  const Val cached_image = cache + offsetof(SiteCache, image_key);
  const Val cached_sampler = cache + offsetof(SiteCache, sampler_key);
  const Val cached_routine = cache + offsetof(SiteCache, routine);
  const Val image_key = request.image_field(kU64, offsetof(ImageDescriptor, key));
  const Val sampler_key =
      request.operation.uses_sampler() ? request.sampler_field(kU32, offsetof(SamplerDescriptor, key)) : zero(kU32);
  const auto look_up = [&] {
    const Val finder = request.image_field(kPtr, offsetof(ImageDescriptor, find_routine));
    const Val operation = constant(kU64, std::bit_cast<uint64_t>(request.operation));
    return call(kPtr, finder, {operation, image_key, sampler_key});
  };
  when((image_key != load(kU64, cached_image)) | (sampler_key != load(kU32, cached_sampler)),
       [&] {
         store(cached_image, image_key);
         store(cached_sampler, sampler_key);
         store(cached_routine, choose(image_key != 0, look_up, [] { return null_pointer(); }));
       },
       Odds::Unlikely);
  return load(kPtr, cached_routine);
}

}  // namespace

void* find_image_routine(uint64_t operation, uint64_t image_key, uint32_t sampler_key) noexcept {
  try {
    // Never destroyed: workers may still run its code while the process exits.
    static RoutineTable* const table = std::make_unique<RoutineTable>().release();
    return table->find({operation, image_key, sampler_key});
  } catch (const std::bad_alloc&) {
    count_unreported_failure();
    return nullptr;
  } catch (const std::exception& error) {
    log_message(LogLevel::Error, "an image access gives zeros: %s", error.what());
    return nullptr;
  }
}

Val make_image_call_frame(uint32_t lanes) { return stack_memory(sizeof(CallHeader) + ir::kImageArgCount * lanes * 4); }

std::array<Val, 4> call_image_routine(const ImageRequest& request, Val frame) {
  const ImageOperation& operation = request.operation;
  const uint32_t lanes = operation.lanes;
  const Val mask = broadcast(request.mask, lanes);
  // The operands go to memory first, so that the rare look-up has fewer registers to save.
  store(frame + offsetof(CallHeader, image), request.image);
  if (operation.uses_sampler()) store(frame + offsetof(CallHeader, sampler), request.sampler);
  if (operation.op == ir::Op::ImageSample) {
    store(frame + offsetof(CallHeader, prefetches),
          request.prefetches.present() ? convert(request.prefetches, kU32) : zero(kU32));
  }
  if (uses_mask(operation)) store(frame + offsetof(CallHeader, mask), convert(mask_bits(mask), kU64));
  uint32_t slot = 0;
  for (uint32_t i = kFirstValueOperand; i < ir::kImageArgCount; ++i) {
    if (request.args[i].present()) store(frame_vector(frame, lanes, slot++), broadcast(request.args[i], lanes));
  }

  // A descriptor that no lane uses may be invalid.
  const Val routine = choose(any(mask), [&] { return current_routine(request); }, [] { return null_pointer(); });
  when(
      convert(routine, kU64) != 0,
      [&] { call(kVoid, load(kPtr, routine + offsetof(Callable, function)), {frame, routine}); },
      [&] {
        for (uint32_t i = 0; i < 4; ++i) {
          if (has_result(operation, i)) store(frame_vector(frame, lanes, i), zero(kU32[lanes]));
        }
      },
      Odds::Likely);
  std::array<Val, 4> results;
  for (uint32_t i = 0; i < 4; ++i) {
    if (has_result(operation, i)) results[i] = load(kU32[lanes], frame_vector(frame, lanes, i));
  }
  return results;
}

}  // namespace scoria::jit
