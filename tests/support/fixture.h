// The fixture of tests that go through the Vulkan loader. The driver is the one in the build tree, unless
// VK_ICD_FILENAMES or VK_DRIVER_FILES names another. With VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation, each
// validation error fails its test. tests/examples/fixture_test.cpp shows a rendering test and a compute test.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <memory>
#include <vector>

#include "examples/kit/commands.h"
#include "examples/kit/random.h"
#include "examples/kit/transfer.h"
#include "tests/support/shaders.h"

// Fails and ends the test unless the device has the feature, a member of kit::Features such as core.wideLines. What one
// release offers, all later ones must.
#define REQUIRE_FEATURE(member) ASSERT_TRUE(device().features().member) << "the device lacks " #member

namespace scoria::test {

using kit::Rgba8;
using Float2 = std::array<float, 2>;
using Float4 = std::array<float, 4>;
using Uint4 = std::array<uint32_t, 4>;

// Points the loader at the driver in the build tree, unless the environment names a driver.
void select_driver();

class DeviceTest : public ::testing::Test {
 protected:
  // Chooses the options of the device. It comes before any other call.
  void open(kit::DeviceOptions options);
  const kit::Device& device();

  template <class T>
  kit::Buffer buffer(const std::vector<T>& contents) {
    return kit::make_buffer(device(), contents);
  }
  kit::Buffer zeroed_buffer(VkDeviceSize bytes) { return kit::make_buffer(device(), bytes); }
  kit::Image image(const kit::ImageDesc& desc) { return kit::make_image(device(), desc); }
  template <class T>
  kit::Image image(const kit::ImageDesc& desc, const std::vector<T>& texels) {
    kit::Image result = image(desc);
    kit::upload(device(), result, texels);
    return result;
  }
  kit::Sampler sampler(const kit::SamplerDesc& desc = {}) { return kit::make_sampler(device(), desc); }
  kit::Pass make_pass(const kit::PassDesc& desc) { return kit::make_pass(device(), desc); }
  kit::Pipeline graphics(const kit::Pass& pass, const kit::GraphicsDesc& desc) {
    return kit::make_graphics(device(), pass, desc);
  }

  // Each of these submits and waits.
  void run(const kit::Recorder& record) { kit::run(device(), record); }
  // Runs one render pass.
  void render(const kit::Pass& pass, const kit::Recorder& record);
  // Runs one render pass, with a new pipeline bound.
  void render(const kit::Pass& pass, const kit::GraphicsDesc& desc, const kit::Recorder& record);
  // Runs one render pass that holds one vkCmdDraw.
  void draw(const kit::Pass& pass, const kit::GraphicsDesc& desc, uint32_t vertices, uint32_t instances = 1);
  void dispatch(const kit::Shader& shader, const std::vector<kit::Binding>& bindings, uint32_t x = 1, uint32_t y = 1,
                uint32_t z = 1);
  // T has the size of one texel.
  template <class T = Rgba8>
  kit::Pixels<T> read(const kit::Image& source, kit::Level level = {}) {
    return kit::download<T>(device(), source, level);
  }

 private:
  std::unique_ptr<kit::Device> device_;
};

// Whether every pixel equals expected(x, y). A failure gives the first one that differs and how many do.
template <class T, class Model>
::testing::AssertionResult matches(const kit::Pixels<T>& pixels, const Model& expected) {
  ::testing::Message first;
  size_t wrong = 0;
  for (uint32_t y = 0; y < pixels.height; ++y) {
    for (uint32_t x = 0; x < pixels.width; ++x) {
      const T want = expected(x, y);
      if (pixels(x, y) == want || wrong++ != 0) continue;
      first << "(" << x << ", " << y << ") is " << ::testing::PrintToString(pixels(x, y)) << ", not "
            << ::testing::PrintToString(want);
    }
  }
  if (wrong == 0) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << wrong << " pixels differ; " << first;
}

template <class T>
::testing::AssertionResult all_are(const kit::Pixels<T>& pixels, const std::type_identity_t<T>& expected) {
  return matches(pixels, [&](uint32_t, uint32_t) { return expected; });
}

}  // namespace scoria::test
