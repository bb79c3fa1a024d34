#include "shader_jit/interpreter/steps.h"

#include <cstring>
#include <utility>

#include "shader_jit/abi/compile_options.h"

namespace scoria::jit {
namespace {

thread_local bool interpreting = false;

uintptr_t handler_origin() { return reinterpret_cast<uintptr_t>(&encode_handler); }

}  // namespace

int32_t encode_handler(StepHandler handler) {
  return static_cast<int32_t>(reinterpret_cast<uintptr_t>(handler) - handler_origin());
}

StepListHeader header_of(std::span<const std::byte> step_list) {
  StepListHeader header;
  std::memcpy(&header, step_list.data(), sizeof header);
  return header;
}

bool can_interpret() { return compile_options().target.cpu.runs_vector_code; }

bool is_interpreting() { return interpreting; }

uint64_t interpret(std::span<const std::byte> step_list, const void* args, const void* self) {
  constexpr size_t kAlignmentBits = 512;
  const StepListHeader header = header_of(step_list);
  const auto* step = reinterpret_cast<const Step*>(step_list.data() + sizeof header);
  const auto* const constants = reinterpret_cast<const std::byte*>(step + header.steps);
  const std::byte* const data = constants + header.constant_bytes;

  void* const memory = __builtin_alloca_with_align(size_t{header.constant_bytes} + header.frame_bytes, kAlignmentBits);
  std::byte* const frame = static_cast<std::byte*>(memory) + header.constant_bytes;
  std::memcpy(memory, constants, header.constant_bytes);
  std::memcpy(frame + kArgumentSlot, static_cast<const void*>(&args), sizeof(void*));
  std::memcpy(frame + kCallableSlot, static_cast<const void*>(&self), sizeof(void*));
  std::memcpy(frame + kFrameSlot, static_cast<const void*>(&frame), sizeof(void*));
  std::memcpy(frame + kDataSlot, static_cast<const void*>(&data), sizeof(void*));

  const bool outer = std::exchange(interpreting, true);
  uint64_t taken = 0;
  for (; step != nullptr; ++taken) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): see Step::handler
    step = reinterpret_cast<StepHandler>(handler_origin() + step->handler)(step, frame);
  }
  interpreting = outer;
  return taken;
}

}  // namespace scoria::jit
