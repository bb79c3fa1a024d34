// The two-call idiom of Vulkan's queries: count the items, then fill in as many as fit.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>
#include <iterator>

namespace scoria::icd {

// `store(item, out)` fills in one element, so that it can keep that element's sType and pNext.
template <typename Range, typename Out, typename Store>
VkResult enumerate(const Range& items, uint32_t* count, Out* out, Store store) {
  const auto available = static_cast<uint32_t>(std::size(items));
  *count = out ? std::min(*count, available) : available;
  if (!out) return VK_SUCCESS;
  for (uint32_t i = 0; i < *count; ++i) store(std::data(items)[i], out[i]);
  return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

template <typename Range, typename Out>
VkResult enumerate(const Range& items, uint32_t* count, Out* out) {
  return enumerate(items, count, out, [](const auto& item, Out& element) { element = item; });
}

}  // namespace scoria::icd
