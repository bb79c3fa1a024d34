// What the loader may pass for a surface, and the pace of FIFO presents.
#include <gtest/gtest.h>
#include <vulkan/vk_icd.h>

#include "icd/base/entry.h"
#include "icd/wsi/frame_pacer.h"

namespace scoria::icd {
namespace {

using namespace std::chrono_literals;

TEST(Surface, OneThatTheLoaderMadeForAnotherDriverIsNotSupported) {
  VkIcdSurfaceDisplay display{{VK_ICD_WSI_PLATFORM_DISPLAY}};
  for (VkSurfaceKHR surface : {reinterpret_cast<VkSurfaceKHR>(&display), VkSurfaceKHR{}}) {
    VkBool32 supported = VK_TRUE;
    EXPECT_EQ(entry::GetPhysicalDeviceSurfaceSupportKHR(nullptr, 0, surface, &supported), VK_SUCCESS);
    EXPECT_FALSE(supported);
    VkSurfaceCapabilitiesKHR capabilities{};
    EXPECT_THROW(entry::GetPhysicalDeviceSurfaceCapabilitiesKHR(nullptr, surface, &capabilities), Error);
    uint32_t count = 0;
    EXPECT_THROW(entry::GetPhysicalDeviceSurfaceFormatsKHR(nullptr, surface, &count, nullptr), Error);
    entry::DestroySurfaceKHR(nullptr, surface, nullptr);
  }
}

// The time that ten frames take after the first, when each needs `work`.
FramePacer::Clock::duration ten_frames(double hertz, FramePacer::Clock::duration work) {
  FramePacer pacer(hertz);
  const FramePacer::Clock::time_point start(100s);
  FramePacer::Clock::time_point now = start + pacer.wait_after_present(start);
  for (int frame = 0; frame < 10; ++frame) now += work + pacer.wait_after_present(now + work);
  return now - start;
}

TEST(FramePacer, HoldsBackOnlyAProgramThatIsFasterThanTheDisplay) {
  EXPECT_EQ(ten_frames(50, 1ms), 200ms);
  EXPECT_EQ(ten_frames(50, 21ms), 210ms);
  EXPECT_EQ(ten_frames(0, 1ms), 10ms);
}

TEST(FramePacer, APauseEarnsNoBurst) {
  FramePacer pacer(50);
  const FramePacer::Clock::time_point start(100s);
  pacer.wait_after_present(start);
  EXPECT_EQ(pacer.wait_after_present(start + 5s), 0ms);
  EXPECT_EQ(pacer.wait_after_present(start + 5s), 20ms);
}

}  // namespace
}  // namespace scoria::icd
