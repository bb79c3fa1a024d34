// Pipelines, their libraries and caches, and shader objects: what they bind, and how their creation fails.
#include <gmock/gmock.h>

#include "tests/icd/api_fixture.h"
#include "tests/support/validation.h"

namespace scoria::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Pipelines = ApiTest;

constexpr Float4 kWhite = {1, 1, 1, 1};

kit::Shader increment_comp() { return comp("layout(binding = 0) buffer Data { uint n; }; void main() { n += 3; }"); }

TEST_F(Pipelines, AMalformedModuleFailsInOneLineThatNamesTheStage) {
  GIVES_BAD_INPUT("malformed SPIR-V");
  VkPipelineLayout layout = pipeline_layout({});
  kit::Shader cut = comp("void main() {}");
  cut.code.resize(cut.code.size() - 2);
  kit::Shader no_magic = comp("void main() {}");
  no_magic.code[0] = 0;
  for (const kit::Shader& shader : {cut, no_magic}) {
    const std::array infos = {compute_info(shader, layout), compute_info(comp("void main() {}"), layout)};
    std::array<VkPipeline, 2> pipelines{};
    const auto lines = log_of([&] {
      EXPECT_LT(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 2, infos.data(), nullptr, pipelines.data()),
                VK_SUCCESS);
    });
    EXPECT_THAT(lines, ElementsAre(HasSubstr("compute")));
    EXPECT_EQ(pipelines[0], VK_NULL_HANDLE);
    EXPECT_NE(own(pipelines[1], vkDestroyPipeline), VK_NULL_HANDLE);
  }
}

TEST_F(Pipelines, EarlyReturnSkipsTheRestOfTheBatch) {
  GIVES_BAD_INPUT("a pipeline that cannot be created");
  VkPipelineLayout layout = pipeline_layout({});
  std::array infos = {compute_info(comp("void main() {}"), layout), compute_info(comp("void main() {}"), layout)};
  infos[0].stage.pName = "absent";
  infos[0].flags = VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
  std::array<VkPipeline, 2> pipelines{};
  log_of([&] {
    EXPECT_LT(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 2, infos.data(), nullptr, pipelines.data()),
              VK_SUCCESS);
  });
  EXPECT_THAT(pipelines, ElementsAre(VK_NULL_HANDLE, VK_NULL_HANDLE));
}

TEST_F(Pipelines, ACacheKeepsGoodCodeAndIgnoresDamagedCode) {
  const kit::Buffer number = zeroed_buffer(4);
  const kit::Pipeline plain = kit::make_compute(device(), increment_comp(), {kit::storage(number)});
  const auto cache_from = [&](const std::vector<char>& data) {
    return make(vkCreatePipelineCache, vkDestroyPipelineCache,
                {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()});
  };
  const auto data_of = [&](VkPipelineCache cache) {
    size_t bytes = 0;
    vkGetPipelineCacheData(device(), cache, &bytes, nullptr);
    std::vector<char> data(bytes);
    EXPECT_EQ(vkGetPipelineCacheData(device(), cache, &bytes, data.data()), VK_SUCCESS);
    return data;
  };
  const auto run_with = [&](VkPipelineCache cache) {
    kit::Pipeline cached = plain;
    cached.handle = compute_pipeline(compute_info(increment_comp(), plain.layout), cache);
    run([&](kit::Commands& commands) {
      commands.bind(cached);
      vkCmdDispatch(commands, 1, 1, 1);
    });
  };

  VkPipelineCache first = cache_from({});
  run_with(first);
  std::vector<char> data = data_of(first);
  EXPECT_GT(data.size(), sizeof(VkPipelineCacheHeaderVersionOne));
  EXPECT_EQ(data_of(cache_from(data)), data);

  data.back() ^= 1;
  VkPipelineCache damaged = cache_from(data);
  EXPECT_EQ(data_of(damaged).size(), sizeof(VkPipelineCacheHeaderVersionOne));
  run_with(damaged);
  EXPECT_EQ(number.as<uint32_t>()[0], 6U);
}

TEST_F(Pipelines, BindingReplacesStaticStateAndKeepsDynamicState) {
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  const auto tinted = [&](VkColorComponentFlags mask, std::vector<VkDynamicState> dynamic) {
    auto blend = kit::blend(VK_BLEND_FACTOR_CONSTANT_COLOR, VK_BLEND_FACTOR_ZERO);
    blend.colorWriteMask = mask;
    return graphics(
        pass, {.shaders = {fullscreen_vert(), pushed_color_frag()}, .blends = {blend}, .dynamic = std::move(dynamic)});
  };
  const kit::Pipeline red = tinted(VK_COLOR_COMPONENT_R_BIT, {VK_DYNAMIC_STATE_BLEND_CONSTANTS});
  const kit::Pipeline green = tinted(VK_COLOR_COMPONENT_G_BIT, {VK_DYNAMIC_STATE_BLEND_CONSTANTS});
  const kit::Pipeline blue = tinted(VK_COLOR_COMPONENT_B_BIT, {});
  render(pass, [&](kit::Commands& commands) {
    vkCmdSetBlendConstants(commands, Float4{0.2F, 0.4F, 0.6F, 1}.data());
    for (const kit::Pipeline& pipeline : {red, green, blue}) {
      commands.bind(pipeline);
      commands.push(kWhite);
      vkCmdDraw(commands, 3, 1, 0, 0);
    }
  });
  EXPECT_TRUE(all_are(read(pass.color()), {51, 102, 0, 0}));
}

TEST_F(Pipelines, FourLibrariesLinkIntoOne) {
  VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT};
  open({.extensions = {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME},
        .more_features = &features});
  const kit::Pass pass = make_pass({.width = 4, .height = 4});
  std::vector<VkPipeline> parts;
  VkPipelineLibraryCreateInfoKHR libraries{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR};
  const auto link_from_parts = [&](VkGraphicsPipelineCreateInfo& whole) {
    for (VkGraphicsPipelineLibraryFlagsEXT bit = 1; bit <= 8; bit *= 2) {
      const VkGraphicsPipelineLibraryCreateInfoEXT part{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                        whole.pNext, bit};
      VkGraphicsPipelineCreateInfo info = whole;
      info.pNext = &part;
      info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
      info.stageCount = bit == 2 || bit == 4 ? 1 : 0;
      info.pStages += bit == 4 ? 1 : 0;
      kit::check(vkCreateGraphicsPipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &parts.emplace_back()),
                 "a library");
    }
    libraries.libraryCount = size(parts);
    libraries.pLibraries = parts.data();
    whole = {.sType = whole.sType, .pNext = &libraries, .layout = whole.layout};
  };
  const kit::Pipeline linked = graphics(pass, {.shaders = {fullscreen_vert(), pushed_color_frag()},
                                               .blends = {{.colorWriteMask = 5}},
                                               .adjust = link_from_parts});
  for (VkPipeline part : parts) {
    // Vulkan asks that libraries outlive what links them. The driver does not need that.
    if (validating()) {
      own(part, vkDestroyPipeline);
    } else {
      vkDestroyPipeline(device(), part, nullptr);
    }
  }
  render(pass, [&](kit::Commands& commands) {
    commands.bind(linked);
    commands.push(kWhite);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
  EXPECT_TRUE(all_are(read(pass.color()), {255, 0, 255, 0}));
}

TEST_F(Pipelines, AShaderBinaryRunsUnlessItIsDamaged) {
  REQUIRE_FEATURE(shader_object.shaderObject);
  const kit::Buffer number = zeroed_buffer(4);
  const kit::Shader source = comp(R"(
    #extension GL_EXT_buffer_reference : require
    layout(constant_id = 3) const uint kValue = 1;
    layout(buffer_reference) buffer Number { uint n; };
    layout(push_constant) uniform Push { Number number; };
    void main() { number.n = kValue; })");
  const kit::Pipeline for_layout = kit::make_compute(device(), source);
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, kit::kPushConstantBytes};
  const uint32_t value = 77;
  const VkSpecializationMapEntry constant{3, 0, 4};
  const VkSpecializationInfo constants{1, &constant, 4, &value};
  VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                             .stage = source.stage,
                             .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                             .codeSize = source.code.size() * 4,
                             .pCode = source.code.data(),
                             .pName = "main",
                             .pushConstantRangeCount = 1,
                             .pPushConstantRanges = &range,
                             .pSpecializationInfo = &constants};
  VkShaderEXT shader = VK_NULL_HANDLE;
  const auto create = [&] {
    const VkResult result = KIT_PROC(device(), vkCreateShadersEXT)(device(), 1, &info, nullptr, &shader);
    own(shader, KIT_PROC(device(), vkDestroyShaderEXT));
    return result;
  };
  ASSERT_EQ(create(), VK_SUCCESS);
  const auto get_binary = KIT_PROC(device(), vkGetShaderBinaryDataEXT);
  get_binary(device(), shader, &info.codeSize, nullptr);
  std::vector<char> binary(info.codeSize);
  ASSERT_EQ(get_binary(device(), shader, &info.codeSize, binary.data()), VK_SUCCESS);

  info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
  info.pCode = binary.data();
  ASSERT_EQ(create(), VK_SUCCESS);
  run([&](kit::Commands& commands) {
    KIT_PROC(device(), vkCmdBindShadersEXT)(commands, 1, &source.stage, &shader);
    vkCmdPushConstants(commands, for_layout.layout, VK_SHADER_STAGE_ALL, 0, 8, &number.address);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(number.as<uint32_t>()[0], value);

  binary[binary.size() / 2] ^= 1;
  log_of([&] { EXPECT_EQ(create(), VK_INCOMPATIBLE_SHADER_BINARY_EXT); });
  EXPECT_EQ(shader, VK_NULL_HANDLE);
}

using ViewIndex = ApiTest;

TEST_F(ViewIndex, IsTheDeviceIndexWhereThePipelineAsks) {
  const kit::Image layers =
      image({.format = VK_FORMAT_R32_UINT, .layers = 3, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY});
  const kit::Shader fragment = frag(R"(
    #extension GL_EXT_multiview : require
    layout(location = 0) out uint view;
    void main() { view = 10 + gl_ViewIndex; })");
  const auto views = [&](VkPipelineCreateFlags flags) {
    draw({.colors = {{layers}}, .view_mask = 0b111},
         {.shaders = {fullscreen_vert(), fragment},
          .adjust = [=](VkGraphicsPipelineCreateInfo& info) { info.flags |= flags; }},
         3);
    return read<uint32_t>(layers).texels;
  };
  EXPECT_EQ(views(0), (std::vector<uint32_t>{10, 11, 12}));
  EXPECT_EQ(views(VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT), (std::vector<uint32_t>{10, 10, 10}));
}

}  // namespace
}  // namespace scoria::test
