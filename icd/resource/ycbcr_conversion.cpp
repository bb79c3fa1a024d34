#include "icd/resource/ycbcr_conversion.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"

namespace scoria::icd {

VkResult entry::CreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo* info,
                                             const VkAllocationCallbacks* callbacks,
                                             VkSamplerYcbcrConversion* conversion) {
  return create_child(device, callbacks, conversion, *info);
}

void entry::DestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion conversion,
                                          const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, conversion);
}

}  // namespace scoria::icd
