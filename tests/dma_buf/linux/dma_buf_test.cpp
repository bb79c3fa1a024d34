// Images in the linear DRM modifier, shared as dma-bufs.
#include <sys/mman.h>
#include <unistd.h>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

constexpr auto kDmaBuf = VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
constexpr uint64_t kLinear = 0;
constexpr VkDeviceSize kBytes = 8192;
constexpr VkSubresourceLayout kPlane = {.offset = 256, .rowPitch = 320};
constexpr kit::ImageDesc kPicture = {.format = VK_FORMAT_R32_UINT, .width = 20, .height = 9};

class DmaBuf : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, VK_EXT_EXTERNAL_MEMORY_DMA_BUF_EXTENSION_NAME,
                         VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME}});
    ASSERT_TRUE(device().has_extension(VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME));
  }

  VkImage placed_image(uint64_t modifier, const VkSubresourceLayout& plane) {
    const VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr,
                                                      kDmaBuf};
    const VkImageDrmFormatModifierExplicitCreateInfoEXT placed = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT, &external, modifier, 1, &plane};
    return make(vkCreateImage, vkDestroyImage,
                {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                 &placed,
                 0,
                 VK_IMAGE_TYPE_2D,
                 kPicture.format,
                 {kPicture.width, kPicture.height, 1},
                 1,
                 1,
                 VK_SAMPLE_COUNT_1_BIT,
                 VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
                 VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  }

  kit::Image image_in_new_memory(const void* chain) {
    kit::Image result = {placed_image(kLinear, kPlane), VK_NULL_HANDLE,
                         make(vkAllocateMemory, vkFreeMemory, {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, kBytes}),
                         VK_IMAGE_ASPECT_COLOR_BIT, kPicture};
    kit::check(vkBindImageMemory(device(), result, result.memory, 0), "vkBindImageMemory");
    return result;
  }
};

TEST_F(DmaBuf, AnExportHasTheRowsWhereTheyWerePlacedAndAnImportReadsThem) {
  UNKNOWN_TO_VALIDATION("that layouts make no difference");
  const VkExportMemoryAllocateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kDmaBuf};
  const kit::Image first = image_in_new_memory(&exported);
  kit::Pixels<uint32_t> texels = {kPicture.width, kPicture.height};
  for (uint32_t i = 0; i < kPicture.width * kPicture.height; ++i) texels.texels.push_back(i + 1);
  kit::upload(device(), first, texels.texels);

  const VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, first.memory, kDmaBuf};
  int descriptor = -1;
  ASSERT_EQ(KIT_PROC(device(), vkGetMemoryFdKHR)(device(), &get, &descriptor), VK_SUCCESS);
  std::vector<uint32_t> words(kBytes / 4);
  ASSERT_EQ(pread(descriptor, words.data(), kBytes, 0), static_cast<ssize_t>(kBytes));
  EXPECT_TRUE(
      matches(texels, [&](uint32_t x, uint32_t y) { return words[(kPlane.offset + y * kPlane.rowPitch) / 4 + x]; }));

  const VkImportMemoryFdInfoKHR imported = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kDmaBuf, descriptor};
  EXPECT_TRUE(read<uint32_t>(image_in_new_memory(&imported)) == texels);
}

TEST_F(DmaBuf, OtherModifiersShortRowsAndSmallFilesAreRefused) {
  GIVES_BAD_INPUT("layouts and files that do not suit the image");
  const int small = memfd_create("small", MFD_CLOEXEC);
  ASSERT_EQ(ftruncate(small, kBytes / 2), 0);
  const VkImportMemoryFdInfoKHR imported = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kDmaBuf, small};
  const auto lines = log_of([&] {
    EXPECT_THROW(placed_image(1, kPlane), kit::Error);
    EXPECT_THROW(placed_image(kLinear, {.rowPitch = 64}), kit::Error);
    EXPECT_THROW(image_in_new_memory(&imported), kit::Error);
  });
  EXPECT_EQ(lines.size(), 3U);
  EXPECT_EQ(close(small), 0);
}

}  // namespace
}  // namespace scoria::test
