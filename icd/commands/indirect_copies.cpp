// Copies whose regions lie in device memory. Shaders write those, so they may be garbage.
#include "core/common/error.h"
#include "core/image/transfer.h"
#include "icd/base/entry.h"
#include "icd/commands/indirect.h"
#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/resource/image_copy.h"

namespace scoria::icd {
namespace {

// `run` takes the executor, a Command and its number. Earlier work has ended by then.
template <typename Command, typename Run>
void record_copies(VkCommandBuffer commands, uint32_t count, const VkStridedDeviceAddressRangeKHR& range,
                   const Run& run) {
  const IndirectArray array{address_range(commands, range), static_cast<uint32_t>(range.stride), count};
  record(commands, [=](Executor& executor) {
    executor.await_issued();
    const uint32_t fitting = array.count(executor, sizeof(Command));
    for (uint32_t i = 0; i < fitting; ++i)
      run(executor, read_value<Command>(array.bytes, uint64_t{i} * array.stride), i);
  });
}

void upload(Executor& executor, const Image& image, VkImageSubresourceLayers layers,
            VkCopyMemoryToImageIndirectCommandKHR command) {
  // Layers name the slices of a 3D image.
  if (image.type() == VK_IMAGE_TYPE_3D) {
    command.imageOffset.z = static_cast<int32_t>(std::exchange(layers.baseArrayLayer, 0));
    command.imageExtent.depth = std::exchange(layers.layerCount, 1);
  }
  const std::span rows = executor.device().addresses().find(command.srcAddress, VK_WHOLE_SIZE);
  SurfaceCopy copy;
  try {
    copy = plan_upload(rows.data(), rows.size(), command.bufferRowLength, command.bufferImageHeight,
                       {image, layers, command.imageOffset}, command.imageExtent);
  } catch (const Error&) {
    return executor.report({Garbage::Address, rows.size() + 1, rows.size()});
  }
  executor.transfer_now({"copy", &copy.source, &copy.target}, [&] { copy.run(); });
}

}  // namespace

void entry::CmdCopyMemoryIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryIndirectInfoKHR* info) {
  using Command = VkCopyMemoryIndirectCommandKHR;
  name_command(commands, "vkCmdCopyMemoryIndirectKHR");
  record_copies<Command>(commands, info->copyCount, info->copyAddressRange,
                         [](Executor& executor, Command command, uint32_t) {
                           const std::span from = memory_at(executor, command.srcAddress, command.size);
                           const std::span to = memory_at(executor, command.dstAddress, from.size());
                           executor.transfer_now({"copy", nullptr, nullptr, from, to},
                                                 [&] { copy_memory(to.data(), from.data(), to.size()); });
                         });
}

void entry::CmdCopyMemoryToImageIndirectKHR(VkCommandBuffer commands, const VkCopyMemoryToImageIndirectInfoKHR* info) {
  using Command = VkCopyMemoryToImageIndirectCommandKHR;
  name_command(commands, "vkCmdCopyMemoryToImageIndirectKHR");
  const std::span layers = from_handle(commands)->copy(info->pImageSubresources, info->copyCount);
  record_copies<Command>(
      commands, info->copyCount, info->copyAddressRange,
      [layers, image = from_handle(info->dstImage)](Executor& executor, Command command, uint32_t i) {
        upload(executor, *image, layers[i], command);
      });
}

}  // namespace scoria::icd
