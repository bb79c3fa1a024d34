// Generates a shader's image instructions: inline where the key has their state, else as calls to shared routines.
#pragma once

#include <vector>

#include "shader_jit/texel/image_access.h"
#include "shader_jit/texel/image_state.h"

namespace scoria::jit {

// One for each routine that is generated. `plan` must outlive it.
class TexelEmitter final : public ImageEmitter {
 public:
  TexelEmitter(const ImagePlan& plan, const ImageStateKey& key) : plan_(plan), key_(key) {}

  std::array<Val, 4> emit(const ImageAccess& access) override;

 private:
  std::array<Val, 4> emit_in_halves(const ImageAccess& access);
  std::array<Val, 4> emit_wide_texels(const ImageAccess& access);
  std::array<Val, 4> emit_words(const ImageAccess& access, bool high_half);

  const ImagePlan& plan_;
  ImageStateKey key_;
  std::vector<ResourceElement> prefetched_;
  Val call_frame_;  // the stack memory that all calls to shared routines use
};

}  // namespace scoria::jit
