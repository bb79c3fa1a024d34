#include "shader_jit/emit/part_calls.h"

#include <cstddef>

#include "shader_jit/abi/callable.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/part_frame.h"
#include "shader_jit/ir/walk.h"

namespace scoria::jit {
namespace {

bool is_result_of_call(const ir::Shader& shader, ir::Value value) {
  return shader[value].op == ir::Op::Extract && shader[shader.arg(value, 0)].op == ir::Op::Call;
}

}  // namespace

// Stack memory is common to the subgroups of a workgroup, so where they take turns nothing stays in it after a call.
PartCalls::PartCalls(const Body& body, ValueTable& values, AddressSpaces& spaces)
    : body_(body), shader_(*body.shader), values_(values), spaces_(spaces) {
  if (body.part_frame.present()) note_own_frame();
  if (shader_.parts.empty() || shader_.reflection.uses_barrier) return;
  ir::for_each_instruction(shader_, [&](ir::Value value, const ir::Inst& inst) {
    if (inst.op != ir::Op::Call) return;
    for (const ir::Value argument : shader_.args(value)) {
      if (!values_.is_varying(argument) || values_.home(argument).address.present() ||
          is_result_of_call(shader_, argument))
        continue;
      values_.set_home(
          argument,
          {stack_memory(home_bytes(shader_.type(argument), ir::Shape::Varying, values_.piece().whole_lanes))});
    }
  });
}

void PartCalls::note_own_frame() {
  const std::vector<ir::Value>& root = shader_.regions[ir::kRootRegion];
  for (const ir::Value value : root) {
    if (shader_[value].op != ir::Op::Parameter) continue;
    values_.set_home(value, {body_.part_frame + PartFrame::parameter(shader_[value].imm), values_.is_varying(value)});
  }
  const PartFrame layout(shader_, values_.piece().whole_lanes);
  for (size_t k = 0; k < shader_.results.size(); ++k) {
    const ir::Value result = shader_.arg(root.back(), k);
    stored_early_.push_back(!is_result_of_call(shader_, result) &&
                            values_.info(result).shape == shader_.results[k].shape);
    if (stored_early_[k]) values_.set_home(result, {body_.part_frame + layout.result(k)});
  }
}

void PartCalls::return_results(ir::Value yield, Val mask) const {
  const PartFrame layout(shader_, values_.piece().whole_lanes);
  for (size_t k = 0; k < shader_.results.size(); ++k) {
    if (!stored_early_[k])
      values_.store_at(body_.part_frame + layout.result(k), shader_.arg(yield, k), shader_.results[k].shape, mask);
  }
}

void PartCalls::call_part(ir::Value call, Val mask, Val live) {
  const uint64_t index = shader_[call].imm;
  const ir::Shader& part = *shader_.parts[index];
  const PartFrame layout(part, part.reflection.lanes);
  const Val frame = stack_memory(layout.size());
  const Piece& piece = values_.piece();
  const auto store_lanes = [&](size_t offset, Val lanes) {
    store(frame + offset, convert(mask_bits(broadcast(lanes, values_.lanes())), kU64) << piece.first_lane);
  };
  store(frame + offsetof(PartHeader, resources), body_.resources);
  if (part.reflection.shared_bytes != 0) store(frame + offsetof(PartHeader, shared_memory), spaces_.shared_memory());
  if (part.private_bytes != 0) store(frame + offsetof(PartHeader, private_memory), spaces_.private_memory());
  if (part.reflection.task_payload_bytes != 0) {
    store(frame + offsetof(PartHeader, task_payload),
          body_.task_payload.present() ? body_.task_payload : null_pointer());
  }
  store_lanes(offsetof(PartHeader, active), mask);
  if (part.reflection.has_side_effects) store_lanes(offsetof(PartHeader, live), live.present() ? live : mask);

  for (size_t k = 0; k < part.parameters.size(); ++k) {
    const ir::Value argument = shader_.arg(call, k);
    const ir::Passed& parameter = part.parameters[k];
    const Val word = frame + PartFrame::parameter(k);
    if (parameter.shape != ir::Shape::Varying) {
      values_.store_at(word, argument, parameter.shape, mask);
    } else if (values_.is_varying(argument) && values_.home(argument).address.present()) {
      store(word, values_.home(argument).resolve());
    } else {
      const Val copy = stack_memory(home_bytes(parameter.type, parameter.shape, piece.whole_lanes));
      values_.store_at(copy, argument, parameter.shape, mask);
      store(word, copy);
    }
  }

  const Val parts = load_invariant(kPtr, own_callable() + offsetof(Callable, parts));
  const Val callee = load_invariant(kPtr, parts + index * sizeof(void*));
  jit::call(kVoid, atomic_load(kPtr, callee + offsetof(Callable, function)), {frame, callee});
  values_.note_call();
  last_results_.clear();
  for (size_t k = 0; k < part.results.size(); ++k) last_results_.push_back({frame + layout.result(k)});
}

void PartCalls::take_result(ir::Value extract, Val mask) {
  values_.set_home(extract, last_results_[shader_[extract].imm]);
  if (!shader_.reflection.uses_barrier) return;
  const Val value = values_.as_held_by(extract, extract);
  values_.set_home(extract, {});
  values_.define(extract, value, mask);
}

}  // namespace scoria::jit
