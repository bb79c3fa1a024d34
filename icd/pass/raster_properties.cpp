// The lists of shading rates and sample grids that the device offers.
#include <array>
#include <vector>

#include "icd/base/entry.h"
#include "icd/base/enumeration.h"
#include "icd/resource/format_support.h"

namespace scoria::icd {

VkResult entry::GetPhysicalDeviceFragmentShadingRatesKHR(VkPhysicalDevice, uint32_t* count,
                                                         VkPhysicalDeviceFragmentShadingRateKHR* rates) {
  static constexpr std::array<VkExtent2D, 4> kSizes = {{{2, 2}, {2, 1}, {1, 2}, {1, 1}}};
  return enumerate(kSizes, count, rates, [](VkExtent2D size, VkPhysicalDeviceFragmentShadingRateKHR& rate) {
    rate.fragmentSize = size;
    rate.sampleCounts = size.width * size.height == 1 ? ~0u : kImageSampleCounts;
  });
}

// A depth attachment has all the samples, and a colour attachment as many or fewer.
VkResult entry::GetPhysicalDeviceSupportedFramebufferMixedSamplesCombinationsNV(
    VkPhysicalDevice, uint32_t* count, VkFramebufferMixedSamplesCombinationNV* combinations) {
  std::vector<VkFramebufferMixedSamplesCombinationNV> all;
  for (const auto mode : {VK_COVERAGE_REDUCTION_MODE_MERGE_NV, VK_COVERAGE_REDUCTION_MODE_TRUNCATE_NV}) {
    for (uint32_t samples = 1; samples & kImageSampleCounts; samples *= 2) {
      for (uint32_t colors = 0; colors <= samples; colors = std::max(2 * colors, 1u)) {
        for (const uint32_t depths : {0u, samples}) {
          all.push_back({{}, nullptr, mode, static_cast<VkSampleCountFlagBits>(samples), depths, colors});
        }
      }
    }
  }
  return enumerate(all, count, combinations, [](const auto& item, auto& out) {
    out = {out.sType,        out.pNext, item.coverageReductionMode, item.rasterizationSamples, item.depthStencilSamples,
           item.colorSamples};
  });
}

void entry::GetPhysicalDeviceMultisamplePropertiesEXT(VkPhysicalDevice, VkSampleCountFlagBits samples,
                                                      VkMultisamplePropertiesEXT* properties) {
  const uint32_t side = (samples & kImageSampleCounts) != 0 ? 1 : 0;
  properties->maxSampleLocationGridSize = {side, side};
}

}  // namespace scoria::icd
