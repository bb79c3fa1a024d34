#include "icd/resource/buffer_view.h"

#include "icd/base/entry.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"

namespace scoria::icd {

BufferView::BufferView(const VkBufferViewCreateInfo& info) {
  const std::span<std::byte> range = from_handle(info.buffer)->range(info.offset, info.range);
  descriptor_ =
      jit::make_texel_buffer_descriptor(range.data(), range.size(), info.format, from_handle(info.buffer)->sparse());
}

VkResult entry::CreateBufferView(VkDevice device, const VkBufferViewCreateInfo* info,
                                 const VkAllocationCallbacks* callbacks, VkBufferView* view) {
  return create_child(device, callbacks, view, *info);
}

void entry::DestroyBufferView(VkDevice device, VkBufferView view, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, view);
}

}  // namespace scoria::icd
