#include "icd/resource/view_cache.h"

#include <bit>

#include "icd/base/chain.h"
#include "icd/resource/ycbcr_conversion.h"

namespace scoria::icd {
namespace {

Hash128 identity(const VkImageViewCreateInfo& info) {
  Hasher hasher;
  hasher.add(info.flags).add(info.viewType).add(info.format).add(info.components).add(info.subresourceRange);
  if (const auto* clamp = find_in_chain<VkImageViewMinLodCreateInfoEXT>(info.pNext)) {
    hasher.add(clamp->sType).add(std::bit_cast<uint32_t>(clamp->minLod));
  }
  if (const auto* sliced = find_in_chain<VkImageViewSlicedCreateInfoEXT>(info.pNext)) {
    hasher.add(sliced->sType).add(sliced->sliceOffset).add(sliced->sliceCount);
  }
  if (const auto* link = find_in_chain<VkSamplerYcbcrConversionInfo>(info.pNext); link && link->conversion) {
    const VkSamplerYcbcrConversionCreateInfo& conversion = from_handle(link->conversion)->info();
    hasher.add(conversion.ycbcrModel).add(conversion.ycbcrRange).add(conversion.components);
    hasher.add(conversion.xChromaOffset).add(conversion.yChromaOffset).add(conversion.chromaFilter);
  }
  return hasher.finish();
}

}  // namespace

const ImageView& ViewCache::obtain(const VkImageViewCreateInfo& info) {
  const std::lock_guard lock(mutex_);
  std::unique_ptr<ImageView>& view = views_[identity(info)];
  if (!view) view = std::make_unique<ImageView>(info);
  return *view;
}

}  // namespace scoria::icd
