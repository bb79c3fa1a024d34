// A routine as a list of steps for the interpreter. It is made in a fraction of the time that machine code takes, runs
// several times slower, and gives the same bits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/common/function_ref.h"

namespace scoria::jit {

// Steps work on slots of a frame, named by their offsets. Constants lie below offset 0. A vector's slot is padded to a
// multiple of kChunkLanes lanes, and a Bool lane is a byte, 0 or 1.
inline constexpr uint32_t kChunkLanes = 16;
// Pointers that the interpreter sets.
inline constexpr int32_t kArgumentSlot = 0;
inline constexpr int32_t kFrameSlot = 8;
inline constexpr int32_t kDataSlot = 16;
inline constexpr int32_t kCallableSlot = 24;
inline constexpr int32_t kFirstFreeSlot = 64;

struct Step {
  // The function that runs the step, as its distance from another of this library: the same in every process.
  int32_t handler = 0;
  int32_t count = 0;  // lanes, unless the operation says otherwise
  int32_t result = 0;
  int32_t a = 0;
  int32_t b = 0;
  int32_t c = 0;
};

// Returns the next step, or null at the end.
using StepHandler = const Step* (*)(const Step* step, std::byte* frame);

int32_t encode_handler(StepHandler handler);

// The start of a step list's bytes. The steps follow it, then the constants, then read-only data.
struct StepListHeader {
  uint32_t steps = 0;
  uint32_t constant_bytes = 0;  // a multiple of 64
  uint32_t frame_bytes = 0;
  uint32_t instructions = 0;  // of the routine, as a measure of what compiling it would cost
};

StepListHeader header_of(std::span<const std::byte> step_list);

// Whether this process may interpret: the handlers need CpuFeatures::runs_vector_code.
bool can_interpret();
// Runs `void routine(const Args* args, Callable* self)` with its frame on the stack. Returns the number of steps taken.
// After `patience` steps, `resume` is offered the rest of the call at the head of a loop, and says whether it ran that.
uint64_t interpret(std::span<const std::byte> step_list, const void* args, const void* self, uint64_t patience,
                   FunctionRef<bool(uint32_t step, std::byte* frame)> resume);

inline uint64_t interpret(std::span<const std::byte> step_list, const void* args, const void* self = nullptr) {
  return interpret(step_list, args, self, UINT64_MAX, [](uint32_t, std::byte*) { return false; });
}

}  // namespace scoria::jit
