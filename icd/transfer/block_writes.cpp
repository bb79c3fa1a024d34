#include "icd/transfer/block_writes.h"

#include <atomic>
#include <mutex>
#include <span>
#include <utility>

#include "icd/base/chain.h"
#include "icd/base/failure.h"
#include "icd/command/executor.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

// Held while blocks are decoded. A queue may take a flag that another has raised; the other then waits here for that
// decode to end. And of two decodes of one block, the later reads the later bytes.
std::mutex decode_mutex;
std::vector<const BlockView*>* live_views = nullptr;  // null when empty, so that nothing is left to destroy at exit
std::atomic<bool> any_live = false;

}  // namespace

BlockView::BlockView(const Image& image, uint32_t level, uint32_t first_slice, uint32_t slice_count, uint32_t& written)
    : image_(image), level_(level), first_slice_(first_slice), slice_count_(slice_count), written_(written) {
  const std::lock_guard lock(decode_mutex);
  if (live_views) {
    live_views->push_back(this);
  } else {
    live_views = new std::vector<const BlockView*>{this};
  }
  any_live = true;
}

BlockView::~BlockView() {
  const std::lock_guard lock(decode_mutex);
  std::erase(*live_views, this);
  if (!live_views->empty()) return;
  delete std::exchange(live_views, nullptr);
  any_live = false;
}

void BlockView::decode(const VkRect2D& area) const {
  image_.decode(level_, {static_cast<uint32_t>(area.offset.x), static_cast<uint32_t>(area.offset.y), first_slice_},
                {area.extent.width, area.extent.height, slice_count_});
}

void BlockWrites::decode() const {
  if (!any_live.load(std::memory_order_relaxed)) return;
  const std::lock_guard lock(decode_mutex);
  for (const Attached& attached : attached_) attached.view->decode(attached.area);
  if (!live_views) return;
  for (const BlockView* view : *live_views) {
    const std::atomic_ref<uint32_t> written(view->written_);
    if (written.load() != 0 && written.exchange(0) != 0) view->decode({{0, 0}, {UINT32_MAX, UINT32_MAX}});
  }
}

void BlockWrites::abandon() noexcept {
  detach_all();
  // Each attempt that fails has cleared a flag.
  while (true) {
    try {
      return decode();
    } catch (...) {
      report_current_exception();
    }
  }
}

void decode_copied_blocks(const Image& image, uint32_t level, TexelPosition origin, VkExtent3D extent) {
  std::unique_lock lock(decode_mutex, std::defer_lock);
  if (image.views_write_blocks()) lock.lock();
  image.decode(level, origin, extent);
}

namespace {

// Leaving the layout in which they were written has decoded the blocks of an image in one of these.
bool excludes_view_writes(VkImageLayout layout) {
  return layout == VK_IMAGE_LAYOUT_UNDEFINED || layout == VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL ||
         layout == VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL || layout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL ||
         layout == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
}

}  // namespace

void record_view_write_decode(VkCommandBuffer commands, VkImage handle, VkImageLayout old_layout,
                              const VkImageSubresourceRange& range) {
  const Image* image = from_handle(handle);
  if (!image || !image->views_write_blocks() || excludes_view_writes(old_layout)) return;
  record(commands, [image, range] {
    const bool volume = image->type() == VK_IMAGE_TYPE_3D;
    const uint32_t levels = image->layout().shape().levels;
    for (uint32_t level = range.baseMipLevel; level < levels && level - range.baseMipLevel < range.levelCount;
         ++level) {
      image->decode(level, {0, 0, volume ? 0 : range.baseArrayLayer},
                    {UINT32_MAX, UINT32_MAX, volume ? UINT32_MAX : range.layerCount});
    }
  });
}

}  // namespace scoria::icd
