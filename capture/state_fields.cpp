#include "capture/state_fields.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string>

#include "capture/enum_names.h"
#include "core/format/format.h"
#include "shader_jit/shader.h"

namespace scoria::capture {
namespace {

// Fills one group.
class FieldList {
 public:
  explicit FieldList(Fields& fields) : fields_(fields) {}
  FieldList(Groups& groups, std::string name) : fields_(groups.emplace_back(Group{std::move(name)}).fields) {}

  template <typename T>
  FieldList& operator()(const char* name, const T& value) {
    if constexpr (std::is_enum_v<T>) {
      fields_.push_back({name, name_of(value)});
    } else if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
      fields_.push_back({name, static_cast<int64_t>(value)});
    } else {
      fields_.push_back({name, value});
    }
    return *this;
  }

 private:
  Fields& fields_;
};

std::string write_mask_name(VkColorComponentFlags mask) {
  std::string name;
  for (int channel = 0; channel < 4; ++channel) {
    if ((mask >> channel & 1) != 0) name += "RGBA"[channel];
  }
  return name.empty() ? "0" : name;
}

void describe_vertex_input(Groups& groups, const pipeline::GraphicsState& state) {
  const pipeline::InputAssemblyState& assembly = state.input_assembly;
  FieldList fields(groups, "inputAssembly");
  fields("topology", assembly.topology)("primitiveRestartEnable", assembly.primitive_restart);
  if (assembly.topology == VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
    fields("patchControlPoints", assembly.patch_control_points)("domainOrigin", assembly.domain_origin);
  for (uint32_t left = state.shaders.vertex->info().attribute_locations; left != 0; left &= left - 1) {
    const int location = std::countr_zero(left);
    const jit::VertexAttribute& attribute = state.attributes[location];
    const jit::VertexBuffer& buffer = state.vertex_buffers[attribute.binding % jit::kMaxVertexBindings];
    FieldList(groups, "attribute" + std::to_string(location))(
        "format", std::string(format_info(attribute.format).name))("binding", attribute.binding)(
        "offset", attribute.offset)("stride", buffer.stride)(
        "inputRate", std::string(attribute.per_instance ? "INSTANCE" : "VERTEX"))("bufferSize", buffer.size);
    if (attribute.per_instance != 0) FieldList{groups.back().fields}("divisor", buffer.divisor);
  }
}

void describe_rectangle(Groups& groups, const std::string& name, const VkRect2D& rect) {
  FieldList(groups, name)("x", rect.offset.x)("y", rect.offset.y)("width", rect.extent.width)("height",
                                                                                              rect.extent.height);
}

void describe_viewports(Groups& groups, const raster::ViewportState& state) {
  for (uint32_t i = 0; i < std::clamp(state.count, 1u, raster::kMaxViewports); ++i) {
    const VkViewport& viewport = state.viewports[i];
    FieldList fields(groups, "viewport" + std::to_string(i));
    fields("x", viewport.x)("y", viewport.y)("width", viewport.width)("height", viewport.height);
    fields("minDepth", viewport.minDepth)("maxDepth", viewport.maxDepth);
    describe_rectangle(groups, "scissor" + std::to_string(i), state.scissors[i]);
    if ((state.exclusive_mask >> i & 1) != 0)
      describe_rectangle(groups, "exclusiveScissor" + std::to_string(i), state.exclusive_scissors[i]);
  }
  const raster::DiscardRectangles& discard = state.discard;
  for (uint32_t i = 0; discard.enable && i < std::min(discard.count, raster::kMaxDiscardRectangles); ++i) {
    describe_rectangle(groups, "discardRectangle" + std::to_string(i), discard.rectangles[i]);
    FieldList{groups.back().fields}("mode", std::string(discard.inclusive ? "INCLUSIVE" : "EXCLUSIVE"));
  }
}

void describe_rasterization(Groups& groups, const raster::RasterizationState& state) {
  static constexpr const char* kCullModes[] = {"NONE", "FRONT", "BACK", "FRONT_AND_BACK"};
  FieldList fields(groups, "rasterization");
  fields("rasterizerDiscardEnable", state.discard)("polygonMode", state.polygon_mode);
  fields("cullMode", std::string(kCullModes[state.cull_mode & 3]))("frontFace", state.front_face);
  fields("depthClampEnable", state.depth_clamp)("depthClipEnable", state.depth_clip);
  fields("negativeOneToOne", state.negative_one_to_one);
  fields("provokingVertexMode", std::string(state.provoking_last ? "LAST_VERTEX" : "FIRST_VERTEX"));
  fields("lineWidth", state.line_width)("lineRasterizationMode", state.line_mode);
  if (state.stipple.enable)
    fields("lineStippleFactor", state.stipple.factor)("lineStipplePattern", state.stipple.pattern);
  if (state.conservative != VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT) {
    const bool over = state.conservative == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT;
    fields("conservativeRasterizationMode", std::string(over ? "OVERESTIMATE" : "UNDERESTIMATE"));
  }
  if (const uint32_t rate = state.shading_rate.rate; rate != 0) {
    fields("fragmentSize", std::string(rate & jit::kWideRate ? "2x" : "1x") + (rate & jit::kTallRate ? "2" : "1"));
  }
  const auto [primitive_op, attachment_op] = state.shading_rate.combiners;
  if (state.shading_rate.rate != 0 || primitive_op != 0 || attachment_op != 0) {
    fields("primitiveCombinerOp", primitive_op)("attachmentCombinerOp", attachment_op);
  }
  if (state.unrestricted_depth) fields("depthRangeUnrestricted", true);
  const raster::DepthBias& bias = state.depth_bias;
  fields("depthBiasEnable", bias.enable);
  if (!bias.enable) return;
  fields("depthBiasConstantFactor", bias.constant)("depthBiasClamp", bias.clamp)("depthBiasSlopeFactor", bias.slope);
}

void describe_multisampling(Groups& groups, const raster::MultisampleState& state) {
  FieldList fields(groups, "multisample");
  fields("rasterizationSamples", state.samples);
  fields("sampleMask", state.sample_mask & ((1u << std::min(state.samples, jit::kMaxSamples)) - 1));
  fields("sampleShadingEnable", state.sample_shading);
  if (state.sample_shading) fields("minSampleShading", state.min_sample_shading);
  fields("alphaToCoverageEnable", state.alpha_to_coverage)("alphaToOneEnable", state.alpha_to_one);
  for (uint32_t i = 0; state.custom_locations && i < std::min(state.samples, jit::kMaxSamples); ++i) {
    const std::string name = "sampleLocation" + std::to_string(i);
    fields((name + "X").c_str(), state.locations[i][0] / 16.0f)((name + "Y").c_str(), state.locations[i][1] / 16.0f);
  }
}

void describe_fragment_shader(Groups& groups, const jit::ShaderInfo& shader) {
  FieldList fields(groups, "fragmentShader");
  fields("discards", shader.discards)("writesDepth", shader.writes_depth)("writesMemory", shader.side_effects);
  fields("earlyFragmentTests", shader.early_fragment_tests)("readsAttachments", shader.reads_attachments);
}

void describe_depth(Groups& groups, const raster::DepthStencilState& state) {
  FieldList fields(groups, "depth");
  fields("depthTestEnable", state.depth_test)("depthWriteEnable", state.depth_write);
  if (state.depth_test) fields("depthCompareOp", state.depth_compare);
  fields("depthBoundsTestEnable", state.depth_bounds_test);
  if (!state.depth_bounds_test) return;
  fields("minDepthBounds", state.min_depth_bounds)("maxDepthBounds", state.max_depth_bounds);
}

void describe_stencil(Groups& groups, const raster::DepthStencilState& state) {
  FieldList(groups, "stencil")("stencilTestEnable", state.stencil_test);
  if (!state.stencil_test) return;
  for (const auto& [name, face] : {std::pair("stencilFront", state.front), std::pair("stencilBack", state.back)}) {
    FieldList fields(groups, name);
    fields("compareOp", face.compareOp)("reference", face.reference & 0xff)("compareMask", face.compareMask & 0xff);
    fields("writeMask", face.writeMask & 0xff);
    fields("failOp", face.failOp)("passOp", face.passOp)("depthFailOp", face.depthFailOp);
  }
}

void describe_blending(Groups& groups, const pipeline::BlendState& state, const Plane& plane) {
  const VkPipelineColorBlendAttachmentState& blend = state.attachments[plane.target];
  FieldList fields(groups, plane.slot());
  fields("location", static_cast<int32_t>(state.locations[plane.target]));
  fields("colorWriteMask", write_mask_name(blend.colorWriteMask));
  fields("colorWriteEnable", (state.write_enable >> plane.target & 1) != 0);
  if (state.logic_op_enable) fields("logicOp", state.logic_op);
  fields("blendEnable", blend.blendEnable != VK_FALSE);
  if (blend.blendEnable == VK_FALSE) return;
  fields("srcColorBlendFactor", blend.srcColorBlendFactor)("dstColorBlendFactor", blend.dstColorBlendFactor);
  fields("colorBlendOp", blend.colorBlendOp);
  fields("srcAlphaBlendFactor", blend.srcAlphaBlendFactor)("dstAlphaBlendFactor", blend.dstAlphaBlendFactor);
  fields("alphaBlendOp", blend.alphaBlendOp);
}

// What shaders can observe, and the other groups leave out.
void describe_rare_state(Groups& groups, const pipeline::GraphicsState& state, const PassLayout& layout) {
  const raster::RasterizationState& raster = state.rasterization;
  const std::pair<const char*, bool> uses[] = {
      {"viewportSwizzle", state.viewport.swizzle_mask != 0},
      {"viewportWScaling", state.viewport.scales_w},
      {"shadingRateImage", state.viewport.rate_image.enable},
      {"shadingRateAttachment", layout.has_rates},
      {"depthClampRange", raster.own_depth_clamp_range},
      {"depthBiasRepresentation",
       raster.depth_bias.enable && (raster.depth_bias.exact || raster.depth_bias.representation != 0)},
      {"extraPrimitiveOverestimationSize", raster.extra_overestimation != 0},
      {"rasterizationStream", raster.stream != 0}};
  Group group{"inUse"};
  for (const auto& [name, is_used] : uses) {
    if (is_used) group.fields.push_back({name, true});
  }
  if (!group.fields.empty()) groups.push_back(std::move(group));
}

// One that gives the sampler's ratio exactly.
float anisotropy_of(const jit::SamplerDescriptor& sampler) {
  const float guess = 1 / std::sqrt(sampler.least_squared_ratio);
  for (const int32_t step : {0, 1, -1, 2, -2}) {
    const auto near = std::bit_cast<float>(std::bit_cast<uint32_t>(guess) + static_cast<uint32_t>(step));
    if (1 / (near * near) == sampler.least_squared_ratio) return near;
  }
  return guess;
}

}  // namespace

Groups describe_state(const pipeline::GraphicsState& state, const PassLayout& layout) {
  Groups groups;
  if (state.shaders.vertex != nullptr) describe_vertex_input(groups, state);
  describe_viewports(groups, state.viewport);
  describe_rasterization(groups, state.rasterization);
  describe_multisampling(groups, state.multisample);
  if (state.shaders.fragment != nullptr) describe_fragment_shader(groups, state.shaders.fragment->info());
  for (const Plane& plane : layout.planes) {
    if (plane.is_color()) describe_blending(groups, state.blend, plane);
    if (plane.target == kDepthTarget) describe_depth(groups, state.depth_stencil);
    if (plane.target == kStencilTarget) describe_stencil(groups, state.depth_stencil);
  }
  const float* constants = state.blend.constants;
  if (std::any_of(constants, constants + 4, [](float value) { return value != 0; })) {
    FieldList(groups, "blendConstants")("r", constants[0])("g", constants[1])("b", constants[2])("a", constants[3]);
  }
  describe_rare_state(groups, state, layout);
  return groups;
}

Fields describe_parameters(const pipeline::Draw& draw, const pipeline::IndexBuffer& indices) {
  Fields result;
  FieldList fields(result);
  fields(draw.indexed ? "indexCount" : "vertexCount", draw.count)("instanceCount", draw.instance_count);
  fields(draw.indexed ? "firstIndex" : "firstVertex", draw.first)("firstInstance", draw.first_instance);
  if (draw.indexed)
    fields("vertexOffset", draw.vertex_offset)("indexType", indices.type)("indexBufferSize", indices.size);
  if (draw.indexed && indices.restart_index) fields("restartIndex", *indices.restart_index);
  if (draw.draw_index != 0) fields("drawIndex", draw.draw_index);
  return result;
}

Fields describe_parameters(const mesh::GroupDraw& draw) {
  Fields result;
  FieldList fields(result);
  fields("groupCountX", draw.count[0])("groupCountY", draw.count[1])("groupCountZ", draw.count[2]);
  if (draw.first != 0) fields("firstTask", draw.first);
  if (draw.draw_index != 0) fields("drawIndex", draw.draw_index);
  return result;
}

Fields describe_parameters(const pipeline::Dispatch& dispatch) {
  Fields result;
  FieldList fields(result);
  fields("groupCountX", dispatch.count[0])("groupCountY", dispatch.count[1])("groupCountZ", dispatch.count[2]);
  fields("baseGroupX", dispatch.base[0])("baseGroupY", dispatch.base[1])("baseGroupZ", dispatch.base[2]);
  return result;
}

Fields describe_sampler(const jit::SamplerDescriptor& sampler) {
  Fields result;
  if (!(sampler.least_squared_ratio > 0)) return result;
  const jit::SamplerKey key = sampler.key;
  const auto filter = [](bool linear, bool cubic) {
    return cubic ? VK_FILTER_CUBIC_EXT : linear ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
  };
  const auto lod = [](int32_t fixed) { return static_cast<float>(fixed) / (1 << jit::kLodFractionBits); };
  FieldList fields(result);
  fields("magFilter", filter(key.mag_linear, key.mag_cubic))("minFilter", filter(key.min_linear, key.min_cubic));
  fields("mipmapMode", static_cast<VkSamplerMipmapMode>(key.mip_linear));
  fields("addressModeU", key.address_mode(0))("addressModeV", key.address_mode(1))("addressModeW", key.address_mode(2));
  fields("mipLodBias", lod(sampler.lod_bias))("minLod", lod(sampler.min_lod))("maxLod", lod(sampler.max_lod));
  if (key.anisotropic) fields("maxAnisotropy", anisotropy_of(sampler));
  if (key.compare_op != 0) fields("compareOp", static_cast<VkCompareOp>(key.compare_op));
  if (key.reduction != 0) fields("reductionMode", static_cast<VkSamplerReductionMode>(key.reduction));
  if (key.unnormalized) fields("unnormalizedCoordinates", true);
  if (key.non_seamless) fields("nonSeamlessCubeMap", true);
  for (int i = 0; i < 4; ++i) {
    if (sampler.border[i] != 0) fields((std::string("borderBits") + "RGBA"[i]).c_str(), sampler.border[i]);
  }
  return result;
}

Fields describe_view(const jit::ImageDescriptor& image, VkImageViewType type, VkFormat format,
                     const VkImageSubresourceRange& range) {
  Fields result;
  FieldList fields(result);
  std::string swizzle;
  for (uint32_t i = 0; i < 4; ++i) swizzle += "RGBA01"[static_cast<int>(image.key.swizzle(i))];
  fields("viewType", type)("format", std::string(format_info(format).name));
  if (swizzle != "RGBA") fields("components", swizzle);
  if (range.baseMipLevel != 0) fields("baseMipLevel", range.baseMipLevel);
  if (range.baseArrayLayer != 0) fields("baseArrayLayer", range.baseArrayLayer);
  if (image.min_lod > 0) fields("minLod", image.min_lod);
  if (image.key.corner_sampled) fields("cornerSampled", true);
  return result;
}

}  // namespace scoria::capture
