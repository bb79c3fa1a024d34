// Markers: words that a queue writes as it passes them, which tell how far it got before a device loss.
#include <cstring>

#include "core/image/holes.h"
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/recording/executor.h"
#include "icd/resource/buffer.h"

namespace scoria::icd {
namespace {

void write_marker(VkCommandBuffer commands, VkPipelineStageFlags2 stage, std::span<std::byte> target, uint32_t marker) {
  if (target.size() < sizeof marker) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "a marker lies outside its buffer");
  record(commands, [=](Executor& executor) {
    (stage & ~VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT) != 0 ? executor.flush() : executor.await_issued();
    if (!is_hole(target.data())) std::memcpy(target.data(), &marker, sizeof marker);
  });
}

}  // namespace

void entry::CmdWriteMarkerToMemoryAMD(VkCommandBuffer commands, const VkMemoryMarkerInfoAMD* info) {
  write_marker(commands, info->stage, address_range(commands, info->dstRange), info->marker);
}

void entry::CmdWriteBufferMarker2AMD(VkCommandBuffer commands, VkPipelineStageFlags2 stage, VkBuffer buffer,
                                     VkDeviceSize offset, uint32_t marker) {
  write_marker(commands, stage, buffer_range(buffer, offset), marker);
}

void entry::CmdWriteBufferMarkerAMD(VkCommandBuffer commands, VkPipelineStageFlagBits stage, VkBuffer buffer,
                                    VkDeviceSize offset, uint32_t marker) {
  CmdWriteBufferMarker2AMD(commands, stage, buffer, offset, marker);
}

}  // namespace scoria::icd
