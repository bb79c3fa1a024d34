// An image instruction whose descriptors' state is known, and the run-time data that those descriptors hold.
#pragma once

#include <array>
#include <cstdint>

#include "shader_jit/codegen/value.h"
#include "shader_jit/texel/codec.h"
#include "shader_jit/texel/image_operation.h"

namespace scoria::jit {

// Each member is a scalar when all lanes use one level.
struct Level {
  Val index;                      // I32; absent for the first
  std::array<Val, 3> size;        // I32; the third is the layers, unless the image is 3D
  std::array<Val, 3> sub_texels;  // F32: the size, times 2^kSubTexelBits
  Val offset;                     // U32 bytes, like the pitches
  Val row_pitch;
  Val slice_pitch;
};

struct ImageRequest {
  ImageOperation operation;
  ImageState state;
  Val image;                                 // Ptr to the ImageDescriptor
  Val sampler;                               // Ptr to the SamplerDescriptor, or absent
  std::array<Val, ir::kImageArgCount> args;  // as in ImageAccess
  Val mask;
  Val prefetches;             // a scalar Bool, or absent for false: see prefetch.h
  Val texels;                 // Ptr to those of a compressed image
  Val block_reads;            // Ptr to the BlockReads of an operation `from_blocks`
  uint32_t stored_bytes = 0;  // of a texel, in an operation that `finds_holes`, whose format is that of its results

  const FormatInfo& format() const { return format_info(state.image.format); }
  uint32_t texel_bytes() const { return operation.finds_holes ? stored_bytes : format().texel_bytes; }
  uint32_t lanes() const { return operation.lanes; }
  // Whether the values that are filtered can be infinite or NaN.
  bool filters_floats() const {
    return (format().type == NumericType::Sfloat || format().type == NumericType::Ufloat) &&
           !operation.has(ir::ImageArg::Dref);
  }
  // `step` counts on from `which`, as from X to Z.
  Val arg(ir::ImageArg which, uint32_t step = 0) const { return args[static_cast<uint32_t>(which) + step]; }

  Val image_field(Type type, size_t offset) const;
  Val sampler_field(Type type, size_t offset) const;
  Val level_count() const;  // I32
  Val sample_count() const;

  // `index` is an I32 below the level count, or absent for the first level.
  // `by_quad` promises that the lanes of each quad agree on it.
  Level level(Val index, bool by_quad = false) const;
  // The size alone reads no table, and so suits a null descriptor, where it is 0.
  std::array<Val, 3> level_size(Val index) const;

  // A texel's U32 offset within its slice is the sum of these two.
  Val column_offset(Val x) const;
  Val row_offset(Val y, Val row_pitch) const;
  Val slice_offset(Val slice, Val slice_pitch) const;
  // A Bool, for U32 offsets from base(). Only with ImageKey::has_holes.
  Val is_hole(Val offsets) const;
  // The words of such an operation's texels.
  static TexelWords hole_words(Val is_hole);
  Val base() const;
  // U32 offsets as gathers take them: signed where they fit, which is twice as fast.
  Val gather_offsets(Val offsets) const { return state.image.large ? offsets : as_signed(offsets); }

  // The view's component mapping applied to `channels`; those that it does not name may be absent.
  Val swizzled(const Channels& channels, uint32_t component) const;
  Channels swizzled(const Channels& channels) const;
};

}  // namespace scoria::jit
