#include "shader_jit/texel/plain_color.h"

#include <cstddef>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {

// Texels may change at any time between two draws, so the test cannot be made when the descriptor is written.
std::pair<Val, Val> find_plain_color(const ImageRequest& request) {
  constexpr uint32_t kStepBytes = 32;
  const Val base = request.base();
  const Val table = request.image_field(kPtr, offsetof(ImageDescriptor, levels));
  const Type texel = unsigned_type(8u * request.format().texel_bytes);
  const Val first = load(texel, base);
  const Val repeated = bitcast(broadcast(first, kStepBytes / texel.bytes()), kU8);
  const Val count = load_invariant(kU32, table + offsetof(LevelTable, texel_byte_words));
  const Var step(zero(kU32));
  const Var differences(kU32);
  do_while([&] {
    const Val k = step.get();
    const Val unequal = unequal_bits(load(kU8[kStepBytes], base + k * kStepBytes), repeated);
    differences.set(unequal & load_invariant(kU32, table + offsetof(LevelTable, texel_bytes) + k * 4));
    step.set(k + 1);
    return (differences.get() == 0) & (k + 1 < count);
  });
  return {convert(first, kU32), differences.get() == 0};
}

}  // namespace scoria::jit
