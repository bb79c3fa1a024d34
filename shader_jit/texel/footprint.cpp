#include "shader_jit/texel/footprint.h"

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/block_window.h"
#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/texel_memory.h"
#include "shader_jit/texel/vector_window.h"

namespace scoria::jit {
namespace {

// The U32 offset of a slice. A face is kept within the view even if that is not a cube.
Val slice_offset(const Footprint& footprint, Val face) {
  Val slice = footprint.slice;
  if (face.present()) slice = min(slice.present() ? slice + face : face, footprint.level.size[2] - 1);
  if (!slice.present()) return footprint.level.offset;
  return footprint.level.offset + as_unsigned(slice) * footprint.level.slice_pitch;
}

TexelWords gather_at(const ImageRequest& request, Val offsets) {
  return gather_texels(request.format(), request.base(), request.gather_offsets(offsets));
}

TapWords gather_taps(const ImageRequest& request, const Footprint& footprint, Val slice_start) {
  std::array<Val, 2> columns;
  for (uint32_t i = 0; i < footprint.x.count(); ++i) columns[i] = request.column_offset(footprint.x.index[i]);
  TapWords taps;
  for (uint32_t j = 0; j < footprint.y.count(); ++j) {
    const Val y = footprint.y.index[j];
    const Val row = y.present() ? slice_start + request.row_offset(y, footprint.level.row_pitch) : slice_start;
    for (uint32_t i = 0; i < footprint.x.count(); ++i) taps[2 * j + i] = gather_at(request, row + columns[i]);
  }
  return taps;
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
    const Val row = slice_offset(footprint, texel.face) + request.row_offset(texel.y, level.row_pitch);
    taps[tap] = gather_at(request, row + request.column_offset(texel.x));
  }
  return taps;
}

TapWords load_by_quads(const ImageRequest& request, const Footprint& footprint, Val start) {
  const auto gathered = [&] { return gather_taps(request, footprint, start); };
  if (footprint.x.count() < 2 || footprint.y.count() < 2 || footprint.quarter || !BlockWindow::suits(request))
    return gathered();
  const BlockWindow window(request, footprint, start);
  return choose_taps(request, footprint, window.covers_taps(), [&] { return window.load_taps(); }, gathered);
}

TapWords load_within_slice(const ImageRequest& request, const Footprint& footprint) {
  const Val start = slice_offset(footprint, footprint.face);
  const auto by_quads = [&] { return load_by_quads(request, footprint, start); };
  if (!VectorWindow::suits(request, footprint, start)) return by_quads();
  const VectorWindow window(request, footprint, start);
  return choose_taps(request, footprint, window.covers_taps(), [&] { return window.load_taps(); }, by_quads);
}

}  // namespace

TapWords choose_taps(const ImageRequest& request, const Footprint& footprint, Val condition,
                     FunctionRef<TapWords()> likely, FunctionRef<TapWords()> otherwise) {
  const uint32_t words = texel_words(request.format());
  const uint32_t count = footprint.x.count() * footprint.y.count() * words;
  std::array<Var, 16> merged;
  for (uint32_t i = 0; i < count; ++i) merged[i] = Var(kU32[request.lanes()]);
  const auto keep = [&](const TapWords& taps) {
    for (uint32_t i = 0; i < count; ++i) merged[i].set(taps[i / words][i % words]);
  };
  when(condition, [&] { keep(likely()); }, [&] { keep(otherwise()); }, Odds::Likely);
  TapWords taps;
  for (uint32_t i = 0; i < count; ++i) taps[i / words][i % words] = merged[i].get();
  return taps;
}

TapWords load_footprint(const ImageRequest& request, const Footprint& footprint) {
  if (!footprint.seamless || footprint.x.count() < 2) return load_within_slice(request, footprint);
  const Val crosses = footprint.x.beyond[0] | footprint.x.beyond[1] | footprint.y.beyond[0] | footprint.y.beyond[1];
  return choose_taps(
      request, footprint, none(crosses), [&] { return load_within_slice(request, footprint); },
      [&] { return gather_across_edges(request, footprint); });
}

}  // namespace scoria::jit
