// Planar images and sampler YCbCr conversion, against the formulas of the specification.
#include <algorithm>
#include <cmath>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

constexpr uint32_t kWidth = 10;
constexpr uint32_t kHeight = 6;
constexpr uint32_t kLayers = 2;
// Four for each luma texel, none on an edge, and all with weights that 8 bits hold exactly.
constexpr uint32_t kQueries = 4 * kWidth * kHeight;

struct Layout {
  VkFormat format;
  uint32_t planes;
  uint32_t bits;
  std::array<uint32_t, 2> divisors;
  int luma_place = -1;  // in each pair of values, when luma and chroma share one plane
};

constexpr Layout kNv12 = {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 2, 8, {2, 2}};
constexpr Layout kLayouts[] = {
    kNv12,
    {VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, 3, 8, {2, 2}},
    {VK_FORMAT_G10X6_B10X6R10X6_2PLANE_422_UNORM_3PACK16, 2, 10, {2, 1}},
    {VK_FORMAT_G12X4_B12X4_R12X4_3PLANE_444_UNORM_3PACK16, 3, 12, {1, 1}},
    {VK_FORMAT_G16_B16R16_2PLANE_444_UNORM, 2, 16, {1, 1}},
    {VK_FORMAT_G8B8G8R8_422_UNORM, 2, 8, {2, 1}, 0},
    {VK_FORMAT_B10X6G10X6R10X6G10X6_422_UNORM_4PACK16, 2, 10, {2, 1}, 1},
};

// A plane as a buffer holds it.
struct Plane {
  uint32_t width;
  uint32_t height;
  uint32_t channels;
  uint32_t bits;
  std::vector<uint8_t> bytes{};

  double texel(int x, int y, uint32_t channel) const {
    const size_t column = std::clamp(x, 0, static_cast<int>(width) - 1);
    const size_t row = std::clamp(y, 0, static_cast<int>(height) - 1);
    const size_t index = ((size_t{kLayers - 1} * height + row) * width + column) * channels + channel;
    const int code = bits == 8 ? bytes[index] : (bytes[2 * index] | bytes[2 * index + 1] << 8) >> (16 - bits);
    return code / (std::exp2(bits) - 1);
  }

  double sample(double u, double v, uint32_t channel, VkFilter filter) const {
    if (filter == VK_FILTER_NEAREST) return texel(static_cast<int>(u), static_cast<int>(v), channel);
    const auto x = static_cast<int>(std::floor(u - 0.5));
    const auto y = static_cast<int>(std::floor(v - 0.5));
    const auto row = [&](int j) { return std::lerp(texel(x, j, channel), texel(x + 1, j, channel), u - 0.5 - x); };
    return std::lerp(row(y), row(y + 1), v - 0.5 - y);
  }
};

std::array<double, 3> convert(const VkSamplerYcbcrConversionCreateInfo& info, uint32_t bits, double cr, double y,
                              double cb) {
  if (info.components.r == VK_COMPONENT_SWIZZLE_B) std::swap(cr, cb);
  if (info.ycbcrModel == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY) return {cr, y, cb};
  const double to_bytes = (std::exp2(bits) - 1) / std::exp2(bits - 8);
  const bool narrow = info.ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
  if (narrow) y = (y * to_bytes - 16) / 219;
  for (double* chroma : {&cr, &cb}) *chroma = (*chroma * to_bytes - 128) / (narrow ? 224 : to_bytes);
  switch (info.ycbcrModel) {
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601:
      return {y + 1.402 * cr, y - 0.714136 * cr - 0.344136 * cb, y + 1.772 * cb};
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709:
      return {y + 1.5748 * cr, y - 0.468124 * cr - 0.187324 * cb, y + 1.8556 * cb};
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020:
      return {y + 1.4746 * cr, y - 0.571353 * cr - 0.164553 * cb, y + 1.8814 * cb};
    default:
      return {cr, y, cb};
  }
}

class Ycbcr : public ApiTest {
 protected:
  static VkImageAspectFlagBits aspect(uint32_t plane) {
    return static_cast<VkImageAspectFlagBits>(VK_IMAGE_ASPECT_PLANE_0_BIT << plane);
  }

  static double u_of(uint32_t query) {
    const uint32_t column = query % (2 * kWidth);
    return column * 0.5 + 0.25;
  }
  static double v_of(uint32_t query) {
    const uint32_t row = query / (2 * kWidth);
    return row * 0.5 + 0.25;
  }

  // Fills it with random bits.
  void make_image(const Layout& layout, VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL, bool disjoint = false) {
    layout_ = layout;
    VkImageCreateInfo info{
        VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        nullptr,
        layout.luma_place < 0 ? VkImageCreateFlags{VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT} : 0U,
        VK_IMAGE_TYPE_2D,
        layout.format,
        {kWidth, kHeight, 1},
        1,
        kLayers,
        VK_SAMPLE_COUNT_1_BIT,
        tiling,
        VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    if (disjoint) info.flags |= VK_IMAGE_CREATE_DISJOINT_BIT;
    image_ = make(vkCreateImage, vkDestroyImage, info);
    bind_memory(disjoint ? layout.planes : 1, disjoint);
    planes_.clear();
    for (uint32_t i = 0; i < layout.planes; ++i) {
      Plane plane = {kWidth, kHeight, 1, layout.bits};
      if (i > 0) plane = {kWidth / layout.divisors[0], kHeight / layout.divisors[1], 4 - layout.planes, layout.bits};
      plane.bytes.resize(size_t{plane.width} * plane.height * kLayers * plane.channels * ((layout.bits + 7) / 8));
      for (uint8_t& byte : plane.bytes) byte = static_cast<uint8_t>(random_.bits());
      planes_.push_back(plane);
    }
    upload();
  }

  VkBufferImageCopy whole_plane(uint32_t plane) const {
    return {0, 0, 0, {aspect(plane), 0, 0, kLayers}, {}, {planes_[plane].width, planes_[plane].height, 1}};
  }

  // Samples the last layer at the queries. `link` is for both the view and the sampler.
  std::vector<Float4> sample(VkFormat format, VkImageAspectFlags aspects, VkFilter filter, const void* link) {
    VkImageView view = make(vkCreateImageView, vkDestroyImageView,
                            {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                             link,
                             0,
                             image_,
                             VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                             format,
                             {},
                             {aspects, 0, 1, 0, kLayers}});
    VkSamplerCreateInfo sampler_info{VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, link, 0, filter, filter};
    sampler_info.addressModeU = sampler_info.addressModeV = sampler_info.addressModeW =
        VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    VkSampler immutable = make(vkCreateSampler, vkDestroySampler, sampler_info);
    VkDescriptorSetLayout bindings =
        set_layout({{0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_COMPUTE_BIT, &immutable},
                    {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT}},
                   VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT);
    VkPipelineLayout layout = pipeline_layout({bindings});
    VkPipeline pipeline = compute_pipeline(compute_info(shader_, layout));

    std::vector<Float4> queries(kQueries);
    for (uint32_t i = 0; i < kQueries; ++i) {
      queries[i] = {static_cast<float>(u_of(i) / kWidth), static_cast<float>(v_of(i) / kHeight), kLayers - 1};
    }
    const kit::Buffer values = buffer(queries);
    const VkDescriptorImageInfo image_info{VK_NULL_HANDLE, view, VK_IMAGE_LAYOUT_GENERAL};
    const VkDescriptorBufferInfo buffer_info{values, 0, VK_WHOLE_SIZE};
    constexpr VkStructureType kWrite = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET;
    const VkWriteDescriptorSet writes[] = {
        {kWrite, nullptr, VK_NULL_HANDLE, 0, 0, 1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, &image_info},
        {kWrite, nullptr, VK_NULL_HANDLE, 1, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, nullptr, &buffer_info}};
    run([&](VkCommandBuffer commands) {
      vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
      vkCmdPushDescriptorSet(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 2, writes);
      vkCmdDispatch(commands, kQueries / 16, 1, 1);
    });
    return values.to_vector<Float4>();
  }

  // Sets the type and the format of `info`.
  void check(VkSamplerYcbcrConversionCreateInfo info) {
    info.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO;
    info.format = layout_.format;
    const VkSamplerYcbcrConversionInfo link{
        VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr,
        make(vkCreateSamplerYcbcrConversion, vkDestroySamplerYcbcrConversion, info)};
    const VkFilter filter = info.chromaFilter;
    const std::vector<Float4> results = sample(info.format, VK_IMAGE_ASPECT_COLOR_BIT, filter, &link);
    const auto downsample = [&](double luma, uint32_t divisor, VkChromaLocation location) {
      const bool cosited = location == VK_CHROMA_LOCATION_COSITED_EVEN && filter == VK_FILTER_LINEAR;
      return divisor == 1 ? luma : 0.5 * (cosited ? luma + 0.5 : luma);
    };
    for (uint32_t i = 0; i < kQueries; ++i) {
      const double u = downsample(u_of(i), layout_.divisors[0], info.xChromaOffset);
      const double v = downsample(v_of(i), layout_.divisors[1], info.yChromaOffset);
      const std::array<double, 3> want =
          convert(info, layout_.bits, planes_.back().sample(u, v, planes_.back().channels - 1, filter),
                  planes_[0].sample(u_of(i), v_of(i), 0, filter), planes_[1].sample(u, v, 0, filter));
      for (uint32_t k = 0; k < 4; ++k) {
        ASSERT_NEAR(results[i][k], k < 3 ? want[k] : 1, layout_.bits == 8 ? 1e-4 : 1e-5)
            << "format " << info.format << ", model " << info.ycbcrModel << ", range " << info.ycbcrRange << ", query "
            << i << ", component " << k;
      }
    }
  }

  Layout layout_{};
  VkImage image_ = VK_NULL_HANDLE;
  std::vector<Plane> planes_;

 private:
  void bind_memory(uint32_t count, bool disjoint) {
    std::array<VkBindImagePlaneMemoryInfo, 3> planes{};
    std::array<VkBindImageMemoryInfo, 3> bindings{};
    for (uint32_t i = 0; i < count; ++i) {
      const VkImageAspectFlagBits plane = aspect(i);
      const VkImagePlaneMemoryRequirementsInfo asked{VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, nullptr,
                                                     plane};
      const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                                disjoint ? &asked : nullptr, image_};
      VkMemoryRequirements2 needs{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
      vkGetImageMemoryRequirements2(device(), &info, &needs);
      planes[i] = {VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, nullptr, plane};
      bindings[i] = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, disjoint ? &planes[i] : nullptr, image_,
                     own(device().allocate(needs.memoryRequirements), vkFreeMemory)};
    }
    kit::check(vkBindImageMemory2(device(), count, bindings.data()), "vkBindImageMemory2");
  }

  void upload() {
    VkImageMemoryBarrier barrier{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, 0, VK_ACCESS_TRANSFER_WRITE_BIT};
    barrier.newLayout = VK_IMAGE_LAYOUT_GENERAL;
    barrier.image = image_;
    barrier.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, kLayers};
    run([&](VkCommandBuffer commands) {
      vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr,
                           0, nullptr, 1, &barrier);
    });
    if (layout_.luma_place >= 0) return upload_interleaved();
    for (uint32_t i = 0; i < layout_.planes; ++i) {
      const kit::Buffer source = buffer(planes_[i].bytes);
      const VkBufferImageCopy region = whole_plane(i);
      run([&](VkCommandBuffer commands) {
        vkCmdCopyBufferToImage(commands, source, image_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
      });
    }
  }

  void upload_interleaved() {
    const size_t value_bytes = (layout_.bits + 7) / 8;
    std::vector<uint8_t> bytes;
    for (size_t at = 0; at < planes_[0].bytes.size(); at += value_bytes) {
      for (const int plane : {layout_.luma_place, 1 - layout_.luma_place}) {
        std::copy_n(&planes_[plane].bytes[at], value_bytes, std::back_inserter(bytes));
      }
    }
    const kit::Buffer source = buffer(bytes);
    VkBufferImageCopy region = whole_plane(0);
    region.imageSubresource.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT;
    run([&](VkCommandBuffer commands) {
      vkCmdCopyBufferToImage(commands, source, image_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    });
  }

  kit::Random random_{1};
  kit::Shader shader_ = comp(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) uniform sampler2DArray video;
    layout(binding = 1) buffer Values { vec4 values[]; };
    void main() { values[gl_GlobalInvocationID.x] = textureLod(video, values[gl_GlobalInvocationID.x].xyz, 0); })");
};

TEST_F(Ycbcr, EveryModelAndRangeConvertsAtEveryDepth) {
  for (const Layout& layout : kLayouts) {
    make_image(layout);
    for (int model = 0; model <= VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020; ++model) {
      for (const auto range : {VK_SAMPLER_YCBCR_RANGE_ITU_FULL, VK_SAMPLER_YCBCR_RANGE_ITU_NARROW}) {
        check({.ycbcrModel = static_cast<VkSamplerYcbcrModelConversion>(model), .ycbcrRange = range});
      }
    }
  }
}

TEST_F(Ycbcr, LinearChromaFollowsItsLocationOnSubsampledAxes) {
  for (const Layout& layout : kLayouts) {
    make_image(layout);
    for (const auto x : {VK_CHROMA_LOCATION_COSITED_EVEN, VK_CHROMA_LOCATION_MIDPOINT}) {
      for (const auto y : {VK_CHROMA_LOCATION_COSITED_EVEN, VK_CHROMA_LOCATION_MIDPOINT}) {
        check({.xChromaOffset = x, .yChromaOffset = y, .chromaFilter = VK_FILTER_LINEAR});
      }
    }
  }
}

TEST_F(Ycbcr, TheSwizzleComesBeforeTheModel) {
  make_image(kNv12);
  check({.ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709,
         .components = {.r = VK_COMPONENT_SWIZZLE_B, .b = VK_COMPONENT_SWIZZLE_R}});
}

TEST_F(Ycbcr, DisjointLinearPlanesAreSampledAndCopiedBack) {
  make_image(kLayouts[1], VK_IMAGE_TILING_LINEAR, true);
  check({.chromaFilter = VK_FILTER_LINEAR});
  for (uint32_t i = 0; i < layout_.planes; ++i) {
    const kit::Buffer target = zeroed_buffer(planes_[i].bytes.size());
    const VkBufferImageCopy region = whole_plane(i);
    run([&](VkCommandBuffer commands) {
      vkCmdCopyImageToBuffer(commands, image_, VK_IMAGE_LAYOUT_GENERAL, target, 1, &region);
    });
    EXPECT_EQ(target.to_vector<uint8_t>(), planes_[i].bytes) << "plane " << i;
    const VkImageSubresource first_layer{aspect(i), 0, 0};
    VkSubresourceLayout placed{};
    vkGetImageSubresourceLayout(device(), image_, &first_layer, &placed);
    EXPECT_EQ(placed.offset, 0u) << "plane " << i;
  }
}

TEST_F(Ycbcr, AViewOfOnePlaneIsAnOrdinaryImage) {
  make_image(kNv12);
  const std::vector<Float4> results = sample(VK_FORMAT_R8G8_UNORM, aspect(1), VK_FILTER_NEAREST, nullptr);
  for (uint32_t i = 0; i < kQueries; ++i) {
    for (uint32_t k = 0; k < 2; ++k) {
      ASSERT_NEAR(results[i][k], planes_[1].sample(u_of(i) / 2, v_of(i) / 2, k, VK_FILTER_NEAREST), 1e-6) << i;
    }
  }
}

TEST_F(Ycbcr, AViewOfAMissingPlaneOrInAnotherSizeIsRefused) {
  GIVES_BAD_INPUT("views that do not suit their image");
  make_image(kNv12);
  for (const uint32_t plane : {1, 2}) {
    const VkImageViewCreateInfo info{VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                     nullptr,
                                     0,
                                     image_,
                                     VK_IMAGE_VIEW_TYPE_2D,
                                     VK_FORMAT_R8_UNORM,
                                     {},
                                     {aspect(plane), 0, 1, 0, 1}};
    VkImageView view = VK_NULL_HANDLE;
    EXPECT_EQ(vkCreateImageView(device(), &info, nullptr, &view), VK_ERROR_VALIDATION_FAILED_EXT) << "plane " << plane;
  }
}

}  // namespace
}  // namespace scoria::test
