// The loop of vkBindBufferMemory2 and vkBindImageMemory2.
#pragma once

#include <span>

#include "core/base/log.h"
#include "core/common/error.h"
#include "icd/base/chain.h"

namespace scoria::icd {

// A binding that fails does not stop the others, and each may report its own result.
template <typename Info, typename Bind>
VkResult bind_each(std::span<const Info> infos, Bind bind) {
  VkResult overall = VK_SUCCESS;
  for (const Info& info : infos) {
    VkResult result = VK_SUCCESS;
    try {
      bind(info);
    } catch (const Error& error) {
      log_message(LogLevel::Error, "%s", error.what());
      overall = result = error.result();
    }
    if (const auto* status = find_in_chain<VkBindMemoryStatus>(info.pNext)) *status->pResult = result;
  }
  return overall;
}

}  // namespace scoria::icd
