#include "shader_jit/texel/image_request.h"

#include <bit>
#include <cstddef>
#include <vector>

#include "shader_jit/abi/resources.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/hole_test.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

std::array<uint32_t, 3> block_extent(const ImageRequest& request) {
  return scoria::block_extent(static_cast<BlockShape>(request.state.image.blocks), request.texel_bytes());
}

}  // namespace

Val ImageRequest::image_field(Type type, size_t offset) const { return load_invariant(type, image + offset); }

Val ImageRequest::sampler_field(Type type, size_t offset) const { return load_invariant(type, sampler + offset); }

Val ImageRequest::level_count() const {
  return convert(image_field(kU8, offsetof(ImageDescriptor, level_count)), kI32);
}

Val ImageRequest::sample_count() const { return convert(image_field(kU8, offsetof(ImageDescriptor, samples)), kI32); }

Val ImageRequest::base() const {
  return state.image.compressed ? texels : image_field(kPtr, offsetof(ImageDescriptor, base));
}

std::array<Val, 3> ImageRequest::level_size(Val index) const {
  std::array<Val, 3> size = {image_field(kI32, offsetof(ImageDescriptor, width)),
                             image_field(kI32, offsetof(ImageDescriptor, height)),
                             image_field(kI32, offsetof(ImageDescriptor, slices))};
  if (!index.present()) return size;
  const bool may_be_null = state.image.format == VK_FORMAT_UNDEFINED;
  for (uint32_t axis = 0; axis < operation.axes(); ++axis) {
    const Val whole = size[axis];
    const auto between_corners = [&] { return max(((whole - 1) >> index) + 1, 2); };
    size[axis] =
        state.image.corner_sampled ? between_corners() : max(whole >> index, may_be_null ? min(whole, 1) : Val(1));
    // A query is not specialised on the key.
    if (operation.reads_only_descriptor()) {
      const auto bit = std::bit_cast<uint64_t>(ImageKey{.corner_sampled = 1});
      size[axis] =
          select((image_field(kU64, offsetof(ImageDescriptor, key)) & bit) != 0, between_corners(), size[axis]);
    }
  }
  return size;
}

Level ImageRequest::level(Val index, bool by_quad) const {
  Level level;
  level.index = index;
  level.size = level_size(index);
  for (uint32_t axis = 0; axis < 3; ++axis) level.sub_texels[axis] = convert(level.size[axis] << kSubTexelBits, kF32);
  if (!index.present()) {
    level.offset = zero(kU32);
    level.row_pitch = image_field(kU32, offsetof(ImageDescriptor, row_pitch));
    level.slice_pitch = image_field(kU32, offsetof(ImageDescriptor, slice_pitch));
    return level;
  }

  const Val table = image_field(kPtr, offsetof(ImageDescriptor, levels));
  const auto entry = [&](Type type, size_t row) {
    if (!index.is_vector()) return load_invariant(type, table + row + index * 4);
    return permute(load_invariant(type[LevelTable::kSize], table + row), index);
  };
  level.offset = entry(kU32, offsetof(LevelTable, offset));
  level.row_pitch = entry(kU32, offsetof(LevelTable, row_pitch));
  level.slice_pitch = entry(kU32, offsetof(LevelTable, slice_pitch));
  // Where a look-up is one instruction, it beats the arithmetic.
  if (target_cpu().register_lanes() >= kLanes || !index.is_vector()) {
    for (uint32_t axis = 0; axis < operation.axes(); ++axis) {
      const size_t row = axis * sizeof LevelTable::offset;
      level.size[axis] = entry(kI32, offsetof(LevelTable, size) + row);
      level.sub_texels[axis] = entry(kF32, offsetof(LevelTable, sub_texels) + row);
    }
  } else if (by_quad) {
    const Val places = as_unsigned(index) * uint32_t{sizeof LevelTable::records[0]};
    std::vector<Val> quads;
    for (uint32_t lane = 0; lane < index.lanes(); lane += 4) {
      quads.push_back(load_invariant(kI32[4], table + offsetof(LevelTable, records) + extract(places, lane)));
    }
    const Val records = concat(quads);
    const Val sub_texels = convert(records << kSubTexelBits, kF32);
    const auto word = [](Val of, int k) { return shuffle(of, of.lanes(), [k](int lane) { return (lane & ~3) + k; }); };
    level.offset = as_unsigned(word(records, 0));
    level.row_pitch = as_unsigned(word(records, 1));
    for (int axis = 0; axis < 2; ++axis) {
      level.size[axis] = word(records, 2 + axis);
      level.sub_texels[axis] = word(sub_texels, 2 + axis);
    }
  }
  return level;
}

Val ImageRequest::column_offset(Val x) const {
  x = as_unsigned(x);
  if (state.image.blocks != 0) {
    const uint32_t width = block_extent(*this)[0];
    return (x & -width) * (kSparseBlockBytes / width) + (x & (width - 1)) * texel_bytes();
  }
  if (state.image.tiled) x = x + (x & ~1u) + ((x & ~3u) << 1);
  return x * texel_bytes();
}

Val ImageRequest::row_offset(Val y, Val row_pitch) const {
  y = as_unsigned(y);
  if (state.image.blocks != 0) {
    const auto [width, height, depth] = block_extent(*this);
    return (y & -height) * row_pitch + (y & (height - 1)) * (width * texel_bytes());
  }
  if (!state.image.tiled) return y * row_pitch;
  return (y >> 2) * row_pitch + ((y & 3) + (y & 2)) * (2u * format().texel_bytes);
}

Val ImageRequest::slice_offset(Val slice, Val slice_pitch) const {
  slice = as_unsigned(slice);
  if (static_cast<BlockShape>(state.image.blocks) != BlockShape::Volume) return slice * slice_pitch;
  slice += image_field(kU32, offsetof(ImageDescriptor, sample_pitch));
  const uint32_t depth = block_extent(*this)[2];
  return (slice & -depth) * slice_pitch + (slice & (depth - 1)) * (kSparseBlockBytes / depth);
}

Val ImageRequest::is_hole(Val offsets) const {
  return is_in_hole(image_field(kPtr, offsetof(ImageDescriptor, holes)),
                    convert(base(), kU64) + convert(as_unsigned(offsets), kU64));
}

TexelWords ImageRequest::hole_words(Val is_hole) { return {bitcast(convert(is_hole, kF32), kU32)}; }

Val ImageRequest::swizzled(const Channels& channels, uint32_t component) const {
  const Swizzle source = state.image.swizzle(component);
  if (source < Swizzle::Zero) return channels[static_cast<uint32_t>(source)];
  return constant(channel_type(format()), source == Swizzle::One ? 1 : 0);
}

Channels ImageRequest::swizzled(const Channels& channels) const {
  return {swizzled(channels, 0), swizzled(channels, 1), swizzled(channels, 2), swizzled(channels, 3)};
}

}  // namespace scoria::jit
