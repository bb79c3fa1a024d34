#include "tests/support/host/scene.h"

#include "examples/kit/embedded.h"
#include "examples/kit/transfer.h"

namespace scoria::test {
namespace {

// Neither is a whole number of tiles or of blocks.
constexpr uint32_t kWidth = 130;
constexpr uint32_t kHeight = 67;
constexpr uint32_t kTiles[] = {0x01020304, 0x50607080, 0x0a0b0c0d, 0xf0e0d0c0};

uint32_t expected_pixel(Pattern pattern, uint32_t x, uint32_t y) {
  uint32_t value = kTiles[y % 2 * 2 + x % 2] + x * 40503 + pattern.seed * (y + 1);
  for (uint32_t step = 0; step < pattern.steps; ++step) value = value * 5 + step;
  return value;
}

}  // namespace

Scene::Scene(const kit::Device& device)
    : device_(device),
      pass_(kit::make_pass(device, {.width = kWidth, .height = kHeight, .depth = VK_FORMAT_D32_SFLOAT})),
      picture_(kit::make_buffer(device, kWidth * kHeight * sizeof(uint32_t))) {
  const kit::Image tiles = kit::make_image(device, {.width = 2, .height = 2});
  kit::upload_bytes(device, tiles, kTiles, sizeof kTiles);
  const kit::Buffer columns = kit::make_buffer(device, kWidth * sizeof(uint32_t));
  kit::run(device, [&](kit::Commands& commands) {
    commands.bind(kit::make_compute(device, kit::embedded_shader("columns.comp"), {kit::storage(columns)}));
    vkCmdDispatch(commands, kWidth / 10, 1, 1);
  });
  bindings_ = {kit::sampled(tiles, kit::make_sampler(device, {.filter = VK_FILTER_NEAREST})), kit::storage(columns)};
}

kit::Pipeline Scene::make_pipeline(Pattern pattern) const {
  kit::Shader fragment = kit::embedded_shader("pattern.frag");
  fragment.constants = {pattern.seed, pattern.steps != 0};
  return kit::make_graphics(device_, pass_,
                            {.shaders = {kit::embedded_shader("fullscreen.vert"), fragment},
                             .bindings = bindings_,
                             .depth_compare = VK_COMPARE_OP_LESS_OR_EQUAL});
}

void Scene::record(kit::Commands& commands, const kit::Pipeline& pipeline, Pattern pattern) const {
  commands.begin(pass_);
  commands.bind(pipeline);
  commands.push(pattern.steps);
  vkCmdDraw(commands, 3, 1, 0, 0);
  commands.end();
  const VkBufferImageCopy region{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {kWidth, kHeight, 1}};
  vkCmdCopyImageToBuffer(commands, pass_.color(), VK_IMAGE_LAYOUT_GENERAL, picture_, 1, &region);
  commands.barrier();
}

void Scene::check(Pattern pattern) const {
  const auto* pixel = static_cast<const uint32_t*>(picture_.mapped);
  for (uint32_t y = 0; y < kHeight; ++y) {
    for (uint32_t x = 0; x < kWidth; ++x) {
      if (*pixel++ == expected_pixel(pattern, x, y)) continue;
      throw std::runtime_error("pixel (" + std::to_string(x) + ", " + std::to_string(y) + ") of pattern " +
                               std::to_string(pattern.seed) + " is wrong");
    }
  }
}

void Scene::draw(Pattern pattern) const {
  kit::run(device_, [&](kit::Commands& commands) { record(commands, make_pipeline(pattern), pattern); });
  check(pattern);
}

void submit_to(VkQueue queue, kit::Commands& commands, VkFence fence) {
  VkCommandBuffer handle = commands;
  kit::check(vkEndCommandBuffer(handle), "vkEndCommandBuffer");
  const VkSubmitInfo info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &handle};
  kit::check(vkQueueSubmit(queue, 1, &info, fence), "vkQueueSubmit");
}

}  // namespace scoria::test
