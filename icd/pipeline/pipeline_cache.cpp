#include "icd/pipeline/pipeline_cache.h"

#include <cstring>

#include "core/base/log.h"
#include "icd/base/entry.h"
#include "icd/device/capabilities.h"
#include "icd/device/device.h"

namespace scoria::icd {
namespace {

using Header = VkPipelineCacheHeaderVersionOne;

Header current_header() {
  auto chain = make_structure<VkPhysicalDeviceProperties2>();
  fill_properties(chain);
  Header header{sizeof(Header), VK_PIPELINE_CACHE_HEADER_VERSION_ONE, chain.properties.vendorID,
                chain.properties.deviceID};
  std::memcpy(header.pipelineCacheUUID, chain.properties.pipelineCacheUUID, VK_UUID_SIZE);
  return header;
}

}  // namespace

PipelineCache::PipelineCache(const VkPipelineCacheCreateInfo& info) {
  if (info.initialDataSize == 0) return;
  const std::span data(static_cast<const std::byte*>(info.pInitialData), info.initialDataSize);
  const Header header = current_header();
  const bool ours = data.size() >= sizeof header && std::memcmp(data.data(), &header, sizeof header) == 0;
  if (!ours || !store_->load(data.subspan(sizeof header))) {
    log_message(LogLevel::Info, "ignoring pipeline cache data that is stale or damaged");
  }
}

VkResult entry::CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                                    const VkAllocationCallbacks* callbacks, VkPipelineCache* cache) {
  return create_child(device, callbacks, cache, *info);
}

void entry::DestroyPipelineCache(VkDevice device, VkPipelineCache cache, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, cache);
}

VkResult entry::GetPipelineCacheData(VkDevice, VkPipelineCache cache, size_t* size, void* data) {
  jit::CodeStore& store = *from_handle(cache)->store();
  if (!data) {
    *size = sizeof(Header) + store.serialised_size();
    return VK_SUCCESS;
  }
  if (*size < sizeof(Header)) {
    *size = 0;
    return VK_INCOMPLETE;
  }
  const Header header = current_header();
  std::memcpy(data, &header, sizeof header);
  const auto written = store.serialise(std::span(static_cast<std::byte*>(data), *size).subspan(sizeof header));
  *size = sizeof header + written.bytes;
  return written.complete ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult entry::MergePipelineCaches(VkDevice, VkPipelineCache target, uint32_t count, const VkPipelineCache* sources) {
  for (VkPipelineCache source : std::span(sources, count))
    from_handle(target)->store()->merge(*from_handle(source)->store());
  return VK_SUCCESS;
}

}  // namespace scoria::icd
