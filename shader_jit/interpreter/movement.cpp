// The handlers that move values between slots, lanes and memory, and those that steer the interpreter.

#include <algorithm>
#include <array>
#include <atomic>
#include <type_traits>

#include "shader_jit/interpreter/handlers.h"
#include "shader_jit/interpreter/slots.h"

namespace scoria::jit {
namespace {

// A size of 0 stands for the step's count.
template <Movement kMovement, size_t kBytes>
SCORIA_VECTOR_CODE const Step* move_value(const Step* step, std::byte* frame) {
  const size_t bytes = kBytes != 0 ? kBytes : static_cast<size_t>(step->count);
  if constexpr (kMovement == Movement::Copy) {
    std::memcpy(frame + step->result, frame + step->a, bytes);
  } else if constexpr (kMovement == Movement::Load) {
    std::memcpy(frame + step->result, read_as<std::byte*>(frame + step->a) + step->b, bytes);
  } else {
    std::memcpy(read_as<std::byte*>(frame + step->a) + step->b, frame + step->c, bytes);
  }
  return step + 1;
}

template <Movement kMovement>
StepHandler value_handler(uint32_t bytes) {
  switch (bytes) {
    case 1:
      return move_value<kMovement, 1>;
    case 2:
      return move_value<kMovement, 2>;
    case 4:
      return move_value<kMovement, 4>;
    case 8:
      return move_value<kMovement, 8>;
    case 16:
      return move_value<kMovement, 16>;
    case 32:
      return move_value<kMovement, 32>;
    case 64:
      return move_value<kMovement, 64>;
    default:
      return move_value<kMovement, 0>;
  }
}

// Lanes are written a chunk at a time, because the next step's wide load would stall on narrow stores.
template <typename T, typename Source>
[[gnu::always_inline]] inline const Step* fill_lanes(const Step* step, std::byte* frame, const Source& source) {
  for (ptrdiff_t first = 0; first < step->count; first += kChunkLanes) {
    std::array<T, kChunkLanes> lanes;
    for (uint32_t i = 0; i < kChunkLanes; ++i) lanes[i] = source(first + i);
    write_as(frame + step->result + first * sizeof(T), lanes);
  }
  return step + 1;
}

template <typename T>
SCORIA_VECTOR_CODE const Step* broadcast_lanes(const Step* step, std::byte* frame) {
  return fill_lanes<T>(step, frame, [value = read_as<T>(frame + step->a)](ptrdiff_t) { return value; });
}

template <typename T>
SCORIA_VECTOR_CODE const Step* shuffle_lanes(const Step* step, std::byte* frame) {
  const std::byte* const table = read_as<const std::byte*>(frame + kDataSlot) + step->a;
  return fill_lanes<T>(step, frame, [&](ptrdiff_t i) { return read_as<T>(frame + read_as<int32_t>(table + 4 * i)); });
}

template <typename T>
SCORIA_VECTOR_CODE const Step* permute_lanes(const Step* step, std::byte* frame) {
  return fill_lanes<T>(step, frame, [&](ptrdiff_t i) {
    return read_as<T>(frame + step->a + (read_as<uint32_t>(frame + step->b + 4 * i) & (step->c - 1)) * sizeof(T));
  });
}

template <typename T, bool kInserts>
const Step* move_lane(const Step* step, std::byte* frame) {
  const size_t lane = read_as<uint32_t>(frame + step->b) % static_cast<uint32_t>(step->count) * sizeof(T);
  write_as(frame + step->result + (kInserts ? lane : 0), read_as<T>(frame + step->a + (kInserts ? 0 : lane)));
  return step + 1;
}

template <typename T, bool kScattered, bool kStores>
const Step* access_lanes(const Step* step, std::byte* frame) {
  const Step own = *step;
  for (size_t i = 0; i < static_cast<size_t>(own.count); ++i) {
    const std::byte* source = frame + own.c + i * sizeof(T);
    if (frame[own.b + static_cast<ptrdiff_t>(i)] != std::byte{0}) {
      std::byte* const address = kScattered ? read_as<std::byte*>(frame + own.a + i * sizeof(void*))
                                            : read_as<std::byte*>(frame + own.a) + i * sizeof(T);
      if constexpr (kStores) write_as(address, read_as<T>(source));
      source = address;
    }
    if constexpr (!kStores) write_as(frame + own.result + i * sizeof(T), read_as<T>(source));
  }
  return step + 1;
}

template <typename T>
const Step* load_atomically(const Step* step, std::byte* frame) {
  auto* const value = reinterpret_cast<T*>(read_as<std::byte*>(frame + step->a) + step->b);
  write_as(frame + step->result, std::atomic_ref(*value).load());
  return step + 1;
}

template <typename T>
const Step* compare_exchange(const Step* step, std::byte* frame) {
  T found = read_as<T>(frame + step->b);
  std::atomic_ref(*read_as<T*>(frame + step->a)).compare_exchange_strong(found, read_as<T>(frame + step->c));
  write_as(frame + step->result, found);
  return step + 1;
}

template <typename T>
T combine(AtomicStep operation, T a, T b) {
  using Signed = std::make_signed_t<T>;
  switch (operation) {
    case AtomicStep::Exchange:
      return b;
    case AtomicStep::Add:
      return a + b;
    case AtomicStep::And:
      return a & b;
    case AtomicStep::Or:
      return a | b;
    case AtomicStep::Xor:
      return a ^ b;
    case AtomicStep::SignedMin:
      return static_cast<Signed>(a) < static_cast<Signed>(b) ? a : b;
    case AtomicStep::SignedMax:
      return static_cast<Signed>(a) > static_cast<Signed>(b) ? a : b;
    case AtomicStep::UnsignedMin:
      return std::min(a, b);
    default:
      return std::max(a, b);
  }
}

template <typename T>
const Step* update_atomically(const Step* step, std::byte* frame) {
  const std::atomic_ref target(*read_as<T*>(frame + step->a));
  const T operand = read_as<T>(frame + step->b);
  T old = target.load();
  while (!target.compare_exchange_weak(old, combine(static_cast<AtomicStep>(step->count), old, operand))) {
  }
  write_as(frame + step->result, old);
  return step + 1;
}

template <typename T>
StepHandler lanes_handler(Movement movement) {
  switch (movement) {
    case Movement::Broadcast:
      return broadcast_lanes<T>;
    case Movement::Shuffle:
      return shuffle_lanes<T>;
    case Movement::Permute:
      return permute_lanes<T>;
    case Movement::Extract:
      return move_lane<T, false>;
    case Movement::Insert:
      return move_lane<T, true>;
    case Movement::MaskedLoad:
      return access_lanes<T, false, false>;
    case Movement::MaskedStore:
      return access_lanes<T, false, true>;
    case Movement::Gather:
      return access_lanes<T, true, false>;
    case Movement::Scatter:
      return access_lanes<T, true, true>;
    case Movement::AtomicLoad:
      return load_atomically<T>;
    case Movement::CompareExchange:
      return compare_exchange<T>;
    case Movement::Atomic:
      return update_atomically<T>;
    default:
      return nullptr;
  }
}

const Step* finish(const Step* /*step*/, std::byte* /*frame*/) { return nullptr; }

const Step* jump(const Step* step, std::byte* /*frame*/) { return step + step->count; }

template <bool kWanted>
const Step* jump_when(const Step* step, std::byte* frame) {
  return step + ((frame[step->a] != std::byte{0}) == kWanted ? step->count : 1);
}

// Integers and pointers travel in the same six registers, whatever the callee's own prototype says.
#ifdef __clang__
[[clang::no_sanitize("function")]]
#endif
const Step* call_function(const Step* step, std::byte* frame) {
  using Function = uint64_t (*)(uint64_t, uint64_t, uint64_t, uint64_t, uint64_t, uint64_t);
  const auto in = read_as<std::array<uint64_t, 6>>(frame + step->b);
  write_as(frame + step->result, read_as<Function>(frame + step->a)(in[0], in[1], in[2], in[3], in[4], in[5]));
  return step + 1;
}

const Step* fence(const Step* step, std::byte* /*frame*/) {
  std::atomic_thread_fence(std::memory_order_acq_rel);
  return step + 1;
}

const Step* count_cycles(const Step* step, std::byte* frame) {
  write_as<uint64_t>(frame + step->result, native::cycle_count());
  return step + 1;
}

const Step* pack_bools(const Step* step, std::byte* frame) {
  uint64_t bits = 0;
  for (int32_t first = 0; first < step->count; first += kChunkLanes) {
    bits |= uint64_t{native::lowest_bits(read_as<native::Lanes<uint8_t>>(frame + step->a + first))} << first;
  }
  write_as(frame + step->result, bits & (~uint64_t{0} >> (64 - step->count)));
  return step + 1;
}

SCORIA_VECTOR_CODE const Step* unpack_bools(const Step* step, std::byte* frame) {
  const auto bits = read_as<uint64_t>(frame + step->a);
  return fill_lanes<uint8_t>(step, frame, [bits](ptrdiff_t i) { return static_cast<uint8_t>((bits >> i) & 1); });
}

}  // namespace

StepHandler movement_handler(Movement movement, uint32_t bytes) {
  if (movement == Movement::Copy) return value_handler<Movement::Copy>(bytes);
  if (movement == Movement::Load) return value_handler<Movement::Load>(bytes);
  if (movement == Movement::Store) return value_handler<Movement::Store>(bytes);
  switch (bytes) {
    case 1:
      return lanes_handler<uint8_t>(movement);
    case 2:
      return lanes_handler<uint16_t>(movement);
    case 4:
      return lanes_handler<uint32_t>(movement);
    case 8:
      return lanes_handler<uint64_t>(movement);
    default:
      return nullptr;
  }
}

StepHandler control_handler(Control control) {
  constexpr StepHandler kHandlers[] = {finish, jump,         jump_when<true>, jump_when<false>, call_function,
                                       fence,  count_cycles, pack_bools,      unpack_bools};
  return kHandlers[static_cast<size_t>(control)];
}

}  // namespace scoria::jit
