#include "shader_jit/interpreter/steps.h"

#include <cstring>

#include "shader_jit/abi/compile_options.h"

namespace scoria::jit {
namespace {

uintptr_t handler_origin() { return reinterpret_cast<uintptr_t>(&encode_handler); }

const Step* run_step(const Step* step, std::byte* frame) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): see Step::handler
  return reinterpret_cast<StepHandler>(handler_origin() + step->handler)(step, frame);
}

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

uint64_t interpret(std::span<const std::byte> step_list, const void* args, const void* self, uint64_t patience,
                   FunctionRef<bool(uint32_t step, std::byte* frame)> resume) {
  constexpr size_t kAlignmentBits = 512;
  const StepListHeader header = header_of(step_list);
  const auto* const first = reinterpret_cast<const Step*>(step_list.data() + sizeof header);
  const auto* const constants = reinterpret_cast<const std::byte*>(first + header.steps);
  const std::byte* const data = constants + header.constant_bytes;

  void* const memory = __builtin_alloca_with_align(size_t{header.constant_bytes} + header.frame_bytes, kAlignmentBits);
  std::byte* const frame = static_cast<std::byte*>(memory) + header.constant_bytes;
  std::memcpy(memory, constants, header.constant_bytes);
  std::memcpy(frame + kArgumentSlot, static_cast<const void*>(&args), sizeof(void*));
  std::memcpy(frame + kCallableSlot, static_cast<const void*>(&self), sizeof(void*));
  std::memcpy(frame + kFrameSlot, static_cast<const void*>(&frame), sizeof(void*));
  std::memcpy(frame + kDataSlot, static_cast<const void*>(&data), sizeof(void*));

  const Step* step = first;
  uint64_t taken = 0;
  for (; step != nullptr && taken < patience; ++taken) step = run_step(step, frame);
  for (bool offered = false; step != nullptr; ++taken) {
    const Step* const last = step;
    step = run_step(step, frame);
    if (offered || step == nullptr || step > last) continue;
    if (resume(static_cast<uint32_t>(step - first), frame)) break;
    offered = true;
  }
  return taken;
}

}  // namespace scoria::jit
