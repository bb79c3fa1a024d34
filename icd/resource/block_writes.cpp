#include "icd/resource/block_writes.h"

#include <atomic>
#include <mutex>
#include <utility>

#include "icd/base/failure.h"
#include "icd/resource/image.h"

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

bool BlockWrites::are_possible() { return any_live.load(std::memory_order_relaxed); }

void BlockWrites::decode() const {
  if (!are_possible()) return;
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

void decode_zeroed_blocks(const Image& image, VkImageLayout old_layout) {
  if (old_layout != VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT) return;
  for (uint32_t level = 0; level < image.layout().shape().levels; ++level) {
    decode_copied_blocks(image, level, {}, {UINT32_MAX, UINT32_MAX, UINT32_MAX});
  }
}

}  // namespace scoria::icd
