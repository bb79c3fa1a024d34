// Transfers that name memory by its device address, in the command or in a buffer, and resolves with a mode.
#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using Words = std::vector<uint32_t>;

constexpr VkImageSubresourceLayers kColor = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

class AddressCopy : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME, VK_KHR_COPY_MEMORY_INDIRECT_EXTENSION_NAME,
                         VK_KHR_MAINTENANCE_10_EXTENSION_NAME},
          .more_features = &features_});
    source_ = buffer<uint32_t>({1, 2, 3, 4, 5, 6});
    target_ = zeroed_buffer(24);
  }

  void copy_indirectly(const std::vector<VkCopyMemoryIndirectCommandKHR>& copies) {
    const kit::Buffer list = buffer(copies);
    const VkCopyMemoryIndirectInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR, nullptr, 0, 0, size(copies),
        {list.address, list.size, sizeof copies[0]}};
    run([&](kit::Commands& commands) { KIT_PROC(device(), vkCmdCopyMemoryIndirectKHR)(commands, &info); });
  }

  // Copies the second and third columns of an image of 3x2 texels, to a range that is said to have `bytes`.
  void download_columns(const kit::Image& picture, VkDeviceSize bytes) {
    const VkDeviceMemoryImageCopyKHR region = {.sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR,
                                               .addressRange = {target_.address + 4, bytes},
                                               .imageSubresource = kColor,
                                               .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                               .imageOffset = {1, 0, 0},
                                               .imageExtent = {2, 2, 1}};
    const VkCopyDeviceMemoryImageInfoKHR info = {VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR, nullptr, picture,
                                                 1, &region};
    run([&](kit::Commands& commands) { KIT_PROC(device(), vkCmdCopyImageToMemoryKHR)(commands, &info); });
  }

  static constexpr kit::ImageDesc kPicture = {.format = VK_FORMAT_R32_UINT, .width = 3, .height = 2};
  kit::Buffer source_;
  kit::Buffer target_;

 private:
  VkPhysicalDeviceMaintenance10FeaturesKHR maintenance_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_10_FEATURES_KHR};
  VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR indirect_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, &maintenance_};
  VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR features_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR, &indirect_};
};

TEST_F(AddressCopy, FillsUpdatesAndCopiesKeepToTheirRanges) {
  const VkDeviceAddressRangeKHR filled = {target_.address + 4, 8};
  const VkDeviceAddressRangeKHR updated = {target_.address + 12, 4};
  const uint32_t word = 8;
  const VkDeviceMemoryCopyKHR region = {
      VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR, nullptr, {source_.address + 4, 4}, 0, {target_.address + 16, 8}};
  const VkCopyDeviceMemoryInfoKHR copy = {VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR, nullptr, 1, &region};
  run([&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdFillMemoryKHR)(commands, &filled, 0, 9);
    KIT_PROC(device(), vkCmdUpdateMemoryKHR)(commands, &updated, 0, 4, &word);
    KIT_PROC(device(), vkCmdCopyMemoryKHR)(commands, &copy);
  });
  EXPECT_EQ(target_.to_vector<uint32_t>(), (Words{0, 9, 9, 8, 2, 0}));
}

TEST_F(AddressCopy, CopiesAreReadFromABuffer) {
  copy_indirectly({{source_.address, target_.address + 16, 8}, {source_.address + 20, target_.address, 4}});
  EXPECT_EQ(target_.to_vector<uint32_t>(), (Words{6, 0, 0, 0, 1, 2}));
}

TEST_F(AddressCopy, ACopyFromNowhereIsSkippedWithAWarning) {
  GIVES_BAD_INPUT("an address outside device memory");
  const auto lines =
      log_of([&] { copy_indirectly({{0x1000, target_.address, 8}, {source_.address, target_.address + 8, 4}}); });
  EXPECT_EQ(lines.size(), 1U);
  EXPECT_EQ(target_.to_vector<uint32_t>(), (Words{0, 0, 1, 0, 0, 0}));
}

TEST_F(AddressCopy, AnImageIsFilledIndirectlyAndReadByAddress) {
  const kit::Image picture = image(kPicture);
  const kit::Buffer list =
      buffer<VkCopyMemoryToImageIndirectCommandKHR>({{source_.address, 0, 0, kColor, {}, picture.extent()}});
  const VkCopyMemoryToImageIndirectInfoKHR info = {VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
                                                   nullptr,
                                                   0,
                                                   1,
                                                   {list.address, list.size, list.size},
                                                   picture,
                                                   VK_IMAGE_LAYOUT_GENERAL,
                                                   &kColor};
  run([&](kit::Commands& commands) { KIT_PROC(device(), vkCmdCopyMemoryToImageIndirectKHR)(commands, &info); });
  download_columns(picture, 16);
  EXPECT_EQ(target_.to_vector<uint32_t>(), (Words{0, 2, 3, 5, 6, 0}));
}

TEST_F(AddressCopy, ARangeThatIsTooShortForItsTexelsEndsWithItsAllocation) {
  GIVES_BAD_INPUT("a range of one row for a copy of two");
  download_columns(image(kPicture, source_.to_vector<uint32_t>()), 8);
  EXPECT_EQ(target_.to_vector<uint32_t>(), (Words{0, 2, 3, 5, 6, 0}));
}

TEST_F(AddressCopy, DepthIsResolvedByTheModeThatIsGiven) {
  const kit::Pass pass =
      make_pass({.color = VK_FORMAT_UNDEFINED, .depth = VK_FORMAT_D32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT});
  draw(pass, {.shaders = {fullscreen_vert(), frag("void main() { gl_FragDepth = (gl_SampleID ^ 1) / 8.0; }")}}, 3);
  const kit::Image resolved = image({.format = VK_FORMAT_D32_SFLOAT});
  const VkImageSubresourceLayers depth = {VK_IMAGE_ASPECT_DEPTH_BIT, 0, 0, 1};
  const VkImageResolve2 region = {VK_STRUCTURE_TYPE_IMAGE_RESOLVE_2, nullptr, depth, {}, depth, {}, {1, 1, 1}};
  for (const auto& [mode, expected] : {std::pair{VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 0.125F},
                                       {VK_RESOLVE_MODE_MIN_BIT, 0},
                                       {VK_RESOLVE_MODE_MAX_BIT, 0.375F}}) {
    const VkResolveImageModeInfoKHR modes = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_MODE_INFO_KHR, nullptr, 0, mode};
    const VkResolveImageInfo2 info = {VK_STRUCTURE_TYPE_RESOLVE_IMAGE_INFO_2,
                                      &modes,
                                      pass.depth.image,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      resolved,
                                      VK_IMAGE_LAYOUT_GENERAL,
                                      1,
                                      &region};
    run([&](kit::Commands& commands) { vkCmdResolveImage2(commands, &info); });
    EXPECT_EQ(read<float>(resolved)(0, 0), expected);
  }
}

}  // namespace
}  // namespace scoria::test
