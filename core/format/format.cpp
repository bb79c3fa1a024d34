#include "core/format/format.h"

#include <algorithm>

namespace scoria {
namespace {

constexpr FormatInfo kRegistryRows[] = {
    {},
#include "core/format_table.inc"
};

constexpr auto kFormats = [] {
  auto rows = std::to_array(kRegistryRows);
  std::sort(rows.begin(), rows.end(), [](const FormatInfo& a, const FormatInfo& b) { return a.format < b.format; });
  return rows;
}();

}  // namespace

const FormatInfo& format_info(VkFormat format) {
  // The formats of Vulkan 1.0 are numbered without gaps.
  const auto index = static_cast<uint32_t>(format);
  if (index < kFormats.size() && kFormats[index].format == format) return kFormats[index];
  const auto* row = std::lower_bound(kFormats.begin(), kFormats.end(), format,
                                     [](const FormatInfo& info, VkFormat wanted) { return info.format < wanted; });
  return row != kFormats.end() && row->format == format ? *row : kFormats[0];
}

std::span<const FormatInfo> all_formats() { return std::span(kFormats).subspan(1); }

}  // namespace scoria
