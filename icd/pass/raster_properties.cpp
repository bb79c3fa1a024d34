// The lists of shading rates and sample grids that the device offers.
#include <array>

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

void entry::GetPhysicalDeviceMultisamplePropertiesEXT(VkPhysicalDevice, VkSampleCountFlagBits samples,
                                                      VkMultisamplePropertiesEXT* properties) {
  const uint32_t side = (samples & kImageSampleCounts) != 0 ? 1 : 0;
  properties->maxSampleLocationGridSize = {side, side};
}

}  // namespace scoria::icd
