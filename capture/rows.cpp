#include "capture/rows.h"

#include "core/format/format.h"

namespace scoria::capture {

static_assert(kFragmentHeadBytes == 21 && sizeof(ShapeRow) == 28, "the columns below leave no room for padding");

std::string Plane::slot() const {
  if (is_color()) return "color" + std::to_string(target);
  return target == kDepthTarget ? "depth" : "stencil";
}

PassLayout::PassLayout(const raster::RenderTargets& targets)
    : area{static_cast<uint32_t>(targets.area.offset.x), static_cast<uint32_t>(targets.area.offset.y),
           targets.area.extent.width, targets.area.extent.height},
      layers(targets.layers),
      has_rates(targets.rates.surface.base != nullptr) {
  for (uint32_t target = 0; target < kTargetCount; ++target) {
    const raster::Attachment& attachment = target < kDepthTarget    ? targets.colors[target]
                                           : target == kDepthTarget ? targets.depth
                                                                    : targets.stencil;
    if (attachment.surface.base == nullptr) continue;
    const uint32_t after = row_bytes + (target < kDepthTarget ? kOutputBytes : 0);
    planes.push_back({target, &attachment, attachment.surface.texel_bytes, attachment.samples(), row_bytes, after,
                      !format_info(attachment.surface.format).is_integer()});
    row_bytes = after + attachment.surface.texel_bytes;
  }
}

std::vector<Column> PassLayout::fragment_columns() const {
  std::vector<Column> columns = {{"x", 2},        {"y", 2},         {"layer", 2}, {"sample", 1}, {"fate", 1},
                                 {"instance", 4}, {"primitive", 4}, {"depth", 4}, {"flags", 1}};
  for (const Plane& plane : planes) {
    if (plane.is_color()) columns.push_back({plane.slot() + ".output", kOutputBytes});
    columns.push_back({plane.slot() + ".after", plane.texel_bytes});
  }
  return columns;
}

std::vector<Column> PassLayout::shape_columns() { return {{"points", 24}, {"layer", 2}, {"corners", 1}, {"flags", 1}}; }

}  // namespace scoria::capture
