#include "icd/pipeline/pipeline.h"

#include "icd/base/entry.h"
#include "icd/base/failure.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/pass/render_pass.h"
#include "icd/pipeline/pipeline_cache.h"
#include "icd/pipeline/stage_loader.h"
#include "icd/pipeline/stages.h"
#include "icd/pipeline/static_state.h"

namespace scoria::icd {
namespace {

constexpr VkGraphicsPipelineLibraryFlagsEXT kVertexInput = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
constexpr VkGraphicsPipelineLibraryFlagsEXT kPreRasterization =
    VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr VkGraphicsPipelineLibraryFlagsEXT kFragmentShader = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
constexpr VkGraphicsPipelineLibraryFlagsEXT kFragmentOutput =
    VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;

bool is_library(const VkGraphicsPipelineCreateInfo& info) {
  return (pipeline_flags(info) & VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) != 0;
}

std::span<const VkPipeline> linked_libraries(const VkGraphicsPipelineCreateInfo& info) {
  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  return linked ? std::span(linked->pLibraries, linked->libraryCount) : std::span<const VkPipeline>();
}

// The parts of a pipeline that `info` itself describes.
VkGraphicsPipelineLibraryFlagsEXT described_parts(const VkGraphicsPipelineCreateInfo& info) {
  if (const auto* parts = find_in_chain<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext)) return parts->flags;
  if (is_library(info) || !linked_libraries(info).empty()) return 0;
  return kVertexInput | kPreRasterization | kFragmentShader | kFragmentOutput;
}

struct AttachmentUse {
  bool color = false;
  bool depth_stencil = false;
};

AttachmentUse attachment_use(const VkGraphicsPipelineCreateInfo& info, VkGraphicsPipelineLibraryFlagsEXT parts) {
  if (info.renderPass) {
    const Subpass& subpass = from_handle(info.renderPass)->subpass(info.subpass);
    return {std::ranges::any_of(subpass.colors, &AttachmentReference::used), subpass.depth_stencil.used()};
  }
  // Formats belong to the output interface. A fragment shader without one has to bring its depth and stencil state.
  if (!(parts & kFragmentOutput)) return {false, true};
  const auto* formats = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext);
  if (!formats) return {};
  return {formats->colorAttachmentCount != 0, formats->depthAttachmentFormat != VK_FORMAT_UNDEFINED ||
                                                  formats->stencilAttachmentFormat != VK_FORMAT_UNDEFINED};
}

// Creation compiles no machine code, so VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT never makes it fail.
template <typename Info>
VkResult create_pipelines(VkDevice device, VkPipelineCache cache, std::span<const Info> infos,
                          const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  std::fill_n(pipelines, infos.size(), VK_NULL_HANDLE);
  VkResult result = VK_SUCCESS;
  for (size_t i = 0; i < infos.size(); ++i) {
    try {
      StageLoader loader(*from_handle(device), from_handle(cache), infos[i].pNext, pipeline_flags(infos[i]));
      create_child(device, callbacks, &pipelines[i], loader, infos[i]);
      loader.finish();
    } catch (...) {
      result = report_current_exception();
      if (pipeline_flags(infos[i]) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT) break;
    }
  }
  return result;
}

}  // namespace

Pipeline::Pipeline(StageLoader& loader, const VkComputePipelineCreateInfo& info)
    : shaders_{loader.load(info.stage, 0, info.layout)}, stages_(VK_SHADER_STAGE_COMPUTE_BIT) {
  tell_observers(&ObjectObserver::created_pipeline, *this, std::span(&info.stage, 1), info.pNext);
}

Pipeline::Pipeline(StageLoader& loader, const VkGraphicsPipelineCreateInfo& info) {
  StatePatch::Writer patch;
  if (!is_library(info)) {
    patch.set(patch.fields().shaders, {});
    patch.set(patch.fields().multisample.sample_shading, false);
  }
  for (VkPipeline library : linked_libraries(info)) link(*from_handle(library), patch);

  const VkGraphicsPipelineLibraryFlagsEXT parts = described_parts(info);
  StaticState state(info, patch);
  if (parts & kPreRasterization) {
    add_shaders(loader, info, ~VkShaderStageFlags{VK_SHADER_STAGE_FRAGMENT_BIT}, patch);
    always_discards_ = state.always_discards();
    state.add_rasterization();
    if (stages_ & VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT) state.add_tessellation();
    if (!always_discards_) {
      state.add_viewports();
      state.add_discard_rectangles();
      state.add_shading_rate();
    }
  }
  if ((parts & kVertexInput) && !(stages_ & VK_SHADER_STAGE_MESH_BIT_EXT)) state.add_vertex_input();
  if ((parts & kFragmentShader) && !always_discards_) {
    add_shaders(loader, info, VK_SHADER_STAGE_FRAGMENT_BIT, patch);
    state.add_sample_shading();
    state.add_representative_test();
    state.add_depth_stencil(attachment_use(info, parts).depth_stencil);
  }
  if ((parts & kFragmentOutput) && !always_discards_) {
    state.add_sample_shading();
    state.add_multisample();
    state.add_feedback_loop(pipeline_flags(info));
    state.add_blend(attachment_use(info, parts).color);
  }
  patch_ = patch.finish();
  tell_observers(&ObjectObserver::created_pipeline, *this,
                 std::span{info.pStages, parts & (kPreRasterization | kFragmentShader) ? info.stageCount : 0},
                 info.pNext);
}

void Pipeline::link(const Pipeline& library, StatePatch::Writer& patch) {
  shaders_.insert(shaders_.end(), library.shaders_.begin(), library.shaders_.end());
  stages_ |= library.stages_;
  always_discards_ = always_discards_ || library.always_discards_;
  patch.add(library.patch_);
}

void Pipeline::add_shaders(StageLoader& loader, const VkGraphicsPipelineCreateInfo& info, VkShaderStageFlags wanted,
                           StatePatch::Writer& patch) {
  for (uint32_t i = 0; i < info.stageCount; ++i) {
    const auto* stage = std::ranges::find(kGraphicsStages, info.pStages[i].stage, &GraphicsStage::bit);
    if (stage == std::end(kGraphicsStages))
      throw Error(VK_ERROR_UNKNOWN, "a graphics pipeline has a stage of another kind");
    if (!(wanted & stage->bit)) continue;
    shaders_.push_back(loader.load(info.pStages[i], i, info.layout));
    stages_ |= stage->bit;
    patch.set(patch.fields().shaders.*stage->slot, shaders_.back().get());
  }
}

VkResult entry::CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                        const VkGraphicsPipelineCreateInfo* infos,
                                        const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  return create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

VkResult entry::CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                       const VkComputePipelineCreateInfo* infos, const VkAllocationCallbacks* callbacks,
                                       VkPipeline* pipelines) {
  return create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines);
}

void entry::DestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, pipeline);
}

}  // namespace scoria::icd
