// Generates what follows the fragment shader: multisample coverage, the late tests, blending and the colour writes.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "shader_jit/stages/blend.h"
#include "shader_jit/stages/fragment_io.h"

namespace scoria::jit {

// What the shader wrote, for the pixels of four quads: U32 bits, absent if it never writes them.
class ShaderOutputs {
 public:
  // `lanes` names the lane that shaded each pixel; without it, each pixel has its own.
  explicit ShaderOutputs(const FragmentIo& io, Val lanes = {}) : io_(io), lanes_(lanes) {}

  Val color(uint32_t location, uint32_t channel, bool second) const {
    return by_pixel(io_.color(location, channel, second));
  }
  Val builtin_output(ir::BuiltinOutput output) const { return by_pixel(io_.builtin_output(output)); }

 private:
  Val by_pixel(Val value) const { return lanes_.present() && value.is_vector() ? permute(value, lanes_) : value; }

  const FragmentIo& io_;
  Val lanes_;
};

// The pixels that one vector of results goes to.
struct OutputPixels {
  Val quads;              // Ptr to four Quads
  bool is_block = false;  // they are the four of one block
  Coverage coverage;
  Val sample;  // absent without sample shading
  Val rate;    // absent where a fragment is one pixel
};

class FragmentOutput {
 public:
  FragmentOutput(const Stage& stage, const FragmentKey& key);

  // The shader outputs that have an effect, by record.
  std::array<SlotSet, 2> live_slots() const;
  void write(const OutputPixels& pixels, const ShaderOutputs& outputs) const;
  // Absent unless the fragments are those of a shading rate image.
  Val sample_numbers() const;

 private:
  struct Attachment {
    uint32_t index;
    uint32_t location;
    Blender blender;
  };

  FragmentArea area_of(const OutputPixels& pixels) const { return {pixels.rate, lane_numbers() & 3, key_.samples}; }
  Val pixel_mask(const OutputPixels& pixels, Val fragment_mask) const;
  Val fragment_mask(const OutputPixels& pixels, const Coverage& coverage) const;
  // To an attachment that has fewer samples than the coverage.
  void write_reduced(ColorWrite write, const Attachment& attachment, const BlendSources& sources,
                     const Coverage& coverage) const;
  Coverage apply_masks(const OutputPixels& pixels, const ShaderOutputs& outputs) const;
  Coverage run_late_tests(Val quads, const ShaderOutputs& outputs, const Coverage& coverage) const;
  BlendSources blend_sources(const ShaderOutputs& outputs, const Attachment& attachment) const;
  Val line_coverage(Val quads) const;
  Val coverage_as_color(const OutputPixels& pixels, const Coverage& coverage, const FormatInfo& format) const;

  const Stage& stage_;
  const FragmentKey& key_;
  std::vector<Attachment> attachments_;  // those that get a colour, and that the key lets change
};

}  // namespace scoria::jit
