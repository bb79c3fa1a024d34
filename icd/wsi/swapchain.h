// A swapchain: ordinary optimal images that pass in turn between the application and a presenter.
#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>

#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/wsi/frame_pacer.h"
#include "icd/wsi/window.h"

namespace scoria::icd {

class Swapchain final : public SwapchainMemory {
 public:
  Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info);
  // Waits for its queued presents.
  ~Swapchain();

  const std::vector<VkImage>& images() const { return handles_; }
  const Allocation& memory(uint32_t index) override { return slot(index).memory; }

  // Takes the image that has been free the longest. Nothing reads it any more when this succeeds.
  VkResult acquire(uint64_t timeout_ns, uint32_t& index);
  // What a queue runs to show an image. `id` may be zero. Call begin_present() just before submitting it, and then
  // finish_present(), or cancel_present() if the queue did not take it.
  std::function<void()> present_work(uint32_t index, uint64_t id);
  void begin_present() noexcept;
  void cancel_present() noexcept;
  // Gives what is known of the window so far, which can lag behind the queue.
  VkResult finish_present();
  // `mode` is null to keep that of the last present. Gives how long the application should now be held back.
  FramePacer::Clock::duration pace(const VkPresentModeKHR* mode);
  // Takes back an acquired image without showing it.
  void release(uint32_t index);
  // Waits until a present with at least this id has been handed to the window system.
  VkResult wait_for_present(uint64_t id, uint64_t timeout_ns);

 private:
  struct Slot {
    Slot(const VkImageCreateInfo& info, uint64_t ticket);

    Image image;
    Allocation memory;
    std::atomic<uint64_t> free_since;  // a ticket; kInUse while acquired or queued
  };

  static constexpr uint64_t kInUse = UINT64_MAX;

  Slot& slot(uint32_t index);
  void show(Slot& slot, uint64_t id) noexcept;

  Device& device_;
  std::deque<Slot> slots_;
  std::vector<VkImage> handles_;
  std::unique_ptr<Presenter> presenter_;
  VkPresentModeKHR mode_;
  FramePacer pacer_;
  std::mutex presenter_mutex_;  // several queues may present
  std::atomic<uint64_t> next_ticket_ = 0;
  std::atomic<uint64_t> shown_id_ = 0;
  std::atomic<uint32_t> queued_presents_ = 0;
  std::atomic<uint32_t> held_images_ = 0;  // acquired, and neither presented nor released
  std::atomic<VkResult> status_ = VK_SUCCESS;
};

}  // namespace scoria::icd
