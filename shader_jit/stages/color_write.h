// Generates the loads and stores of one colour attachment, for four quads and all their samples.
#pragma once

#include <cstdint>
#include <span>

#include "shader_jit/codegen/value.h"
#include "shader_jit/stages/blend.h"

namespace scoria::jit {

// The samples that each lane's pixel covers.
class Coverage {
 public:
  // `quad_words` holds Quad::coverage of each lane's quad.
  explicit Coverage(Val quad_words);

  Val any_sample() const;
  Val all_samples(uint32_t samples) const;
  Val has_sample(Val sample) const;
  Val sample_mask(uint32_t samples) const;  // bit s for sample s
  Val quad_is_covered() const;
  Val quad_words() const;  // four of them

  Coverage only_sample(Val sample) const;
  Coverage only_samples(Val sample_mask, uint32_t samples) const;
  Coverage only_lanes(Val mask) const;

 private:
  Coverage(Val words, Val lanes) : words_(words), lanes_(lanes) {}

  Val words_;  // of these, a lane heeds the bits of its own pixel
  Val lanes_;  // the lanes that are left; apart, so that narrowing them is mask arithmetic
};

struct ColorWrite {
  Val target;                   // Ptr to the TileTarget
  std::span<const Val> places;  // U32 Quad::place of each of four quads, or of the first of a whole block
  uint32_t samples = 1;
  Val only_sample;  // absent: every sample
};

void emit_color_write(const ColorWrite& write, const Blender& blender, const BlendSources& sources,
                      const Coverage& coverage);

}  // namespace scoria::jit
