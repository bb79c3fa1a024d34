// Markers: words that a queue writes as it passes them, which tell how far it got before a device loss.
#include <cstring>

#include "icd/base/entry.h"
#include "icd/recording/executor.h"
#include "icd/resource/buffer.h"

namespace scoria::icd {

void entry::CmdWriteBufferMarker2AMD(VkCommandBuffer commands, VkPipelineStageFlags2 stage, VkBuffer buffer,
                                     VkDeviceSize offset, uint32_t marker) {
  const std::span<std::byte> target = from_handle(buffer)->range(offset, sizeof marker);
  if (target.size() != sizeof marker) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a marker lies outside its buffer");
  record(commands, [=](Executor& executor) {
    (stage & ~VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT) != 0 ? executor.flush() : executor.await_issued();
    std::memcpy(target.data(), &marker, sizeof marker);
  });
}

void entry::CmdWriteBufferMarkerAMD(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkBuffer buffer,
                                    VkDeviceSize offset, uint32_t marker) {
  CmdWriteBufferMarker2AMD(commands, stage, buffer, offset, marker);
}

}  // namespace scoria::icd
