#include "icd/wsi/swapchain.h"

#include <algorithm>
#include <string>
#include <thread>

#include "core/base/log.h"
#include "core/base/settings.h"
#include "core/format/format.h"
#include "icd/base/entry.h"
#include "icd/base/failure.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/queue/queue.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"
#include "icd/wsi/window_surface.h"

namespace scoria::icd {
namespace {

VkImageCreateInfo image_info(const VkSwapchainCreateInfoKHR& swapchain) {
  auto info = make_structure<VkImageCreateInfo>();
  info.imageType = VK_IMAGE_TYPE_2D;
  info.format = swapchain.imageFormat;
  info.extent = {swapchain.imageExtent.width, swapchain.imageExtent.height, 1};
  info.mipLevels = 1;
  info.arrayLayers = swapchain.imageArrayLayers;
  info.samples = VK_SAMPLE_COUNT_1_BIT;
  info.tiling = VK_IMAGE_TILING_OPTIMAL;
  info.usage = swapchain.imageUsage;
  return info;
}

// A lost device outranks a lost surface, which outranks a resized one.
VkResult worse(VkResult a, VkResult b) {
  for (const VkResult result : {VK_ERROR_DEVICE_LOST, VK_ERROR_SURFACE_LOST_KHR}) {
    if (a == result || b == result) return result;
  }
  return a != VK_SUCCESS ? a : b;
}

}  // namespace

Swapchain::Slot::Slot(const VkImageCreateInfo& info, uint64_t ticket)
    : image(info), memory(image.layout().size()), free_since(ticket) {
  image.bind(memory.data());
}

Swapchain::Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info) : device_(device), mode_(info.presentMode) {
  const Window& window = window_of(info.surface);
  const std::vector<VkFormat> formats = window.formats();
  if (std::ranges::find(formats, info.imageFormat) == formats.end()) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED,
                std::string("the surface cannot show the format ") + format_info(info.imageFormat).name);
  }
  do {
    handles_.push_back(to_handle(&slots_.emplace_back(image_info(info), next_ticket_++).image));
  } while (slots_.size() < info.minImageCount);
  presenter_ = window.make_presenter(info);
  const std::optional<double> chosen = settings().refresh_rate;
  const double hertz = chosen ? *chosen : presenter_->refresh_rate();
  if (hertz > 0) log_message(LogLevel::Info, "FIFO presents are paced at %.0f Hz", hertz);
  pacer_ = FramePacer(hertz);
}

Swapchain::~Swapchain() {
  device_.wait([this] { return queued_presents_ == 0; });
  // A lost device ends that wait early, and drops the presents that have not begun.
  const std::lock_guard finished(presenter_mutex_);
}

Swapchain::Slot& Swapchain::slot(uint32_t index) {
  if (index < slots_.size()) return slots_[index];
  throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "the swapchain has no image " + std::to_string(index));
}

VkResult Swapchain::acquire(uint64_t timeout_ns, uint32_t& index) {
  const auto oldest = [this] {
    return std::ranges::min_element(slots_, {}, [](const Slot& slot) { return slot.free_since.load(); });
  };
  // A resize is found in the background. A program that holds images learns of it without losing the frame it began.
  const auto outlook = [this] {
    const VkResult status = status_;
    return status == VK_ERROR_OUT_OF_DATE_KHR && held_images_ != 0 ? VK_SUBOPTIMAL_KHR : status;
  };
  const VkResult waited = device_.wait([&] { return outlook() < 0 || oldest()->free_since != kInUse; }, timeout_ns);
  if (waited != VK_SUCCESS) return waited == VK_TIMEOUT && timeout_ns == 0 ? VK_NOT_READY : waited;
  const VkResult result = outlook();
  if (result < 0) return result;
  const auto taken = oldest();
  taken->free_since = kInUse;
  index = static_cast<uint32_t>(taken - slots_.begin());
  ++held_images_;
  return result;
}

std::function<void()> Swapchain::present_work(uint32_t index, uint64_t id) {
  return [this, &shown = slot(index), id] { show(shown, id); };
}

void Swapchain::begin_present() noexcept {
  --held_images_;
  ++queued_presents_;
}

void Swapchain::cancel_present() noexcept {
  --queued_presents_;
  ++held_images_;
}

VkResult Swapchain::finish_present() {
  const VkResult waited =
      presenter_->must_present_in_call() ? device_.wait([this] { return queued_presents_ == 0; }) : VK_SUCCESS;
  return worse(waited, status_);
}

FramePacer::Clock::duration Swapchain::pace(const VkPresentModeKHR* mode) {
  if (mode) mode_ = *mode;
  if (mode_ != VK_PRESENT_MODE_FIFO_KHR && mode_ != VK_PRESENT_MODE_FIFO_RELAXED_KHR) return {};
  return pacer_.wait_after_present(FramePacer::Clock::now());
}

void Swapchain::release(uint32_t index) {
  slot(index).free_since = next_ticket_++;
  --held_images_;
}

VkResult Swapchain::wait_for_present(uint64_t id, uint64_t timeout_ns) {
  const VkResult waited = device_.wait([&] { return shown_id_ >= id || status_ != VK_SUCCESS; }, timeout_ns);
  return waited != VK_SUCCESS || shown_id_ >= id ? waited : status_.load();
}

void Swapchain::show(Slot& slot, uint64_t id) noexcept {
  Monitor& monitor = device_.monitor();  // the swapchain may be destroyed as soon as nothing is queued
  {
    const std::lock_guard lock(presenter_mutex_);
    try {
      tell_observers(&ObjectObserver::presenting, slot.image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0));
      status_ = worse(status_, presenter_->present(slot.image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0)));
    } catch (...) {
      // The frame is lost. Programs answer this result with a new swapchain, whose creation can report the cause.
      report_current_exception();
      status_ = worse(status_, VK_ERROR_OUT_OF_DATE_KHR);
    }
    if (status_ == VK_SUCCESS && id > shown_id_) shown_id_ = id;
    slot.free_since = next_ticket_++;
    --queued_presents_;
  }
  monitor.notify();
}

VkResult entry::CreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                                   const VkAllocationCallbacks* callbacks, VkSwapchainKHR* swapchain) {
  return create_child(device, callbacks, swapchain, *from_handle(device), *info);
}

void entry::DestroySwapchainKHR(VkDevice device, VkSwapchainKHR swapchain, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, swapchain);
}

VkResult entry::GetSwapchainImagesKHR(VkDevice, VkSwapchainKHR swapchain, uint32_t* count, VkImage* images) {
  return enumerate(from_handle(swapchain)->images(), count, images);
}

VkResult entry::AcquireNextImageKHR(VkDevice, VkSwapchainKHR swapchain, uint64_t timeout_ns, VkSemaphore semaphore,
                                    VkFence fence, uint32_t* index) {
  const VkResult result = from_handle(swapchain)->acquire(timeout_ns, *index);
  if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR) return result;
  if (semaphore) from_handle(semaphore)->signal();
  if (fence) from_handle(fence)->signal();
  return result;
}

VkResult entry::AcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR* info, uint32_t* index) {
  return AcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

// All is queued in one step, so that running out of memory leaves the semaphores and images as they were.
VkResult entry::QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR* info) {
  const std::span swapchains(info->pSwapchains, info->swapchainCount);
  const uint64_t* ids = nullptr;
  if (const auto* given = find_in_chain<VkPresentIdKHR>(info->pNext)) ids = given->pPresentIds;
  if (const auto* given = find_in_chain<VkPresentId2KHR>(info->pNext)) ids = given->pPresentIds;
  const auto* fences = find_in_chain<VkSwapchainPresentFenceInfoKHR>(info->pNext);
  std::list<Batch> batches(1);
  for (VkSemaphore semaphore : std::span(info->pWaitSemaphores, info->waitSemaphoreCount)) {
    batches.front().waits.push_back({from_handle(semaphore), 0});
  }
  for (size_t i = 0; i < swapchains.size(); ++i) {
    Batch& batch = batches.emplace_back();
    const uint64_t id = ids ? ids[i] : 0;
    batch.work = from_handle(swapchains[i])->present_work(info->pImageIndices[i], id);
    batch.fence = fences ? from_handle(fences->pFences[i]) : nullptr;
  }

  VkResult submitted = VK_SUCCESS;
  for (VkSwapchainKHR swapchain : swapchains) from_handle(swapchain)->begin_present();
  try {
    submitted = from_handle(queue)->submit(batches);
  } catch (...) {
    for (VkSwapchainKHR swapchain : swapchains) from_handle(swapchain)->cancel_present();
    throw;
  }
  const auto* modes = find_in_chain<VkSwapchainPresentModeInfoKHR>(info->pNext);
  FramePacer::Clock::duration pause{};
  VkResult overall = submitted;
  for (size_t i = 0; i < swapchains.size(); ++i) {
    const VkResult result = worse(submitted, from_handle(swapchains[i])->finish_present());
    if (info->pResults) info->pResults[i] = result;
    overall = worse(overall, result);
    pause = std::max(pause, from_handle(swapchains[i])->pace(modes ? &modes->pPresentModes[i] : nullptr));
  }
  // The application waits, and not the queue, whose other work goes on.
  std::this_thread::sleep_for(pause);
  return overall;
}

VkResult entry::ReleaseSwapchainImagesKHR(VkDevice, const VkReleaseSwapchainImagesInfoKHR* info) {
  for (const uint32_t index : std::span(info->pImageIndices, info->imageIndexCount)) {
    from_handle(info->swapchain)->release(index);
  }
  return VK_SUCCESS;
}

VkResult entry::WaitForPresentKHR(VkDevice, VkSwapchainKHR swapchain, uint64_t id, uint64_t timeout_ns) {
  return from_handle(swapchain)->wait_for_present(id, timeout_ns);
}

VkResult entry::WaitForPresent2KHR(VkDevice, VkSwapchainKHR swapchain, const VkPresentWait2InfoKHR* info) {
  return from_handle(swapchain)->wait_for_present(info->presentId, info->timeout);
}

// Every surface shows sRGB, to which this metadata does not apply.
void entry::SetHdrMetadataEXT(VkDevice, uint32_t, const VkSwapchainKHR*, const VkHdrMetadataEXT*) {}

}  // namespace scoria::icd
