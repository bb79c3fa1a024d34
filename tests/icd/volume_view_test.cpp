// Views of some of the slices of a 3D image.
#include "tests/icd/api_fixture.h"

namespace scoria::test {
namespace {

class VolumeView : public ApiTest {
 protected:
  void SetUp() override {
    open({.extensions = {VK_EXT_IMAGE_2D_VIEW_OF_3D_EXTENSION_NAME, VK_EXT_IMAGE_SLICED_VIEW_OF_3D_EXTENSION_NAME},
          .more_features = &flat_});
  }

  // Of an image whose slices hold 10, 11, 12, 13 and 14.
  kit::Image view(VkImageViewType type, uint32_t layer, const void* next = nullptr) {
    kit::Image volume =
        image({.format = VK_FORMAT_R32_UINT,
               .depth = 5,
               .view_type = VK_IMAGE_VIEW_TYPE_3D,
               .flags = VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT | VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT},
              std::vector<uint32_t>{10, 11, 12, 13, 14});
    volume.view = make(vkCreateImageView, vkDestroyImageView,
                       {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                        next,
                        0,
                        volume,
                        type,
                        VK_FORMAT_R32_UINT,
                        {},
                        {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, layer, 1}});
    return volume;
  }

  // `types` are those of the image `stored` and the sampler `sampled`, which are both of `source`.
  Uint4 evaluate(const kit::Image& source, const std::string& types, const std::string& expression) {
    const kit::Buffer result = zeroed_buffer(sizeof(Uint4));
    dispatch(comp("layout(binding = 0, r32ui) uniform uimage" + types + " stored;\n" +
                  "layout(binding = 1) uniform usampler" + types + " sampled;\n" +
                  "layout(binding = 2) buffer Result { uvec4 result; };\n" + "void main() { result = uvec4(" +
                  expression + "); }"),
             {kit::storage(source), kit::sampled(source, sampler({VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST})),
              kit::storage(result)});
    return result.as<Uint4>()[0];
  }

 private:
  VkPhysicalDeviceImageSlicedViewOf3DFeaturesEXT sliced_{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_SLICED_VIEW_OF_3D_FEATURES_EXT};
  VkPhysicalDeviceImage2DViewOf3DFeaturesEXT flat_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_2D_VIEW_OF_3D_FEATURES_EXT,
                                                   &sliced_};
};

TEST_F(VolumeView, A2DViewShowsOneSlice) {
  EXPECT_EQ(evaluate(view(VK_IMAGE_VIEW_TYPE_2D, 3), "2D",
                     "imageLoad(stored, ivec2(0)).x, textureLod(sampled, vec2(0.5), 0).x, imageSize(stored)"),
            (Uint4{13, 13, 1, 1}));
}

TEST_F(VolumeView, SlicingAppliesToStorageAndNotToSampling) {
  const VkImageViewSlicedCreateInfoEXT slices{VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, nullptr, 2,
                                              VK_REMAINING_3D_SLICES_EXT};
  EXPECT_EQ(evaluate(view(VK_IMAGE_VIEW_TYPE_3D, 0, &slices), "3D",
                     "imageLoad(stored, ivec3(0, 0, 1)).x, imageSize(stored).z, texelFetch(sampled, ivec3(0, 0, 1), "
                     "0).x, textureSize(sampled, 0).z"),
            (Uint4{13, 3, 11, 5}));
}

}  // namespace
}  // namespace scoria::test
