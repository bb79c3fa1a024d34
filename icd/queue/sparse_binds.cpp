#include "icd/queue/sparse_binds.h"

#include "core/common/error.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/resource/sparse_image.h"

namespace scoria::icd {

std::vector<SparseBind> read_binds(const VkBindSparseInfo& info) {
  std::vector<SparseBind> binds;
  const auto add = [&](SparseRange* range, uint64_t offset, uint64_t size, VkDeviceMemory memory, uint64_t from) {
    if (!range) throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "vkQueueBindSparse names a resource that is not sparse");
    SparseBind& bind = binds.emplace_back(range->bind_of(offset, size));
    if (memory) bind.pages = from_handle(memory)->pages_to_bind(from, bind.size);
  };
  const auto add_opaque = [&](SparseRange* range, std::span<const VkSparseMemoryBind> given) {
    for (const VkSparseMemoryBind& bind : given)
      add(range, bind.resourceOffset, bind.size, bind.memory, bind.memoryOffset);
  };
  for (const auto& buffer : std::span(info.pBufferBinds, info.bufferBindCount)) {
    add_opaque(from_handle(buffer.buffer)->sparse(), {buffer.pBinds, buffer.bindCount});
  }
  for (const auto& image : std::span(info.pImageOpaqueBinds, info.imageOpaqueBindCount)) {
    add_opaque(from_handle(image.image)->sparse(), {image.pBinds, image.bindCount});
  }
  for (const auto& given : std::span(info.pImageBinds, info.imageBindCount)) {
    const Image& image = *from_handle(given.image);
    for (const VkSparseImageMemoryBind& bind : std::span(given.pBinds, given.bindCount)) {
      uint64_t from = bind.memoryOffset;
      for_each_block_row(image, bind, [&](uint64_t offset, uint64_t size) {
        add(image.sparse(), offset, size, bind.memory, std::exchange(from, from + size));
      });
    }
  }
  return binds;
}

}  // namespace scoria::icd
