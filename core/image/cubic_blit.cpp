#include "core/image/cubic_blit.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "core/format/canonical_nan.h"
#include "core/format/texel_codec.h"
#include "core/image/transfer.h"

namespace scoria {
namespace {

// What one target coordinate reads along its axis.
struct Taps {
  uint32_t target;
  uint32_t nearest;
  std::array<uint32_t, 4> index;
  std::array<float, 4> weight;
};

std::vector<Taps> map_axis(const BlitBox& from, const BlitBox& to, int32_t VkOffset3D::* member, uint32_t source_size,
                           uint32_t target_size) {
  const double source_start = from[0].*member;
  const double target_start = to[0].*member;
  const double source_span = from[1].*member - source_start;
  const double target_span = to[1].*member - target_start;
  const auto inside = [source_size](double i) { return static_cast<uint32_t>(std::clamp(i, 0.0, source_size - 1.0)); };
  const int64_t end = std::min<int64_t>(std::max(to[0].*member, to[1].*member), target_size);
  std::vector<Taps> axis;
  for (int64_t i = std::max(0, std::min(to[0].*member, to[1].*member)); i < end; ++i) {
    const double centre = (static_cast<double>(i) + 0.5 - target_start) * source_span / target_span + source_start;
    const double before = std::floor(centre - 0.5);
    const auto t = static_cast<float>(centre - 0.5 - before);
    const float u = 1 - t;
    axis.push_back(
        {static_cast<uint32_t>(i),
         inside(centre),
         {inside(before - 1), inside(before), inside(before + 1), inside(before + 2)},
         {-0.5f * t * u * u, 1 + t * t * (1.5f * t - 2.5f), 1 + u * u * (1.5f * u - 2.5f), -0.5f * u * t * t}});
  }
  return axis;
}

// A texel without weight is not read, so its infinities and NaNs do not spread.
template <typename Read>
VkClearColorValue weigh(const Taps& taps, const Read& read) {
  VkClearColorValue sum{};
  for (size_t tap = 0; tap < 4; ++tap) {
    if (taps.weight[tap] == 0) continue;
    const VkClearColorValue value = read(taps.index[tap]);
    for (size_t c = 0; c < 4; ++c) sum.float32[c] += value.float32[c] * taps.weight[tap];
  }
  for (float& channel : sum.float32) channel = with_canonical_nan(channel);
  return sum;
}

// The last four rows of one source slice that were asked for, filtered along x.
class FilteredRows {
 public:
  FilteredRows(const Surface& source, uint32_t slice, const std::vector<Taps>& columns)
      : source_(source), slice_(slice), columns_(columns), values_(4 * columns.size()) {}

  const VkClearColorValue* row(uint32_t y) {
    VkClearColorValue* values = values_.data() + y % 4 * columns_.size();
    if (std::exchange(held_[y % 4], y) == y) return values;
    const FormatInfo& format = format_info(source_.format);
    std::ranges::transform(columns_, values, [&](const Taps& taps) {
      return weigh(taps, [&](uint32_t x) { return decode_texel(format, source_.texel(x, y, slice_)); });
    });
    return values;
  }

 private:
  const Surface& source_;
  uint32_t slice_;
  const std::vector<Taps>& columns_;
  std::vector<VkClearColorValue> values_;
  std::array<uint32_t, 4> held_ = {~0u, ~0u, ~0u, ~0u};
};

}  // namespace

void blit_cubic(const Surface& source, const BlitBox& from, const Surface& target, const BlitBox& to) {
  const std::vector<Taps> columns = map_axis(from, to, &VkOffset3D::x, source.width, target.width);
  const std::vector<Taps> rows = map_axis(from, to, &VkOffset3D::y, source.height, target.height);
  const std::vector<Taps> slices = map_axis(from, to, &VkOffset3D::z, source.slices, target.slices);
  if (columns.empty() || rows.empty() || slices.empty()) return;
  const FormatInfo& format = format_info(target.format);
  constexpr uint64_t kTexelCost = 512;
  for_each_band(static_cast<uint32_t>(slices.size()), static_cast<uint32_t>(rows.size()), columns.size() * kTexelCost,
                [&](uint32_t z, uint32_t first, uint32_t count) {
                  FilteredRows filtered(source, slices[z].nearest, columns);
                  for (const Taps& row : std::span(rows).subspan(first, count)) {
                    for (size_t x = 0; x < columns.size(); ++x) {
                      encode_texel(format, weigh(row, [&](uint32_t y) { return filtered.row(y)[x]; }),
                                   target.texel(columns[x].target, row.target, slices[z].target));
                    }
                  }
                });
}

}  // namespace scoria
