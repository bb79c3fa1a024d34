// Multisample resolves: `resolve_rect` of core/image/surface_rect.h.
#include <algorithm>
#include <cstring>

#include "core/format/canonical_nan.h"
#include "core/format/pixel_kernels.h"
#include "core/image/sparse_surface.h"
#include "core/image/surface_rect.h"
#include "core/image/texel_runs.h"

namespace scoria {
namespace {

bool has_only_unorm_bytes(const FormatInfo& format) {
  return format.type == NumericType::Unorm &&
         std::ranges::all_of(format.channels, [](Channel channel) { return channel.bits == 0 || channel.bits == 8; });
}

// Resolves runs of texels. A texel whose samples are all equal keeps that value, which is the common case by far.
class RunResolver {
 public:
  RunResolver(const Surface& source, VkResolveModeFlagBits mode)
      : format_(format_info(source.format)),
        mode_(mode),
        samples_(source.samples),
        pitch_(source.sample_pitch),
        byte_average_(mode == VK_RESOLVE_MODE_AVERAGE_BIT && has_only_unorm_bytes(format_)),
        vector_average_(mode == VK_RESOLVE_MODE_AVERAGE_BIT && format_.type != NumericType::Unorm &&
                        has_vector_codec(format_) && samples_ <= kMaxResolveSamples) {}

  void resolve(const std::byte* source, std::byte* target, uint32_t count) const {
    const size_t size = format_.texel_bytes;
    const size_t bytes = count * size;
    if (byte_average_) return kernels_.average_bytes(source, pitch_, samples_, target, bytes);
    for (size_t done = 0; done < bytes;) {
      done += kernels_.copy_while_uniform(source + done, pitch_, samples_, target + done, bytes - done) / size * size;
      const size_t mixed = std::min<size_t>(16, (bytes - done) / size);
      if (vector_average_) {
        kernels_.average_texels(format_, source + done, pitch_, samples_, target + done, mixed);
      } else {
        for (size_t i = 0; i < mixed; ++i) resolve_texel(source + done + i * size, target + done + i * size);
      }
      done += mixed * size;
    }
  }

 private:
  void resolve_texel(const std::byte* source, std::byte* target) const {
    bool uniform = true;
    for (uint32_t sample = 1; uniform && sample < samples_; ++sample) {
      uniform = std::memcmp(source, source + sample * pitch_, format_.texel_bytes) == 0;
    }
    if (uniform) {
      std::memcpy(target, source, format_.texel_bytes);
    } else if (mode_ != VK_RESOLVE_MODE_AVERAGE_BIT) {
      std::memcpy(target, extreme_sample(source), format_.texel_bytes);
    } else if (format_.type == NumericType::Unorm) {
      average_codes(source, target);
    } else {
      average_values(source, target);
    }
  }

  // Minimum and maximum apply to depth and stencil, which have one channel; a stencil value orders as a float too.
  const std::byte* extreme_sample(const std::byte* source) const {
    const auto value = [this](const std::byte* texel) {
      const VkClearColorValue decoded = decode_texel(format_, texel);
      return format_.is_integer() ? static_cast<float>(decoded.uint32[0]) : decoded.float32[0];
    };
    const float sign = mode_ == VK_RESOLVE_MODE_MIN_BIT ? -1.0f : 1.0f;
    const std::byte* best = source;
    for (uint32_t sample = 1; sample < samples_; ++sample) {
      const std::byte* candidate = source + sample * pitch_;
      if (sign * value(candidate) > sign * value(best)) best = candidate;
    }
    return best;
  }

  uint64_t average_code(const Channel& channel, const std::byte* source) const {
    uint64_t sum = samples_ / 2;
    for (uint32_t sample = 0; sample < samples_; ++sample) sum += read_channel(channel, source + sample * pitch_);
    return sum / samples_;
  }

  void average_codes(const std::byte* source, std::byte* target) const {
    std::memset(target, 0, format_.texel_bytes);
    for (const Channel& channel : format_.channels) {
      if (channel.bits != 0) write_channel(channel, average_code(channel, source), target);
    }
  }

  void average_values(const std::byte* source, std::byte* target) const {
    VkClearColorValue mean{};
    for (uint32_t sample = 0; sample < samples_; ++sample) {
      const VkClearColorValue value = decode_texel(format_, source + sample * pitch_);
      for (size_t i = 0; i < 4; ++i) mean.float32[i] = with_canonical_nan(mean.float32[i] + value.float32[i] * weight_);
    }
    encode_texel(format_, mean, target);
  }

  const PixelKernels& kernels_ = pixel_kernels();
  const FormatInfo& format_;
  VkResolveModeFlagBits mode_;
  uint32_t samples_;
  size_t pitch_;
  float weight_ = 1.0f / static_cast<float>(samples_);
  bool byte_average_;
  bool vector_average_;
};

void resolve_runs(const RunResolver& resolver, const Surface& source, TexelPosition from, const Surface& target,
                  TexelPosition to, VkExtent2D extent) {
  for_each_run(target, {to.x, to.y, extent.width, extent.height}, [&](uint32_t x, uint32_t y, uint32_t count) {
    resolver.resolve(source.texel(x - to.x + from.x, y - to.y + from.y, from.slice), target.texel(x, y, to.slice),
                     count);
  });
}

}  // namespace

void resolve_rect(const Surface& source, TexelPosition from, const Surface& target, TexelPosition to, VkExtent2D extent,
                  VkResolveModeFlagBits mode) {
  if (mode == VK_RESOLVE_MODE_NONE) return;
  const bool combines = mode == VK_RESOLVE_MODE_MIN_BIT || mode == VK_RESOLVE_MODE_MAX_BIT ||
                        (mode == VK_RESOLVE_MODE_AVERAGE_BIT && !format_info(source.format).is_integer());
  if (!combines) return copy_rect(source, from, target, to, extent);
  if (source.is_sparse() || target.is_sparse()) [[unlikely]] {
    return for_each_block_piece(source, from, target, to, extent,
                                [mode](const auto&... piece) { resolve_rect(piece..., mode); });
  }

  const RunResolver resolver(source, mode);
  if (runs_agree(source, from, target, to)) return resolve_runs(resolver, source, from, target, to, extent);

  const StagingSurface staging(source, source.tiled);
  const TexelPosition staged = {from.x % 4, from.y % 4, 0};
  StagingSurface::for_each_piece(extent, [&](uint32_t x, uint32_t y, VkExtent2D piece) {
    resolve_runs(resolver, source, {from.x + x, from.y + y, from.slice}, staging.surface(), staged, piece);
    copy_rect(staging.surface(), staged, target, {to.x + x, to.y + y, to.slice}, piece);
  });
}

}  // namespace scoria
