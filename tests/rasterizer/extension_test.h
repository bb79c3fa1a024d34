// A fixture for tests of the extensions that add rasterization state.
#pragma once

#include <functional>
#include <utility>

#include "tests/support/painting.h"

namespace scoria::test {

// `desc`, with `structure` chained to the pipeline's description, or to the part of it that `part` names.
template <class Structure, class Part = std::nullptr_t>
kit::GraphicsDesc chained(kit::GraphicsDesc desc, Structure structure, Part part = nullptr) {
  desc.adjust = [=, earlier = desc.adjust](VkGraphicsPipelineCreateInfo& info) mutable {
    if (earlier) earlier(info);
    const void* const* link = &info.pNext;
    if constexpr (!std::is_null_pointer_v<Part>) link = &(info.*part)->pNext;
    structure.pNext = std::exchange(*const_cast<const void**>(link), &structure);
  };
  return desc;
}

constexpr auto kRasterization = &VkGraphicsPipelineCreateInfo::pRasterizationState;
constexpr auto kViewports = &VkGraphicsPipelineCreateInfo::pViewportState;
constexpr auto kMultisampling = &VkGraphicsPipelineCreateInfo::pMultisampleState;

class ExtensionTest : public PaintTest {
 protected:
  // `features` is null, or outlives the device.
  explicit ExtensionTest(std::vector<const char*> extensions, void* features = nullptr) {
    open({.extensions = std::move(extensions), .more_features = features});
  }

  // Draws with `set_state` recorded after the pipeline is bound.
  void paint_after(const kit::Pass& pass, const kit::GraphicsDesc& desc, const Vertices& vertices,
                   const kit::Recorder& set_state) {
    render(pass, painter(desc), [&](kit::Commands& commands) {
      set_state(commands);
      commands.bind_vertices(vertex_buffer(pass, vertices));
      vkCmdDraw(commands, static_cast<uint32_t>(vertices.size()), 1, 0, 0);
    });
  }

  // Whether each sample of the colour attachment is model(x, y, sample).
  ::testing::AssertionResult shows(const kit::Pass& pass,
                                   const std::function<Float4(uint32_t, uint32_t, uint32_t)>& model,
                                   float tolerance = 0) {
    kit::Pixels<Float4> expected = blank_samples(pass.shape());
    const uint32_t width = pass.shape().width;
    const uint32_t height = pass.shape().height;
    for (uint32_t i = 0; i < expected.texels.size(); ++i) {
      expected.texels[i] = model(i % width, i / width % height, i / width / height);
    }
    return same_samples(read_samples(pass.color()), expected, tolerance);
  }
};

inline Float4 white_if(bool covered) { return covered ? kWhite : kBlank; }
inline float to_float(uint32_t value) { return static_cast<float>(value); }

}  // namespace scoria::test
