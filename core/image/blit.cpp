#include "core/image/blit.h"

#include <algorithm>
#include <vector>

#include "core/cpu/float_mode.h"
#include "core/format/canonical_nan.h"
#include "core/format/pixel_kernels.h"
#include "core/image/cubic_blit.h"
#include "core/image/texel_runs.h"
#include "core/image/transfer.h"

namespace scoria {
namespace {

constexpr size_t kWidestVector = 16;  // texels

// The two source texels on one axis for one target texel, and the weight of the second.
struct Tap {
  uint32_t first = 0;
  uint32_t second = 0;
  float weight = 0;
};

// The target coordinates that a blit writes on one axis, and what each reads.
struct Axis {
  uint32_t begin = 0;
  std::vector<Tap> taps;

  uint32_t size() const { return static_cast<uint32_t>(taps.size()); }

  bool blends() const {
    return std::ranges::any_of(taps, [](const Tap& tap) { return tap.weight != 0; });
  }

  bool is_shift() const {
    return !blends() && std::ranges::adjacent_find(
                            taps, [](const Tap& a, const Tap& b) { return b.first != a.first + 1; }) == taps.end();
  }
};

Axis map_axis(const BlitBox& from, const BlitBox& to, int32_t VkOffset3D::* member, uint32_t source_size,
              uint32_t target_size, bool linear) {
  const double source_start = from[0].*member;
  const double target_start = to[0].*member;
  const double source_span = from[1].*member - source_start;
  const double target_span = to[1].*member - target_start;
  const auto inside_target = [target_size](int32_t edge) {
    return static_cast<uint32_t>(std::clamp<int64_t>(edge, 0, target_size));
  };
  Axis axis;
  axis.begin = inside_target(std::min(to[0].*member, to[1].*member));
  axis.taps.resize(inside_target(std::max(to[0].*member, to[1].*member)) - axis.begin);
  for (uint32_t i = 0; i < axis.size(); ++i) {
    const double centre = (axis.begin + i + 0.5 - target_start) * source_span / target_span + source_start;
    const double position = std::clamp(linear ? centre - 0.5 : centre, 0.0, source_size - 1.0);
    const auto first = static_cast<uint32_t>(position);
    axis.taps[i] = {first, std::min(first + 1, source_size - 1), linear ? static_cast<float>(position - first) : 0.0f};
  }
  return axis;
}

// `read` gives the value at one index. A texel without weight is not read, so its infinities and NaNs do not spread.
template <typename Read>
VkClearColorValue mix(const Tap& tap, Read read) {
  VkClearColorValue result = read(tap.first);
  if (tap.weight == 0) return result;
  const VkClearColorValue second = read(tap.second);
  for (size_t i = 0; i < 4; ++i) {
    result.float32[i] = with_canonical_nan(result.float32[i] * (1 - tap.weight) + second.float32[i] * tap.weight);
  }
  return result;
}

class Blitter {
 public:
  Blitter(const Surface& source, const BlitBox& from, const Surface& target, const BlitBox& to, bool linear)
      : source_(source),
        target_(target),
        source_format_(format_info(source.format)),
        target_format_(format_info(target.format)),
        x_(map_axis(from, to, &VkOffset3D::x, source.width, target.width, linear)),
        y_(map_axis(from, to, &VkOffset3D::y, source.height, target.height, linear)),
        z_(map_axis(from, to, &VkOffset3D::z, source.slices, target.slices, linear)),
        blends_(x_.blends() || y_.blends() || z_.blends()),
        keeps_bytes_(!blends_ && source.format == target.format),
        vectorized_(keeps_bytes_
                        ? source.texel_bytes <= 16
                        : !z_.blends() && has_vector_codec(source_format_) && has_vector_codec(target_format_)) {}

  void run() {
    if (x_.taps.empty() || y_.taps.empty() || z_.taps.empty()) return;
    if (keeps_bytes_ && x_.is_shift() && y_.is_shift() && z_.is_shift()) {
      return copy_region(source_, {x_.taps[0].first, y_.taps[0].first, z_.taps[0].first}, target_,
                         {x_.begin, y_.begin, z_.begin}, {x_.size(), y_.size(), z_.size()});
    }
    if (vectorized_) prepare_columns();
    const uint64_t texel_cost = vectorized_ ? 16 : 256;
    for_each_band(z_.size(), y_.size(), x_.size() * texel_cost,
                  [this](uint32_t slice, uint32_t row, uint32_t count) { write_band(slice, row, count); });
  }

 private:
  void prepare_columns() {
    left_offsets_.resize(x_.size() + kWidestVector);
    right_offsets_.resize(x_.size() + kWidestVector);
    right_weights_.resize(x_.size() + kWidestVector);
    for (uint32_t x = 0; x < x_.size(); ++x) {
      left_offsets_[x] = static_cast<int32_t>(source_.texel(x_.taps[x].first, 0) - source_.base);
      right_offsets_[x] = static_cast<int32_t>(source_.texel(x_.taps[x].second, 0) - source_.base);
      right_weights_[x] = x_.taps[x].weight;
    }
  }

  // Coordinates from here on count from the first texel that the blit writes.
  void write_band(uint32_t z, uint32_t first_row, uint32_t row_count) const {
    const StagingSurface staging(target_, false);
    StagingSurface::for_each_piece({x_.size(), row_count}, [&](uint32_t x, uint32_t y, VkExtent2D piece) {
      const std::span rows = std::span(y_.taps).subspan(first_row + y, piece.height);
      if (vectorized_) {
        write_with_vectors(x, piece.width, rows, z_.taps[z], staging.surface());
      } else {
        write_one_by_one(x, piece.width, rows, z_.taps[z], staging.surface());
      }
      copy_rect(staging.surface(), {}, target_, {x_.begin + x, y_.begin + first_row + y, z_.begin + z}, piece);
    });
  }

  void write_with_vectors(uint32_t x, uint32_t width, std::span<const Tap> y, const Tap& z, const Surface& out) const {
    std::array<BlitRow, StagingSurface::kPieceHeight> rows;
    for (uint32_t row = 0; row < y.size(); ++row) {
      rows[row] = {source_.texel(0, y[row].first, z.first), source_.texel(0, y[row].second, z.first), y[row].weight,
                   out.texel(0, row)};
    }
    kernels_.blit({source_format_, target_format_, blends_, &left_offsets_[x], &right_offsets_[x], &right_weights_[x],
                   width, std::span(rows).first(y.size())});
  }

  void write_one_by_one(uint32_t x, uint32_t width, std::span<const Tap> y, const Tap& z, const Surface& out) const {
    for (uint32_t row = 0; row < y.size(); ++row) {
      for (uint32_t i = 0; i < width; ++i) {
        encode_texel(target_format_, filter(x_.taps[x + i], y[row], z), out.texel(i, row));
      }
    }
  }

  VkClearColorValue filter(const Tap& x, const Tap& y, const Tap& z) const {
    return mix(z, [&](uint32_t slice) {
      return mix(y, [&](uint32_t row) {
        return mix(x, [&](uint32_t column) { return decode_texel(source_format_, source_.texel(column, row, slice)); });
      });
    });
  }

  const PixelKernels& kernels_ = pixel_kernels();
  const Surface& source_;
  const Surface& target_;
  const FormatInfo& source_format_;
  const FormatInfo& target_format_;
  Axis x_;
  Axis y_;
  Axis z_;
  bool blends_;
  bool keeps_bytes_;
  bool vectorized_;
  std::vector<int32_t> left_offsets_;
  std::vector<int32_t> right_offsets_;
  std::vector<float> right_weights_;
};

}  // namespace

void blit_region(const Surface& source, const BlitBox& from, const Surface& target, const BlitBox& to,
                 VkFilter filter) {
  if (!source.base || !target.base || source.slices == 0) return;
  const FloatMode mode;
  if (filter == VK_FILTER_CUBIC_EXT && !format_info(source.format).is_integer())
    return blit_cubic(source, from, target, to);
  Blitter(source, from, target, to, filter != VK_FILTER_NEAREST && !format_info(source.format).is_integer()).run();
}

}  // namespace scoria
