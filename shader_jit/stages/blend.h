// Generates what turns a fragment's colour into the bits of a texel: blending, logic operations and the write mask.
#pragma once

#include "core/format/format.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/codegen/value.h"
#include "shader_jit/texel/codec.h"

namespace scoria::jit {

// Channels have the attachment's channel_type(), and any shape.
struct BlendSources {
  Channels color;
  Channels second_color;
  Channels constants;
};

class Blender {
 public:
  explicit Blender(const ColorKey& key);

  const FormatInfo& format() const { return format_; }
  bool writes_anything() const;
  bool reads_destination() const;
  bool uses_second_color() const;

  // `destination` is needed only if reads_destination(). The result is whole vectors.
  TexelWords apply(const BlendSources& sources, const TexelWords& destination) const;

 private:
  struct Equation {
    VkBlendOp op;
    VkBlendFactor source;
    VkBlendFactor destination;
  };

  Equation equation(uint32_t channel) const;
  bool blend_reads_destination() const;
  TexelWords blend(const BlendSources& sources, const TexelWords& destination) const;

  ColorKey key_;
  const FormatInfo& format_;
  uint32_t present_channels_ = 0;
  uint32_t written_channels_ = 0;
  bool blends_ = false;
  bool logic_op_ = false;
};

}  // namespace scoria::jit
