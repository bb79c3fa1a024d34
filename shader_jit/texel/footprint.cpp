#include "shader_jit/texel/footprint.h"

#include <bit>
#include <tuple>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/decoded_access.h"
#include "shader_jit/texel/prefetch.h"
#include "shader_jit/texel/texel_memory.h"

namespace scoria::jit {
namespace {

// Absent for the first. A face is kept within the view even if that is not a cube.
Val slice_of(const Footprint& footprint, Val face) {
  const Val slice = footprint.slice;
  return face.present() ? min(slice.present() ? slice + face : face, footprint.level.size[2] - 1) : slice;
}

// U32.
Val row_start(const ImageRequest& request, const Footprint& footprint, Val face, Val y) {
  Val start = footprint.level.offset;
  if (const Val slice = slice_of(footprint, face); slice.present())
    start += request.slice_offset(slice, footprint.level.slice_pitch);
  return y.present() ? start + request.row_offset(y, footprint.level.row_pitch) : start;
}

TexelWords gather_at(const ImageRequest& request, const Footprint& footprint, const CubeTexel& texel, bool seldom) {
  if (request.operation.from_blocks) {
    return read_from_blocks(request, footprint.level.index, slice_of(footprint, texel.face), texel.x, texel.y);
  }
  const Val offsets = row_start(request, footprint, texel.face, texel.y) + request.column_offset(texel.x);
  if (request.operation.finds_holes) return ImageRequest::hole_words(request.is_hole(offsets));
  return (seldom ? gather_texels_compactly : gather_texels)(request.format(), request.base(),
                                                            request.gather_offsets(offsets));
}

// Sets the taps from `first_column` on.
void gather_taps(const ImageRequest& request, const Footprint& footprint, uint32_t first_column, bool seldom,
                 TapWords& taps) {
  for (uint32_t j = 0; j < footprint.y.count(); ++j) {
    for (uint32_t i = first_column; i < footprint.x.count(); ++i) {
      taps[2 * j + i] =
          gather_at(request, footprint, {footprint.face, footprint.x.index[i], footprint.y.index[j]}, seldom);
    }
  }
}

TapWords gather_across_edges(const ImageRequest& request, const Footprint& footprint) {
  const AxisTaps& x = footprint.x;
  const AxisTaps& y = footprint.y;
  const Level& level = footprint.level;
  const Val size = min(level.size[0], level.size[1]);
  TapWords taps;
  for (uint32_t tap = 0; tap < 4; ++tap) {
    const uint32_t i = tap % 2;
    const uint32_t j = tap / 2;
    const CubeTexel clamped = {footprint.face, min(x.index[i], size - 1), min(y.index[j], size - 1)};
    const auto [side_x, side_y] = footprint.quarter.value_or(std::array{i, j});
    Val inset;
    if (footprint.quarter) {
      // The outer tap of a pair lies one texel further than the inner, if that has crossed too.
      const auto inner_crossed = [](const AxisTaps& axis, uint32_t own, uint32_t side) {
        return own == side ? axis.beyond[1 - own] : constant(kBool, false);
      };
      inset = convert(select(x.beyond[i], inner_crossed(x, i, side_x), inner_crossed(y, j, side_y)), kI32);
    }
    const CubeTexel texel = cross_cube_edge(clamped, size, x.beyond[i], side_x == 1, y.beyond[j], side_y == 1, inset);
    taps[tap] = gather_at(request, footprint, texel, true);
  }
  return taps;
}

// The taps that one of two ways gives. `condition` is a scalar Bool.
TapWords choose_taps(Val condition, FunctionRef<TapWords()> likely, FunctionRef<TapWords()> otherwise) {
  std::array<VarArray, 4> merged;
  const auto keep = [&](const TapWords& taps) {
    for (uint32_t tap = 0; tap < 4; ++tap) merged[tap].set(taps[tap]);
  };
  when(condition, [&] { keep(likely()); }, [&] { keep(otherwise()); }, Odds::Likely);
  return {merged[0].get(), merged[1].get(), merged[2].get(), merged[3].get()};
}

TapWords load_within_face(const ImageRequest& request, const Footprint& footprint, bool seldom) {
  TapWords taps;
  if (seldom || !has_rows_of_pairs(request, footprint) || request.format().texel_bytes > 8) {
    gather_taps(request, footprint, 0, seldom, taps);
    return taps;
  }
  const std::array<Val, 2> offsets = pair_offsets(request, footprint);
  prefetch_below(request, offsets);
  for (size_t j = 0; j < footprint.y.count(); ++j) {
    std::tie(taps[2 * j], taps[2 * j + 1]) = gather_texel_pairs(request.format(), request.base(), offsets[j]);
  }
  if (footprint.seamless || !footprint.x.apart.present()) return taps;
  return choose_taps(
      none(footprint.x.apart), [&] { return taps; },
      [&] {
        TapWords mended = taps;
        gather_taps(request, footprint, 1, true, mended);
        return mended;
      });
}

}  // namespace

bool has_rows_of_pairs(const ImageRequest& request, const Footprint& footprint) {
  return footprint.x.count() == 2 && !request.state.image.tiled && !request.state.image.has_holes &&
         !request.operation.from_blocks && !footprint.quarter && !target_is_interpreter() &&
         std::has_single_bit(request.format().texel_bytes);
}

std::array<Val, 2> pair_offsets(const ImageRequest& request, const Footprint& footprint) {
  const Val column = request.column_offset(footprint.x.index[0]);
  std::array<Val, 2> offsets;
  for (uint32_t j = 0; j < footprint.y.count(); ++j)
    offsets[j] = request.gather_offsets(row_start(request, footprint, footprint.face, footprint.y.index[j]) + column);
  return offsets;
}

Val has_strays(const Footprint& footprint) {
  if (!footprint.seamless) return footprint.x.apart;
  return footprint.x.beyond[0] | footprint.x.beyond[1] | footprint.y.beyond[0] | footprint.y.beyond[1];
}

TapWords load_footprint(const ImageRequest& request, const Footprint& footprint, bool seldom) {
  if (!footprint.seamless || footprint.x.count() < 2) return load_within_face(request, footprint, seldom);
  if (seldom) return gather_across_edges(request, footprint);
  return choose_taps(
      none(has_strays(footprint)), [&] { return load_within_face(request, footprint, false); },
      [&] { return gather_across_edges(request, footprint); });
}

}  // namespace scoria::jit
