#include "shader_jit/texel/prefetch.h"

#include <cstddef>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

using ir::ImageArg;

// Smaller images stay in the second-level cache.
constexpr uint32_t kMinSliceBytes = 256 << 10;
// A tile is shaded in rows of 4x4 blocks. Looking down finds most misses a row early; looking right serves the first
// row.
constexpr float kPixelsRight = 12;
constexpr float kPixelsDown = 5;

// The lanes of a quad look right, right, down and down, at its finer and coarser level in turn. A prefetch cannot
// fault, so the addresses need only be right most of the time: every address mode counts as repeating.
Val neighbour_offsets(const ImageRequest& request, const LevelSelection& selection, Val slice) {
  const uint32_t lanes = request.lanes();
  const Val lane = lane_indices(kI32[lanes]);
  const Val level_index =
      selection.next_level.present() ? select((lane & 1) != 0, selection.next_level, selection.level) : selection.level;
  const Level level = request.level(level_index);
  const Val distance = select((lane & 2) != 0, constant(kF32, kPixelsDown), constant(kF32, kPixelsRight));
  std::array<Val, 2> texel;
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const Val coordinate = broadcast(request.arg(ImageArg::X, axis), lanes);
    const Val origin = shuffle(coordinate, lanes, [](int i) { return i & ~3; });
    const Val step = shuffle(coordinate, lanes, [](int i) { return (i & ~3) + 1 + (i & 2) / 2; }) - origin;
    const Val ahead = coordinate + step * distance;
    texel[axis] = convert((ahead - floor(ahead)) * level.sub_texels[axis], kI32) >> kSubTexelBits;
    if (request.state.image.tiled && request.format().texel_bytes <= 4) texel[axis] &= ~3;
  }
  const Val offsets = level.offset + request.column_offset(texel[0]) + request.row_offset(texel[1], level.row_pitch);
  return slice.present() ? offsets + as_unsigned(slice) * level.slice_pitch : offsets;
}

}  // namespace

bool can_prefetch(const ImageOperation& operation) {
  return operation.op == ir::Op::ImageSample && operation.dim == ir::ImageDim::D2 && !operation.has(ImageArg::Lod) &&
         !operation.has(ImageArg::DdxX);
}

void prefetch_neighbours(const ImageRequest& request, const LevelSelection& selection, Val slice) {
  if (!request.prefetches.present() || !can_prefetch(request.operation)) return;
  when(request.prefetches & (request.image_field(kU32, offsetof(ImageDescriptor, slice_pitch)) > kMinSliceBytes), [&] {
    const Val offsets = stack_memory(request.lanes() * sizeof(uint32_t));
    store(offsets, neighbour_offsets(request, selection, slice));
    const uint32_t step = selection.next_level.present() ? 1 : 2;
    for (uint32_t lane = 0; lane < request.lanes(); lane += step) {
      prefetch(request.base() + load_volatile(kU32, offsets + lane * sizeof(uint32_t)));
    }
  });
}

}  // namespace scoria::jit
