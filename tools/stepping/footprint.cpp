#include "tools/stepping/footprint.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "shader_jit/ir/reflection.h"
#include "tools/inspect/field_lookup.h"
#include "tools/inspect/members.h"

namespace scoria::tools {
namespace {

using ir::ImageDim;

// The rows of SiteKind::Sample.
enum Row : uint8_t { kX = 0, kLayer = 3, kReference = 4, kLevel = 5, kOffset = 6, kSampler = 9 };

using Place = std::array<int64_t, 3>;

int64_t floor_of(double value) {
  return std::isnan(value) ? 0 : static_cast<int64_t>(std::floor(std::clamp(value, -1e15, 1e15)));
}

// The result lies outside for the border.
int64_t wrapped(int64_t i, int64_t size, const std::string& mode) {
  const auto mirror = [](int64_t n) { return n >= 0 ? n : -1 - n; };
  const auto modulo = [](int64_t n, int64_t by) { return (n % by + by) % by; };
  if (mode == "REPEAT") return modulo(i, size);
  if (mode == "MIRRORED_REPEAT") return size - 1 - mirror(modulo(i, 2 * size) - size);
  if (mode == "CLAMP_TO_BORDER") return i;
  return std::clamp<int64_t>(mode == "CLAMP_TO_EDGE" ? i : mirror(i), 0, size - 1);
}

// Turns a direction into coordinates on a face, and returns the face.
int64_t project_on_cube(std::array<double, 3>& at) {
  const auto [x, y, z] = at;
  const int axis = std::abs(z) >= std::max(std::abs(x), std::abs(y)) ? 2 : std::abs(y) >= std::abs(x) ? 1 : 0;
  const double major = at[axis];
  const double sign = major < 0 ? -1 : 1;
  const double s = axis == 0 ? -sign * z : axis == 1 ? x : sign * x;
  const double t = axis == 1 ? sign * z : -y;
  at = {s / std::abs(major) / 2 + 0.5, t / std::abs(major) / 2 + 0.5, 0};
  return 2 * axis + (major < 0 ? 1 : 0);
}

class Access {
 public:
  Access(const Report& report, uint32_t lane)
      : report_(report),
        lane_(lane),
        dim_(static_cast<ImageDim>(report.site.detail & ~(jit::Site::kArrayed | jit::Site::kIntegerCoordinates))),
        is_arrayed_((report.site.detail & jit::Site::kArrayed) != 0),
        is_exact_((report.site.detail & jit::Site::kIntegerCoordinates) != 0),
        axes_(dim_ == ImageDim::D1 || dim_ == ImageDim::Buffer                 ? 1
              : dim_ == ImageDim::D3 || (dim_ == ImageDim::Cube && !is_exact_) ? 3
                                                                               : 2),
        origin_(report.resources.image_at(report.scalar)) {}

  Json describe() {
    Json result = Json::object();
    if (origin_.binding != nullptr) {
      result = {{"set", origin_.binding->set},
                {"binding", origin_.binding->binding},
                {"index", origin_.element->index},
                {"name", origin_.element->name}};
    }
    for (int axis = 0; axis < axes_; ++axis) result["coordinates"].push_back(value(kX + axis));
    if (has_layer()) result["coordinates"].push_back(value(kLayer));
    result["level"] = value(kLevel);
    if (!report_.site.types().empty()) result["reference"] = value(kReference);
    const capture::Fields* const sampler = report_.resources.sampler_at(word(kSampler));
    if (origin_.image != nullptr && is_exact_ && dim_ != ImageDim::Subpass) {
      add_texel(word(kLevel), {integer(kX) + integer(kOffset), axes_ > 1 ? integer(kX + 1) + integer(kOffset + 1) : 0,
                               axes_ > 2     ? integer(kX + 2) + integer(kOffset + 2)
                               : has_layer() ? integer(kLayer)
                                             : 0});
    } else if (origin_.image != nullptr && sampler != nullptr) {
      add_levels(FieldLookup(*sampler));
    }
    result["texels"] = std::move(texels_);
    return result;
  }

 private:
  uint32_t word(int row) const { return report_.probe.row(row)[lane_]; }
  int64_t integer(int row) const { return static_cast<int32_t>(word(row)); }
  double real(int row) const { return std::bit_cast<float>(word(row)); }
  Json value(int row) const { return number_to_json(is_exact_ ? 'i' : 'f', 4, word(row)); }
  bool has_layer() const { return is_arrayed_ || (is_exact_ && dim_ == ImageDim::Cube); }

  void add_texel(uint32_t level, const Place& at) {
    Json texel = {{"level", level}, {"x", at[0]}, {"y", at[1]}, {"layer", at[2]}};
    const std::vector<Surface>& levels = origin_.image->levels;
    if (const Surface* s = level < levels.size() ? &levels[level] : nullptr;
        s != nullptr && std::ranges::min(at) >= 0 && at[0] < s->width && at[1] < s->height && at[2] < s->slices) {
      const std::byte* const bytes =
          s->texel(static_cast<uint32_t>(at[0]), static_cast<uint32_t>(at[1]), static_cast<uint32_t>(at[2]));
      texel["value"] = texel_to_json(format_info(s->format), reinterpret_cast<const uint8_t*>(bytes));
    }
    if (std::find(texels_.begin(), texels_.end(), texel) == texels_.end()) texels_.push_back(std::move(texel));
  }

  void add_levels(const FieldLookup& sampler) {
    const bool gathers = report_.site.text() == "gather";
    const double level = std::isnan(real(kLevel))
                             ? 0
                             : std::clamp(real(kLevel), 0.0, static_cast<double>(origin_.image->levels.size() - 1));
    // At level 0 it is not known which of the two filters ran.
    const bool is_linear =
        gathers || sampler.text("minFilter") != "NEAREST" || (level == 0 && sampler.text("magFilter") != "NEAREST");
    const bool blends = sampler.text("mipmapMode") == "LINEAR";
    const auto first = static_cast<uint32_t>(blends ? std::floor(level) : std::ceil(level + 0.5) - 1);
    add_level(sampler, first, is_linear);
    if (blends && level > first) add_level(sampler, first + 1, is_linear);
  }

  void add_level(const FieldLookup& sampler, uint32_t level, bool is_linear) {
    const Surface& surface = origin_.image->levels[level];
    const bool is_cube = dim_ == ImageDim::Cube;
    std::array<double, 3> at = {real(kX), real(kX + 1), real(kX + 2)};
    const int64_t faces = is_cube ? 6 : 1;
    int64_t slice = is_arrayed_ ? std::clamp<int64_t>(floor_of(std::nearbyint(real(kLayer))), 0,
                                                      std::max<int64_t>(surface.slices / faces - 1, 0)) *
                                      faces
                                : 0;
    if (is_cube) slice += project_on_cube(at);
    const int axes = is_cube ? 2 : axes_;
    const Place sizes = {surface.width, surface.height, surface.slices};
    for (int corner = 0; corner < (is_linear ? 1 << axes : 1); ++corner) {
      Place texel = {0, 0, slice};
      for (int axis = 0; axis < axes; ++axis) {
        const double scaled =
            at[axis] * (sampler.flag("unnormalizedCoordinates") ? 1 : static_cast<double>(sizes[axis]));
        const int64_t i = floor_of(scaled - (is_linear ? 0.5 : 0)) + (corner >> axis & 1) + integer(kOffset + axis);
        texel[axis] =
            wrapped(i, sizes[axis], is_cube ? "CLAMP_TO_EDGE" : sampler.text(std::string("addressMode") + "UVW"[axis]));
      }
      add_texel(level, texel);
    }
  }

  const Report& report_;
  uint32_t lane_;
  ImageDim dim_;
  bool is_arrayed_;
  bool is_exact_;
  int axes_;
  Resources::Origin origin_;
  Json texels_ = Json::array();
};

}  // namespace

Json describe_access(const Report& report, uint32_t lane) { return Access(report, lane).describe(); }

}  // namespace scoria::tools
