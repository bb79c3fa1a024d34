#include "tools/replay/state.h"

#include <algorithm>
#include <bit>

#include "capture/enum_names.h"
#include "core/format/format.h"
#include "tools/inspect/field_lookup.h"

namespace scoria::tools {
namespace {

template <typename Enum>
void read(const FieldLookup& fields, std::string_view name, Enum& value) {
  if (fields.has(name)) value = capture::value_named<Enum>(fields.text(name));
}

void restore_vertex_input(const capture::State& captured, pipeline::GraphicsState& state) {
  const FieldLookup assembly(captured, "inputAssembly");
  read(assembly, "topology", state.input_assembly.topology);
  read(assembly, "domainOrigin", state.input_assembly.domain_origin);
  state.input_assembly.primitive_restart = assembly.flag("primitiveRestartEnable");
  state.input_assembly.patch_control_points =
      std::clamp(assembly.word("patchControlPoints"), 1u, pipeline::kMaxPatchSize);
  for (uint32_t location = 0; location < jit::kMaxLocations; ++location) {
    const FieldLookup fields(captured, "attribute" + std::to_string(location));
    const VkFormat format = format_named(fields.text("format"));
    if (!jit::can_fetch_vertex(format)) continue;
    const auto binding = static_cast<uint8_t>(fields.word("binding") % jit::kMaxVertexBindings);
    state.attributes[location] = {format, static_cast<uint16_t>(fields.word("offset")), binding,
                                  fields.text("inputRate") == "INSTANCE"};
    state.vertex_buffers[binding] = {.stride = fields.word("stride"),
                                     .divisor = fields.has("divisor") ? fields.word("divisor") : 1};
  }
}

void restore_viewports(const capture::State& captured, raster::ViewportState& state) {
  for (uint32_t i = 0; i < raster::kMaxViewports; ++i) {
    const FieldLookup viewport(captured, "viewport" + std::to_string(i));
    const FieldLookup scissor(captured, "scissor" + std::to_string(i));
    if (!viewport.has("x")) return;
    state.count = i + 1;
    state.viewports[i] = {viewport.real("x"),      viewport.real("y"),        viewport.real("width"),
                          viewport.real("height"), viewport.real("minDepth"), viewport.real("maxDepth")};
    state.scissors[i] = {{static_cast<int32_t>(scissor.word("x")), static_cast<int32_t>(scissor.word("y"))},
                         {scissor.word("width"), scissor.word("height")}};
  }
}

void restore_rasterization(const FieldLookup& fields, raster::RasterizationState& state) {
  const std::string cull = fields.text("cullMode");
  state.cull_mode =
      (cull.starts_with("FRONT") ? VK_CULL_MODE_FRONT_BIT : 0) | (cull.ends_with("BACK") ? VK_CULL_MODE_BACK_BIT : 0);
  state.discard = fields.flag("rasterizerDiscardEnable");
  read(fields, "polygonMode", state.polygon_mode);
  read(fields, "frontFace", state.front_face);
  state.depth_clamp = fields.flag("depthClampEnable");
  state.depth_clip = fields.flag("depthClipEnable");
  state.negative_one_to_one = fields.flag("negativeOneToOne");
  state.unrestricted_depth = fields.flag("depthRangeUnrestricted");
  state.provoking_last = fields.text("provokingVertexMode") == "LAST_VERTEX";
  state.line_width = fields.real("lineWidth");
  read(fields, "lineRasterizationMode", state.line_mode);
  if (fields.has("conservativeRasterizationMode")) {
    state.conservative = fields.text("conservativeRasterizationMode") == "OVERESTIMATE"
                             ? VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT
                             : VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT;
  }
  const std::string size = fields.text("fragmentSize");
  state.shading_rate.rate = (size.starts_with("2") ? jit::kWideRate : 0) | (size.ends_with("2") ? jit::kTallRate : 0);
  read(fields, "primitiveCombinerOp", state.shading_rate.combiners[0]);
  read(fields, "attachmentCombinerOp", state.shading_rate.combiners[1]);
  state.depth_bias = {.enable = fields.flag("depthBiasEnable"),
                      .constant = fields.real("depthBiasConstantFactor"),
                      .clamp = fields.real("depthBiasClamp"),
                      .slope = fields.real("depthBiasSlopeFactor")};
}

void restore_multisampling(const FieldLookup& fields, raster::MultisampleState& state) {
  state.samples = std::bit_floor(std::clamp(fields.word("rasterizationSamples"), 1u, jit::kMaxSamples));
  state.sample_mask = fields.word("sampleMask");
  state.sample_shading = fields.flag("sampleShadingEnable");
  state.min_sample_shading = fields.real("minSampleShading");
  state.custom_locations = fields.has("sampleLocation0X");
  for (uint32_t i = 0; i < state.samples; ++i) {
    for (const int axis : {0, 1}) {
      const float place = fields.real("sampleLocation" + std::to_string(i) + "XY"[axis]);
      state.locations[i][axis] = place > 0 && place < 1 ? static_cast<uint8_t>(place * 16) : 0;
    }
  }
}

}  // namespace

VkFormat format_named(std::string_view name) {
  for (const FormatInfo& format : all_formats()) {
    if (format.name == name) return format.format;
  }
  return VK_FORMAT_UNDEFINED;
}

pipeline::GraphicsState restore_state(const capture::State& captured, const capture::Draw& draw) {
  pipeline::GraphicsState state;
  restore_vertex_input(captured, state);
  restore_viewports(captured, state.viewport);
  restore_rasterization({captured, "rasterization"}, state.rasterization);
  restore_multisampling({captured, "multisample"}, state.multisample);
  const FieldLookup parameters(draw.parameters);
  read(parameters, "indexType", state.index_buffer.type);
  if (parameters.has("restartIndex")) state.index_buffer.restart_index = parameters.word("restartIndex");
  return state;
}

pipeline::Draw restore_draw(const capture::Draw& draw) {
  const FieldLookup fields(draw.parameters);
  const bool indexed = fields.has("indexCount");
  return {indexed,
          fields.word(indexed ? "indexCount" : "vertexCount"),
          fields.word(indexed ? "firstIndex" : "firstVertex"),
          static_cast<int32_t>(fields.word("vertexOffset")),
          fields.word("instanceCount"),
          fields.word("firstInstance"),
          fields.word("drawIndex")};
}

pipeline::Dispatch restore_dispatch(const capture::Dispatch& dispatch) {
  const FieldLookup fields(dispatch.parameters);
  return {{fields.word("baseGroupX"), fields.word("baseGroupY"), fields.word("baseGroupZ")},
          {fields.word("groupCountX"), fields.word("groupCountY"), fields.word("groupCountZ")}};
}

jit::SamplerDescriptor restore_sampler(const capture::Fields& captured) {
  const FieldLookup fields(captured);
  VkSamplerCreateInfo info = {.flags = fields.flag("nonSeamlessCubeMap")
                                           ? VkSamplerCreateFlags{VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT}
                                           : 0u,
                              .mipLodBias = fields.real("mipLodBias"),
                              .anisotropyEnable = fields.has("maxAnisotropy"),
                              .maxAnisotropy = fields.real("maxAnisotropy"),
                              .compareEnable = fields.has("compareOp"),
                              .minLod = fields.real("minLod"),
                              .maxLod = fields.real("maxLod"),
                              .borderColor = VK_BORDER_COLOR_INT_CUSTOM_EXT,
                              .unnormalizedCoordinates = fields.flag("unnormalizedCoordinates")};
  VkSamplerReductionMode reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
  read(fields, "magFilter", info.magFilter);
  read(fields, "minFilter", info.minFilter);
  read(fields, "mipmapMode", info.mipmapMode);
  read(fields, "addressModeU", info.addressModeU);
  read(fields, "addressModeV", info.addressModeV);
  read(fields, "addressModeW", info.addressModeW);
  read(fields, "compareOp", info.compareOp);
  read(fields, "reductionMode", reduction);
  VkClearColorValue border{};
  for (int i = 0; i < 4; ++i) border.uint32[i] = fields.word(std::string("borderBits") + "RGBA"[i]);
  return jit::make_sampler_descriptor(info, reduction, border);
}

VkComponentMapping restore_components(const capture::Fields& view) {
  const std::string letters = FieldLookup(view).text("components");
  const auto swizzle = [&](size_t i) {
    const size_t place = i < letters.size() ? std::string_view("_01RGBA").find(letters[i]) : 0;
    return static_cast<VkComponentSwizzle>(place != std::string_view::npos ? place : 0);
  };
  return {swizzle(0), swizzle(1), swizzle(2), swizzle(3)};
}

}  // namespace scoria::tools
