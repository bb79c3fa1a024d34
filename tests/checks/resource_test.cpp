// Accesses through descriptors and device addresses. Each test runs one shader rightly, and then wrongly.
#include "tests/checks/check_fixture.h"

namespace scoria::test {
namespace {

using BufferCheck = CheckTest;
using ImageCheck = CheckTest;
using DescriptorCheck = CheckTest;
using AddressCheck = CheckTest;
using ContentsCheck = CheckTest;
using Robustness = RobustCheckTest;

constexpr std::string_view kWritesBelowCount = R"(
  layout(local_size_x = 32) in;
  layout(push_constant) uniform Push { uint count; };
  layout(binding = 0) buffer Data { uint words[]; } data;
  void main() { if (gl_LocalInvocationIndex < count) data.words[gl_LocalInvocationIndex] = 7; })";

constexpr std::string_view kFetches = R"(
  layout(push_constant) uniform Push { ivec4 where; };
  layout(binding = 0) uniform sampler2DArray picture;
  layout(binding = 1) buffer Result { vec4 result; };
  void main() { result = texelFetch(picture, where.xyz, where.w); })";

constexpr std::string_view kSamples = R"(
  layout(push_constant) uniform Push { vec2 where; };
  layout(binding = 0) uniform sampler2DArray picture;
  layout(binding = 1) buffer Result { vec4 result; };
  void main() { result = textureLod(picture, vec3(0.5, 0.5, where.x), where.y); })";

constexpr kit::ImageDesc kLayered = {
    .width = 8, .height = 4, .levels = 2, .layers = 2, .view_type = VK_IMAGE_VIEW_TYPE_2D_ARRAY};

void clear(const kit::Device& device, const kit::Image& image, VkImageSubresourceRange range) {
  const VkClearColorValue white = {{1, 1, 1, 1}};
  kit::run(device, [&](kit::Commands& commands) {
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &white, 1, &range);
  });
}

kit::Image white_image(const kit::Device& device, const kit::ImageDesc& desc = kLayered) {
  kit::Image image = kit::make_image(device, desc);
  clear(device, image, image.range());
  return image;
}

TEST_F(BufferCheck, AWritePastTheRangeIsFoundAndDropped) {
  const kit::Buffer data = zeroed_buffer(128);
  kit::Binding binding = kit::storage(data);
  binding.range = 80;
  const kit::Pipeline pipeline = compute(kWritesBelowCount, {binding});
  run_with(pipeline, 20U);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, 23U);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"a write of 4 bytes at offset 80 is outside the 80 bytes of "
                                                       "\"data\" (set 0, binding 0)",
                                                       "invocation (20, 0, 0) of workgroup (0, 0, 0)",
                                                       "VUID-vkCmdDispatch-storageBuffers-06936", "count: 3"}));
  EXPECT_EQ(data.as<uint32_t>()[19], 7U);
  EXPECT_EQ(data.as<uint32_t>()[20], 0U);
}

TEST_F(BufferCheck, AUniformReadCountsOnlyWhereItIsReached) {
  const kit::Pipeline pipeline = compute(R"(
    layout(push_constant) uniform Push { uint wanted; };
    layout(binding = 0) uniform Light { vec4 near; vec4 far; };
    layout(binding = 1) buffer Result { vec4 result; };
    void main() { result = near; if (wanted != 0) result += far; })",
                                         {kit::uniform(zeroed_buffer(16)), kit::storage(zeroed_buffer(16))});
  run_with(pipeline, 0U);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, 1U);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"a read of 16 bytes at offset 16", "\"Light\"", "06935"}));
}

TEST_F(BufferCheck, HelperInvocationsAreNoFinding) {
  const kit::Pass pass = make_pass({.width = 2, .height = 2});
  const kit::GraphicsDesc desc = {.shaders = {fullscreen_vert(), frag(R"(
    layout(binding = 0) readonly buffer Data { float values[]; };
    layout(location = 0) out vec4 color;
    void main() { color = vec4(dFdx(values[int(gl_FragCoord.x)])); })")},
                                  .bindings = {kit::storage(zeroed_buffer(4))}};
  const auto draw_columns = [&](uint32_t columns) {
    render(pass, desc, [&](kit::Commands& commands) {
      const VkRect2D scissor = {{0, 0}, {columns, 2}};
      vkCmdSetScissor(commands, 0, 1, &scissor);
      vkCmdDraw(commands, 3, 1, 0, 0);
    });
  };
  draw_columns(1);
  EXPECT_THAT(findings(), IsEmpty());
  draw_columns(2);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"fragment shader", "pixel (1, 0)", "count: 2"}));
}

TEST_F(BufferCheck, ATexelBufferIsBoundedByItsView) {
  const kit::Binding texels = {
      .type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .buffer = zeroed_buffer(40), .format = VK_FORMAT_R32_UINT};
  const kit::Pipeline pipeline = compute(R"(
    layout(push_constant) uniform Push { int index; };
    layout(binding = 0) uniform usamplerBuffer texels;
    layout(binding = 1) buffer Result { uint result; };
    void main() { result = texelFetch(texels, index).x; })",
                                         {texels, kit::storage(zeroed_buffer(4))});
  run_with(pipeline, 9);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, 10);
  EXPECT_THAT(findings(), is_finding("buffer-bounds", {"texel 10 is outside the 10 texels of \"texels\""}));
}

TEST_F(ImageCheck, AFetchIsBoundedByItsLevel) {
  const kit::Image picture = white_image(device());
  name(VK_OBJECT_TYPE_IMAGE, picture.handle, "sky");
  const kit::Pipeline pipeline = compute(kFetches, {kit::sampled(picture, sampler()), kit::storage(zeroed_buffer(16))});
  run_with(pipeline, std::array{7, 3, 1, 0});
  run_with(pipeline, std::array{3, 1, 1, 1});
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, std::array{4, 1, 0, 1});
  EXPECT_THAT(findings(), is_finding("image-bounds",
                                     {"a read of texel (4, 1) is outside the 4x2 texels of level 1", "image \"sky\""}));
}

TEST_F(ImageCheck, ALayerPastTheViewIsFound) {
  run_with(compute(kFetches, {kit::sampled(white_image(device()), sampler()), kit::storage(zeroed_buffer(16))}),
           std::array{0, 0, 2, 0});
  EXPECT_THAT(findings(), is_finding("image-bounds", {"layer 2 is outside the 2 layers"}));
}

TEST_F(ImageCheck, AStoreBeforeTheImageIsFound) {
  const kit::Pipeline pipeline = compute(R"(
    layout(push_constant) uniform Push { int x; };
    layout(binding = 0, rgba8) uniform writeonly image2D target;
    void main() { imageStore(target, ivec2(x, 0), vec4(1)); })",
                                         {kit::storage(image({.width = 4, .height = 4}))});
  run_with(pipeline, 0);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, -1);
  EXPECT_THAT(findings(), is_finding("image-bounds", {"a write of texel (-1, 0) is outside the 4x4 texels"}));
}

TEST_F(DescriptorCheck, OnlyTheElementsThatAreUsedMustExistAndBeWritten) {
  const kit::Buffer data = zeroed_buffer(4);
  const CustomPipeline pipeline = compute_with_array(R"(
    #extension GL_EXT_nonuniform_qualifier : require
    layout(push_constant) uniform Push { uint index; };
    layout(binding = 0) buffer Data { uint word; } data[];
    void main() { data[index].word = 5; })",
                                                     3);
  pipeline.write(device(), 2, data);
  run_with(pipeline, 2U);
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(data.as<uint32_t>()[0], 5U);
  run_with(pipeline, 1U);
  EXPECT_THAT(findings(), is_finding("descriptor-unwritten", {"\"data\" (set 0, binding 0, element 1)", "08114"}));
  run_with(pipeline, 3U);
  EXPECT_THAT(findings(), is_finding("descriptor-bounds", {"index 3 is past the 3 descriptors", "10068"}));
}

TEST_F(DescriptorCheck, ASetThatIsNotBoundIsFound) {
  const kit::Pipeline pipeline = compute(kWritesBelowCount, {kit::storage(zeroed_buffer(4))});
  kit::Pipeline without_set = pipeline;
  without_set.set = VK_NULL_HANDLE;
  run_with(without_set, 1U);
  EXPECT_THAT(findings(), is_finding("descriptor-unwritten", {"no descriptor set is bound for \"data\""}));
}

// The buffers are large, so that their pages are gone with them.
TEST_F(DescriptorCheck, ADestroyedBufferIsNamedAndNotTouched) {
  const kit::Pipeline pipeline = compute(kWritesBelowCount, {kit::storage(zeroed_buffer(4))});
  {
    const kit::Buffer particles = zeroed_buffer(8 << 20);
    name(VK_OBJECT_TYPE_BUFFER, particles.handle, "particles");
    rebind(pipeline, 0, kit::storage(particles));
    run_with(pipeline, 32U);
    EXPECT_THAT(findings(), IsEmpty());
  }
  const kit::Buffer successor = zeroed_buffer(8 << 20);
  run_with(pipeline, 32U);
  EXPECT_THAT(findings(), is_finding("descriptor-destroyed", {"buffer \"particles\", which has been destroyed"}));
  EXPECT_EQ(successor.as<uint32_t>()[0], 0U);
}

TEST_F(DescriptorCheck, ADestroyedViewReadsAsZeros) {
  const kit::Buffer result = zeroed_buffer(16);
  const kit::Sampler kept = sampler();
  const kit::Pipeline pipeline = compute(kSamples, {kit::sampled(white_image(device()), kept), kit::storage(result)});
  {
    kit::ImageDesc large = kLayered;
    large.width = large.height = 1024;
    const kit::Image sky = white_image(device(), large);
    name(VK_OBJECT_TYPE_IMAGE, sky.handle, "sky");
    rebind(pipeline, 0, kit::sampled(sky, kept));
    run_with(pipeline, Float2{1, 0.5F});
    EXPECT_THAT(findings(), IsEmpty());
    EXPECT_EQ(result.as<float>()[0], 1);
  }
  run_with(pipeline, Float2{1, 0.5F});
  EXPECT_THAT(findings(), is_finding("descriptor-destroyed", {"an image view of image \"sky\""}));
  EXPECT_EQ(result.as<float>()[0], 0);
}

TEST_F(DescriptorCheck, ADestroyedSamplerIsFound) {
  const kit::Image picture = white_image(device());
  const kit::Pipeline pipeline = compute(kSamples, {kit::sampled(picture, sampler()), kit::storage(zeroed_buffer(16))});
  rebind(pipeline, 0, kit::sampled(picture, sampler()));
  run_with(pipeline, Float2{0, 0});
  EXPECT_THAT(findings(), is_finding("descriptor-destroyed", {"names a sampler, which has been destroyed"}));
}

constexpr std::string_view kCountsThroughAnAddress = R"(
  #extension GL_EXT_buffer_reference : require
  layout(local_size_x = 4) in;
  layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint words[]; };
  layout(push_constant) uniform Push { Words data; };
  void main() { atomicAdd(data.words[gl_LocalInvocationIndex], 1); })";

TEST_F(AddressCheck, LanesPastTheBufferAreFoundAndTheRestGoOn) {
  const kit::Buffer data = zeroed_buffer(16);
  name(VK_OBJECT_TYPE_BUFFER, data.handle, "counters");
  const kit::Pipeline pipeline = compute(kCountsThroughAnAddress);
  run_with(pipeline, data.address);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, data.address + 8);
  EXPECT_THAT(findings(), is_finding("device-address", {"at offset 16 of buffer \"counters\", which has 16 bytes",
                                                        "invocation (2, 0, 0)", "11819", "count: 2"}));
  EXPECT_THAT(data.to_vector<uint32_t>(), ElementsAre(1, 1, 2, 2));
}

TEST_F(AddressCheck, ANullAddressReadsAsZero) {
  const kit::Buffer result = buffer<uint32_t>({9});
  run_with(compute(R"(
    #extension GL_EXT_buffer_reference : require
    layout(buffer_reference) buffer Word { uint word; };
    layout(push_constant) uniform Push { Word data; };
    layout(binding = 0) buffer Result { uint result; };
    void main() { result = data.word; })",
                   {kit::storage(result)}),
           VkDeviceAddress{0});
  EXPECT_THAT(findings(), is_finding("device-address", {"a read of 4 bytes at 0x0 is in no buffer"}));
  EXPECT_EQ(result.as<uint32_t>()[0], 0U);
}

TEST_F(AddressCheck, ADestroyedBufferIsNamed) {
  const kit::Pipeline pipeline = compute(kCountsThroughAnAddress);
  kit::Buffer data = zeroed_buffer(8 << 20);
  name(VK_OBJECT_TYPE_BUFFER, data.handle, "old");
  data.owner.reset();
  run_with(pipeline, data.address);
  EXPECT_THAT(findings(), is_finding("device-address", {"buffer \"old\", which has been destroyed"}));
}

TEST_F(AddressCheck, ABufferInThePlaceOfADestroyedOneAnswersForItsOwnOverrun) {
  const kit::Pipeline pipeline = compute(kCountsThroughAnAddress);
  VkDevice handle = device();
  VkDeviceMemory memory = device().allocate({4096, 256, ~0U}, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
  const kit::Owner owner = kit::make_owner([=] { vkFreeMemory(handle, memory, nullptr); });
  const auto place = [&](const char* text, VkDeviceSize offset, VkDeviceSize size) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = size,
                                  .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkBuffer made = VK_NULL_HANDLE;
    kit::check(vkCreateBuffer(handle, &info, nullptr, &made), "vkCreateBuffer");
    kit::check(vkBindBufferMemory(handle, made, memory, offset), "vkBindBufferMemory");
    name(VK_OBJECT_TYPE_BUFFER, made, text);
    const VkBufferDeviceAddressInfo where{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = made};
    return kit::Buffer{.handle = made,
                       .address = vkGetBufferDeviceAddress(handle, &where),
                       .owner = kit::make_owner([=] { vkDestroyBuffer(handle, made, nullptr); })};
  };
  place("earlier", 0, 512);
  const kit::Buffer live = place("later", 0, 256);
  run_with(pipeline, live.address + 256);
  EXPECT_THAT(findings(), is_finding("device-address", {"offset 256 of buffer \"later\", which has 256 bytes"}));

  place("neighbour", 256, 256);
  const std::string another_shader = std::string(kCountsThroughAnAddress) + "layout(constant_id = 0) const int n = 0;";
  run_with(compute(another_shader), live.address + 256);
  EXPECT_THAT(findings(), is_finding("device-address", {"offset 0 of buffer \"neighbour\", which has been destroyed"}));
}

TEST_F(ContentsCheck, EachLevelAndLayerIsDefinedByItsOwnWrite) {
  const kit::Image picture = image(kLayered);
  name(VK_OBJECT_TYPE_IMAGE, picture.handle, "atlas");
  clear(device(), picture, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1, 1});
  const std::vector bindings = {kit::sampled(picture, sampler()), kit::storage(zeroed_buffer(16))};
  const kit::Pipeline samples = compute(kSamples, bindings);
  const kit::Pipeline fetches = compute(kFetches, bindings);
  run_with(samples, Float2{1, 0});
  run_with(fetches, std::array{0, 0, 1, 0});
  EXPECT_THAT(findings(), IsEmpty());
  run_with(samples, Float2{1, 1});
  EXPECT_THAT(findings(), is_finding("undefined-image", {"reads image \"atlas\"", "VK_IMAGE_LAYOUT_UNDEFINED"}));
}

TEST_F(ContentsCheck, AFetchFromAnUndefinedLayerIsFound) {
  const kit::Image picture = image(kLayered);
  clear(device(), picture, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1, 1});
  run_with(compute(kFetches, {kit::sampled(picture, sampler()), kit::storage(zeroed_buffer(16))}),
           std::array{0, 0, 0, 0});
  EXPECT_THAT(findings(), is_finding("undefined-image"));
}

TEST_F(ContentsCheck, AMissingMipChainShowsOnlyWhenTheTextureShrinks) {
  const kit::Image texture = image({.width = 16, .height = 16, .levels = 5});
  clear(device(), texture, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
  const kit::GraphicsDesc desc = {.shaders = {fullscreen_vert(), frag(R"(
    layout(binding = 0) uniform sampler2D picture;
    layout(location = 0) in vec2 uv;
    layout(location = 0) out vec4 color;
    void main() { color = texture(picture, uv); })")},
                                  .bindings = {kit::sampled(texture, sampler())}};
  draw(make_pass({.width = 32, .height = 32}), desc, 3);
  EXPECT_THAT(findings(), IsEmpty());
  draw(make_pass({.width = 4, .height = 4}), desc, 3);
  EXPECT_THAT(findings(), is_finding("undefined-image", {"count: 16"}));
}

TEST_F(ContentsCheck, AShadersStoreDefinesAnImage) {
  const std::string source = R"(
    layout(push_constant) uniform Push { uint reads; };
    layout(binding = 0, r32ui) uniform uimage2D target;
    void main() { imageStore(target, ivec2(0), reads != 0 ? imageLoad(target, ivec2(0)) + 1 : uvec4(0)); })";
  const kit::Pipeline pipeline = compute(source, {kit::storage(image({.format = VK_FORMAT_R32_UINT}))});
  run_with(pipeline, 0U);
  run_with(pipeline, 1U);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(compute(source, {kit::storage(image({.format = VK_FORMAT_R32_UINT}))}), 1U);
  EXPECT_THAT(findings(), is_finding("undefined-image", {"\"target\""}));
}

TEST_F(ContentsCheck, AnAttachmentThatIsNotStoredCannotBeCopied) {
  kit::Pass pass = make_pass({.width = 4, .height = 4});
  render(pass, [](kit::Commands&) {});
  read(pass.color());
  EXPECT_THAT(findings(), IsEmpty());
  pass.colors[0].store = VK_ATTACHMENT_STORE_OP_DONT_CARE;
  render(pass, [](kit::Commands&) {});
  read(pass.color());
  EXPECT_THAT(findings(), is_finding("undefined-image", {"a copy reads an image", "VK_ATTACHMENT_STORE_OP_DONT_CARE"}));
}

TEST_F(ContentsCheck, ACopyBetweenImagesPassesOnWhatItReads) {
  const kit::Image target = image({});
  const auto copy_from = [&](const kit::Image& source) {
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageCopy region = {layer, {}, layer, {}, {1, 1, 1}};
    run([&](kit::Commands& commands) {
      vkCmdCopyImage(commands, source, VK_IMAGE_LAYOUT_GENERAL, target, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    });
  };
  copy_from(image({}));
  EXPECT_THAT(findings(), IsEmpty());
  read(target);
  EXPECT_THAT(findings(), is_finding("undefined-image"));
  name(VK_OBJECT_TYPE_IMAGE, target.handle, "another place");
  copy_from(white_image(device(), {}));
  read(target);
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(ContentsCheck, BlendingNeedsSomethingToBlendWith) {
  kit::Pass pass = make_pass({.width = 4, .height = 4});
  pass.colors[0].load = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
  kit::GraphicsDesc desc = {
      .shaders = {fullscreen_vert(), frag("layout(location = 0) out vec4 color; void main() { color = vec4(0.5); }")}};
  draw(pass, desc, 3);
  read(pass.color());
  EXPECT_THAT(findings(), IsEmpty());
  desc.blends = {kit::kAlphaBlend};
  draw(pass, desc, 3);
  EXPECT_THAT(findings(), is_finding("undefined-image", {"blending reads", "VK_ATTACHMENT_LOAD_OP_DONT_CARE"}));
}

// Its fragment shader reads past a storage buffer.
kit::GraphicsDesc reading_past_a_buffer(const kit::Buffer& data, const VkPipelineRobustnessCreateInfo& robustness) {
  return {.shaders = {fullscreen_vert(), frag(R"(
    layout(binding = 0) readonly buffer Data { vec4 colors[]; };
    layout(location = 0) out vec4 color;
    void main() { color = colors[1]; })")},
          .bindings = {kit::storage(data)},
          .adjust = [chained = robustness](VkGraphicsPipelineCreateInfo& info) mutable {
            chained.pNext = std::exchange(info.pNext, &chained);
          }};
}

TEST_F(BufferCheck, APipelineCanAskForRobustness) {
  draw(make_pass({}),
       reading_past_a_buffer(zeroed_buffer(16), {VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO, nullptr,
                                                 VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS}),
       3);
  EXPECT_THAT(findings(), IsEmpty());
}

TEST_F(Robustness, APipelineCanGiveItUp) {
  draw(make_pass({}),
       reading_past_a_buffer(zeroed_buffer(16), {VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO, nullptr,
                                                 VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED}),
       3);
  EXPECT_THAT(findings(), is_finding("buffer-bounds"));
}

TEST_F(Robustness, AccessesThatItDefinesAreNoFinding) {
  const kit::Buffer data = zeroed_buffer(4);
  run_with(compute(kWritesBelowCount, {kit::storage(data)}), 32U);
  run_with(compute(kFetches, {kit::sampled(white_image(device()), sampler()), kit::storage(zeroed_buffer(16))}),
           std::array{100, 0, 0, 0});
  EXPECT_THAT(findings(), IsEmpty());
  EXPECT_EQ(data.as<uint32_t>()[0], 7U);
}

TEST_F(Robustness, ANullDescriptorIsNoFindingButAnUnwrittenOneIs) {
  const kit::Buffer result = buffer<float>({1, 1, 1, 1});
  run_with(compute(kSamples, {kit::sampled({}, sampler()), kit::storage(result)}), Float2{0, 0});
  EXPECT_EQ(result.as<float>()[0], 0);
  const CustomPipeline pipeline = compute_with_array(R"(
    layout(push_constant) uniform Push { uint index; };
    layout(binding = 0) buffer Data { uint word; } data[2];
    void main() { data[index].word = 5; })",
                                                     2);
  pipeline.write(device(), 0, {});
  run_with(pipeline, 0U);
  EXPECT_THAT(findings(), IsEmpty());
  run_with(pipeline, 1U);
  EXPECT_THAT(findings(), is_finding("descriptor-unwritten"));
}

}  // namespace
}  // namespace scoria::test
