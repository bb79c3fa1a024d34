// Generates the tessellation control routine (shader_jit/abi/tessellation.h).
//
// A patch of up to 16 invocations lies within one vector, beside as many others as fit. Its invocations then run in
// step, and barriers are not needed. A larger patch runs alone, as a workgroup.
#include <algorithm>
#include <vector>

#include "shader_jit/abi/tessellation.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/records.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;

// The most elements that SlotTable reads with one permute.
constexpr uint32_t kInputsInStep = 2 * kLanes;

void remove_barriers(ir::Shader& shader) {
  for (std::vector<ir::Value>& region : shader.regions) {
    std::erase_if(region, [&](ir::Value value) { return shader[value].op == ir::Op::Barrier; });
  }
  shader.reflection.uses_barrier = false;
}

class TessControlRoutine final : public StageIo {
 public:
  TessControlRoutine(const Stage& stage, const TessControlKey& key)
      : stage_(stage),
        key_(key),
        shader_(ir::specialise(stage.shader, {key.outputs, key.patch_outputs})),
        input_vertices_(std::max(key.input_vertices, 1u)),
        invocations_(std::max(key.output_vertices, 1u)),
        // Subgroup operations must not mix patches.
        patches_(shader_.reflection.uses_subgroup_ops
                     ? 1
                     : std::max(std::min(kLanes / invocations_, kInputsInStep / input_vertices_), 1u)),
        inputs_(shader_.reflection.inputs_read[0], patches_ * input_vertices_),
        outputs_(accessed(0), patches_ * invocations_),
        patch_outputs_(accessed(1), patches_) {
    if (invocations_ <= kLanes) remove_barriers(shader_);
  }

  void emit() {
    const Val count = stage_.field(kU32, offsetof(TessControlArgs, patch_count));
    for_range(0u, count, patches_, [&](Val first) {
      first_patch_ = first;
      patch_count_ = min(count - first, patches_);
      read_inputs();
      outputs_.clear();
      patch_outputs_.clear();

      Body body = stage_.body(shader_, *this, {Builtin::PatchVertices, Builtin::ViewIndex});
      if (invocations_ > kLanes) {
        emit_workgroup(body, invocations_);
      } else {
        begin_subgroup(zero(kU32));
        emit_body(body, lane_numbers() < patch_count_ * invocations_);
      }
      write_outputs();
    });
  }

  void begin_subgroup(Val subgroup) override {
    first_element_ = subgroup * kLanes;
    patch_ = patches_ == 1 ? zero(kU32) : min(lane_numbers() / invocations_, patches_ - 1);
    invocation_ = first_element_ + lane_numbers() - patch_ * invocations_;
  }

  Val load_builtin(Builtin builtin) override {
    switch (builtin) {
      case Builtin::InvocationId:
        return invocation_;
      case Builtin::PatchVertices:
        return constant(kU32, input_vertices_);
      case Builtin::ViewIndex:
        return stage_.field(kU32, offsetof(TessControlArgs, view_index));
      case Builtin::PrimitiveId: {
        const Val ids = stage_.field(kPtr, offsetof(TessControlArgs, primitive_ids)) + first_patch_ * 4;
        const Val offsets = as_signed(min(patch_, patch_count_ - 1) * 4);
        return offsets.is_vector() ? gather(kU32, ids, offsets) : load_invariant(kU32, ids);
      }
      default:
        return StageIo::load_builtin(builtin);
    }
  }

  Val load_input(const IoAccess& access) override {
    if (input_vertices_ == invocations_ && is_own(access)) return inputs_.row(access.io.slot, first_element_);
    return inputs_.load(access.io.slot, element(access, input_vertices_));
  }

  Val load_output(const IoAccess& access) override {
    if (access.io.second_record) return patch_outputs_.load(access.io.slot, patch_);
    return outputs_.load(access.io.slot, element(access, invocations_));
  }

  void store_output(const IoAccess& access, Val value) override {
    if (access.io.second_record) {
      store_patch_output(access.io.slot, value, access.mask);
    } else if (is_own(access)) {
      outputs_.store_run(access.io.slot, first_element_, value, access.mask);
    } else {
      outputs_.store(access.io.slot, element(access, invocations_), value, access.mask);
    }
  }

 private:
  // Whether the element is InvocationId.
  bool is_own(const IoAccess& access) const {
    return access.element.present() && as_unsigned(access.element).same_as(invocation_);
  }

  SlotSet accessed(size_t record) const {
    return shader_.reflection.outputs_written[record] | shader_.reflection.outputs_read[record];
  }

  Val element(const IoAccess& access, uint32_t per_patch) const {
    return patch_ * per_patch +
           (access.element.present() ? min(as_unsigned(access.element), per_patch - 1) : zero(kU32));
  }

  // Of each patch's lanes that store, the last wins.
  void store_patch_output(uint32_t slot, Val value, Val mask) const {
    if (patches_ == 1) {
      patch_outputs_.store(slot, patch_, value, mask);
      return;
    }
    const Val first_lane = min(lane_numbers(), patches_ - 1) * invocations_;
    const Val storing = (broadcast(mask_bits(mask), kLanes) >> first_lane) & ((1u << invocations_) - 1);
    const Val last_lane = first_lane + (31 - leading_zeros(storing));
    patch_outputs_.store_run(slot, zero(kU32), value.is_vector() ? permute(value, last_lane) : value, storing != 0);
  }

  void read_inputs() const {
    if (shader_.reflection.inputs_read[0].empty()) return;
    const Val indices = stage_.field(kPtr, offsetof(TessControlArgs, indices)) + first_patch_ * (input_vertices_ * 2);
    const Val records = stage_.field(kPtr, offsetof(TessControlArgs, inputs));
    const Val count = patch_count_ * input_vertices_;
    for_range(0u, count, kLanes, [&](Val first) {
      const Val numbers = load_masked(kU16[kLanes], indices + first * 2, lane_numbers() < count - first);
      inputs_.read_records(first, key_.inputs, records, convert(numbers, kU32) * record_bytes(key_.inputs));
    });
  }

  void write_outputs() const {
    const uint32_t bytes = record_bytes(key_.outputs);
    const Val records = stage_.field(kPtr, offsetof(TessControlArgs, outputs)) + first_patch_ * (invocations_ * bytes);
    for_range(0u, patches_ * invocations_, kLanes,
              [&](Val first) { outputs_.write_records(first, key_.outputs, records + first * bytes); });
    const Val patch_records = stage_.field(kPtr, offsetof(TessControlArgs, patch_outputs));
    patch_outputs_.write_records(0u, key_.patch_outputs,
                                 patch_records + first_patch_ * record_bytes(key_.patch_outputs));
  }

  const Stage& stage_;
  const TessControlKey& key_;
  ir::Shader shader_;
  uint32_t input_vertices_;
  uint32_t invocations_;
  uint32_t patches_;  // that run together
  SlotTable inputs_;
  SlotTable outputs_;
  SlotTable patch_outputs_;

  Val first_patch_;
  Val patch_count_;  // of those that run together, the ones that exist
  Val first_element_;
  Val patch_;  // each lane's, from `first_patch_`
  Val invocation_;
};

}  // namespace

void emit_tess_control_routine(const Stage& stage, const TessControlKey& key) { TessControlRoutine(stage, key).emit(); }

}  // namespace scoria::jit
