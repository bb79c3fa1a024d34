#include "shader_jit/emit/compute_stage.h"

#include <array>
#include <cstddef>

#include "shader_jit/abi/compute.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/body.h"

namespace scoria::jit {
namespace {

constexpr auto kFirstId = static_cast<size_t>(ir::Builtin::WorkgroupIdX);
constexpr auto kFirstCount = static_cast<size_t>(ir::Builtin::NumWorkgroupsX);

class ComputeIo final : public StageIo {
 public:
  explicit ComputeIo(Val args) : args_(args) {
    for (size_t axis = 0; axis < 3; ++axis) position_[axis] = Var(field(offsetof(ComputeArgs, first), axis));
  }

  Val load_builtin(ir::Builtin builtin) override {
    const auto index = static_cast<size_t>(builtin);
    if (index - kFirstId < 3)
      return position_[index - kFirstId].get() + field(offsetof(ComputeArgs, base), index - kFirstId);
    if (index - kFirstCount < 3) return field(offsetof(ComputeArgs, count), index - kFirstCount);
    return StageIo::load_builtin(builtin);
  }

  void step_to_next_workgroup() const {
    Val carry = 1u;
    for (size_t axis = 0; axis < 3; ++axis) {
      const Val next = position_[axis].get() + carry;
      const Val wraps = next == field(offsetof(ComputeArgs, count), axis);
      position_[axis].set(select(wraps, 0u, next));
      carry = convert(wraps, kU32);
    }
  }

 private:
  Val field(size_t offset, size_t axis) const { return load_invariant(kU32, args_ + (offset + axis * 4)); }

  Val args_;
  std::array<Var, 3> position_;
};

}  // namespace

void emit_compute_routine(const ir::Shader& shader, std::span<const SetLayout> set_layouts, ImageEmitter& images,
                          Val args) {
  ComputeIo io(args);
  Body body;
  body.shader = &shader;
  body.set_layouts = set_layouts;
  body.resources = entry_value([&] { return args + offsetof(ComputeArgs, resources); });
  body.io = &io;
  body.images = &images;
  for (size_t axis = 0; axis < 3; ++axis) {
    body.shapes.builtins[kFirstId + axis].shape = ir::Shape::Uniform;
    body.shapes.builtins[kFirstCount + axis].shape = ir::Shape::Uniform;
    body.shapes.builtins[kFirstCount + axis].invariant = true;
  }
  const auto& size = shader.reflection.workgroup_size;
  for_range(0u, load(kU32, args + offsetof(ComputeArgs, length)), 1u, [&](Val /*index*/) {
    emit_workgroup(body, size[0] * size[1] * size[2]);
    io.step_to_next_workgroup();
  });
}

}  // namespace scoria::jit
