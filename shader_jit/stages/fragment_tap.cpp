#include "shader_jit/stages/fragment_tap.h"

#include "shader_jit/codegen/control.h"

namespace scoria::jit {

void emit_fragment_tap(Val args, Val group, const ShaderOutputs& io, const CoverageSteps& steps) {
  const Val report = stack_memory(sizeof(ShadedQuads));
  store(report + offsetof(ShadedQuads, shaded), steps.shaded.quad_words());
  store(report + offsetof(ShadedQuads, masked), steps.masked.quad_words());
  store(report + offsetof(ShadedQuads, tested), steps.tested.quad_words());
  const auto store_output = [&](size_t offset, Val value) {
    if (value.present()) store(report + offset, as_words(value));
    return value.present() ? 1u : 0u;
  };
  uint32_t channels = 0;
  for (uint32_t i = 0; i < 4 * kMaxColorAttachments; ++i) {
    const size_t offset = offsetof(ShadedQuads, colors) + i * sizeof(uint32_t) * kLanes;
    channels |= store_output(offset, io.color(i / 4, i % 4, false)) << i;
  }
  const uint32_t has_depth =
      store_output(offsetof(ShadedQuads, depth), io.builtin_output(ir::BuiltinOutput::FragDepth));
  const uint32_t has_stencil =
      store_output(offsetof(ShadedQuads, stencil), io.builtin_output(ir::BuiltinOutput::StencilRef));
  store(report + offsetof(ShadedQuads, channels), constant(kU32, channels));
  store(report + offsetof(ShadedQuads, has_depth), constant(kU32, has_depth));
  store(report + offsetof(ShadedQuads, has_stencil), constant(kU32, has_stencil));
  const Val tap = load_invariant(kPtr, args + offsetof(FragmentArgs, tap));
  when(tap != null_pointer(), [&] { call(kVoid, tap, {args, group, report}); });
}

}  // namespace scoria::jit
