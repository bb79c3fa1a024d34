// What a fragment shader's body reads and writes, for one vector of invocations.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "shader_jit/abi/fragment.h"
#include "shader_jit/stages/coarse_fragments.h"
#include "shader_jit/stages/color_write.h"
#include "shader_jit/stages/interpolation.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {

// Four quads. For a fragment of several pixels, the position is that of its first.
struct Fragments {
  Point in_tile;  // of each lane's quad or block, in whole pixels
  Point offset;   // from there to the corner of the lane's pixel in the framebuffer; the same for the whole call
  Coverage coverage;
  Val sample;  // the U32 sample that is shaded; absent without sample shading
  std::optional<CoarseFragments> coarse;
  Val sample_mask;  // absent where the shader is to see `coverage`
};

class FragmentIo final : public StageIo {
 public:
  // Generates the interpolation weights, so it must be made just before the body.
  FragmentIo(const Stage& stage, const ir::Reflection& shader, const FragmentKey& key, const Interpolator& inputs,
             const Fragments& fragments);

  Val load_builtin(ir::Builtin builtin) override;
  Val load_input(const IoAccess& access) override;
  Val interpolate(ir::Op op, ir::IoInfo io, Val a, Val b) override;
  void store_builtin(ir::BuiltinOutput output, const IoAccess& access, Val value) override;
  void store_output(const IoAccess& access, Val value) override;

  // After the body: U32 bits, absent if the shader never writes them.
  Val color(uint32_t location, uint32_t channel, bool second) const;
  Val builtin_output(ir::BuiltinOutput output) const;

 private:
  // A scalar stays one unless the body may end before its store, so that work on uniform colours is scalar too.
  struct Output {
    Var variable;
    Val value;

    void set(Val bits);
    Val get() const { return variable.present() ? variable.get() : value; }
  };

  Point position(const Point& in_pixel) const;
  Point offset_position(Val x, Val y) const;
  Point sample_position(Val sample) const;
  Point position_in_pixel(Val sample) const;
  Point centroid() const;
  const Weights& weights_of(uint32_t slot) const;

  const Stage& stage_;
  const ir::Reflection& shader_;
  const FragmentKey& key_;
  const Interpolator& inputs_;
  const Fragments& fragments_;
  Point in_pixel_;                                 // where inputs are evaluated, unless they ask for the centroid
  std::array<std::array<Weights, 2>, 2> weights_;  // by whether without perspective, then whether at the centroid
  std::array<std::array<Output, 4 * kMaxColorAttachments>, 2> colors_;
  std::array<Output, ir::kBuiltinOutputCount> builtins_;
};

}  // namespace scoria::jit
