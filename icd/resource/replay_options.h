// Where an object's addresses come from when descriptors or device addresses are captured, or replayed.
#pragma once

#include <cstring>

#include "core/os/host_pages.h"
#include "icd/base/chain.h"

namespace scoria::icd {

// `next` is the pNext of the object's create info. The captured data of every object is one address.
inline PageOptions replay_options(bool replayable, const void* next) {
  PageOptions options = {.replayable = replayable};
  const auto* data = find_in_chain<VkOpaqueCaptureDescriptorDataCreateInfoEXT>(next);
  if (data && data->opaqueCaptureDescriptorData) {
    std::memcpy(&options.address, data->opaqueCaptureDescriptorData, sizeof options.address);
  }
  const auto* buffer = find_in_chain<VkBufferOpaqueCaptureAddressCreateInfo>(next);
  if (buffer && buffer->opaqueCaptureAddress != 0) options.address = buffer->opaqueCaptureAddress;
  return options;
}

}  // namespace scoria::icd
