// Graphics and compute pipelines, each with its layout and one descriptor set that is written when it is made.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "examples/kit/pass.h"
#include "examples/kit/resources.h"

namespace kit {

// Every layout has one push constant range of this size, for all stages.
constexpr uint32_t kPushConstantBytes = 128;

struct Shader {
  VkShaderStageFlagBits stage{};
  std::vector<uint32_t> code{};
  // The bits of the 32-bit specialisation constants 0, 1, ...
  std::vector<uint32_t> constants{};
  std::string entry = "main";
};

// One descriptor, or an array of images. Item i of a pipeline's list is binding i of set 0.
struct Binding {
  VkDescriptorType type{};
  Buffer buffer{};
  VkDeviceSize offset = 0;
  VkDeviceSize range = VK_WHOLE_SIZE;
  Image image{};
  Sampler sampler{};
  // For texel buffers.
  VkFormat format = VK_FORMAT_UNDEFINED;
  // Elements 1, 2, ... of the array. They share the sampler.
  std::vector<Image> more_images{};
  Structure structure{};
};

inline Binding uniform(const Buffer& buffer) { return {.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = buffer}; }
inline Binding storage(const Buffer& buffer) { return {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = buffer}; }
inline Binding storage(const Image& image) { return {.type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .image = image}; }
inline Binding traced(const Structure& structure) {
  return {.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, .structure = structure};
}
inline Binding sampled(const Image& image, const Sampler& sampler) {
  return {.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .image = image, .sampler = sampler};
}

// One vertex buffer binding. Attributes take locations 0, 1, ... in the order in which the streams list them.
struct VertexStream {
  struct Attribute {
    VkFormat format{};
    uint32_t offset = 0;
  };
  uint32_t stride = 0;
  std::vector<Attribute> attributes{};
  VkVertexInputRate rate = VK_VERTEX_INPUT_RATE_VERTEX;
};

constexpr VkPipelineColorBlendAttachmentState kOpaque{.colorWriteMask = 0xF};

// The same equation for colour and alpha.
constexpr VkPipelineColorBlendAttachmentState blend(VkBlendFactor source, VkBlendFactor destination,
                                                    VkBlendOp op = VK_BLEND_OP_ADD) {
  return {VK_TRUE, source, destination, op, source, destination, op, 0xF};
}
constexpr auto kAdditive = blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
constexpr auto kAlphaBlend = blend(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);

struct DepthBias {
  float constant = 0;
  float clamp = 0;
  float slope = 0;
};

// The viewport and scissor are always dynamic; Commands::begin sets them to the whole pass.
struct GraphicsDesc {
  std::vector<Shader> shaders{};
  std::vector<Binding> bindings{};
  std::vector<VertexStream> streams{};
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool restart = false;
  uint32_t patch_points = 0;
  VkPolygonMode polygon_mode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cull = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  bool provoking_last = false;
  bool discard = false;
  bool depth_clamp = false;
  std::optional<DepthBias> depth_bias{};
  float line_width = 1;
  bool sample_shading = false;
  VkSampleMask sample_mask = ~0U;
  bool alpha_to_coverage = false;
  // The depth test is on when the pass has a depth attachment.
  VkCompareOp depth_compare = VK_COMPARE_OP_LESS;
  bool depth_write = true;
  std::optional<VkStencilOpState> stencil{};
  // Back faces use `stencil` unless this is set.
  std::optional<VkStencilOpState> stencil_back{};
  // Attachments beyond this list are kOpaque.
  std::vector<VkPipelineColorBlendAttachmentState> blends{};
  std::optional<VkLogicOp> logic_op{};
  std::vector<VkDynamicState> dynamic{};
  // Called last, to change what the fields above cannot say.
  std::function<void(VkGraphicsPipelineCreateInfo&)> adjust{};
};

struct Pipeline {
  VkPipeline handle = VK_NULL_HANDLE;
  VkPipelineBindPoint bind_point = VK_PIPELINE_BIND_POINT_GRAPHICS;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  // Null if the pipeline has no bindings.
  VkDescriptorSet set = VK_NULL_HANDLE;
  // It keeps the bound resources alive too.
  Owner owner{};

  operator VkPipeline() const { return handle; }
};

Pipeline make_graphics(const Device& device, const Pass& pass, const GraphicsDesc& desc);
Pipeline make_compute(const Device& device, const Shader& shader, const std::vector<Binding>& bindings = {});

}  // namespace kit
