#include "icd/pipeline/pipeline.h"

#include "core/cpu/float_mode.h"
#include "icd/base/entry.h"
#include "icd/base/failure.h"
#include "icd/base/observer.h"
#include "icd/device/deferred_operation.h"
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

pipeline::AttachmentFormats attachment_formats(const VkGraphicsPipelineCreateInfo& info) {
  pipeline::AttachmentFormats formats;
  if (const RenderPass* pass = from_handle(info.renderPass)) {
    const Subpass& subpass = pass->subpass(info.subpass);
    const auto format_of = [&](const AttachmentReference& reference) {
      return reference.used() ? pass->attachment(reference.index).format : VK_FORMAT_UNDEFINED;
    };
    for (size_t i = 0; i < std::min(subpass.colors.size(), formats.colors.size()); ++i) {
      formats.colors[i] = format_of(subpass.colors[i]);
    }
    formats.depth = formats.stencil = format_of(subpass.depth_stencil);
  } else if (const auto* given = find_in_chain<VkPipelineRenderingCreateInfo>(info.pNext)) {
    const size_t count = given->pColorAttachmentFormats ? given->colorAttachmentCount : 0;
    std::copy_n(given->pColorAttachmentFormats, std::min(count, formats.colors.size()), formats.colors.begin());
    formats.depth = given->depthAttachmentFormat;
    formats.stencil = given->stencilAttachmentFormat;
  }
  return formats;
}

// Creation waits for no machine code, so only a module that is not at hand gives VK_PIPELINE_COMPILE_REQUIRED.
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
    } catch (const UnknownModule&) {
      if (result == VK_SUCCESS) result = VK_PIPELINE_COMPILE_REQUIRED;
    } catch (...) {
      result = report_current_exception();
    }
    if (!pipelines[i] && (pipeline_flags(infos[i]) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT)) break;
  }
  return result;
}

}  // namespace

std::span<const VkPipelineShaderStageCreateInfo> own_stages(const VkGraphicsPipelineCreateInfo& info) {
  return {info.pStages, described_parts(info) & (kPreRasterization | kFragmentShader) ? info.stageCount : 0};
}

Pipeline::Pipeline(StageLoader& loader, const VkComputePipelineCreateInfo& info)
    : shaders_{loader.load(info.stage, 0, info.layout)},
      stages_(VK_SHADER_STAGE_COMPUTE_BIT),
      captured_(loader.captured()) {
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
      sample_orders_ = state.add_rate_image();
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
    formats_ = attachment_formats(info);
  }
  patch_ = patch.finish();
  captured_ = loader.captured();
  is_predictable_ = is_predictable_ && !state.leaves_routines_open();
  if (is_predictable_ && !is_library(info)) {
    for (const auto& [shader, routine] : predict_routines()) shader->anticipate(*routine);
  }
  tell_observers(&ObjectObserver::created_pipeline, *this, own_stages(info), info.pNext);
}

std::vector<pipeline::Prediction> Pipeline::predict_routines() const {
  if (bind_point() == BindPoint::Compute) return {{first_shader(), &first_shader()->compute_routine({})}};
  if (bind_point() == BindPoint::RayTracing) {
    std::vector<pipeline::Prediction> predictions;
    for (const auto& shader : shaders_) predictions.push_back({shader.get(), &shader->ray_routine({})});
    return predictions;
  }
  const FloatMode mode;
  DrawState state;
  patch_.apply(state);
  state.settle();
  return pipeline::predict_routines(state, formats_.value_or(pipeline::AttachmentFormats()));
}

void Pipeline::link(const Pipeline& library, StatePatch::Writer& patch) {
  shaders_.insert(shaders_.end(), library.shaders_.begin(), library.shaders_.end());
  stages_ |= library.stages_;
  always_discards_ = always_discards_ || library.always_discards_;
  patch.add(library.patch_);
  if (library.sample_orders_) sample_orders_ = library.sample_orders_;
  if (library.formats_) formats_ = library.formats_;
  is_predictable_ = is_predictable_ && library.is_predictable_;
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

VkResult entry::CreateRayTracingPipelinesKHR(VkDevice device, VkDeferredOperationKHR operation, VkPipelineCache cache,
                                             uint32_t count, const VkRayTracingPipelineCreateInfoKHR* infos,
                                             const VkAllocationCallbacks* callbacks, VkPipeline* pipelines) {
  return not_deferred(operation, create_pipelines(device, cache, std::span(infos, count), callbacks, pipelines));
}

void entry::DestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, pipeline);
}

}  // namespace scoria::icd
