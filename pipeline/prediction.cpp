#include "pipeline/prediction.h"

#include "core/format/format.h"
#include "pipeline/program.h"

namespace scoria::pipeline {

std::vector<Prediction> predict_routines(GraphicsState state, const AttachmentFormats& formats) {
  std::byte never_touched{};
  raster::RenderTargets targets;
  const auto attach = [&](raster::Attachment& attachment, VkFormat format, VkImageAspectFlags aspect) {
    if ((format_info(format).aspects() & aspect) == 0 || format == VK_FORMAT_UNDEFINED) return;
    attachment.surface = {.base = &never_touched,
                          .format = format_info(format).plane_format(aspect),
                          .samples = state.multisample.samples};
  };
  for (size_t i = 0; i < formats.colors.size(); ++i)
    attach(targets.colors[i], formats.colors[i], VK_IMAGE_ASPECT_COLOR_BIT);
  attach(targets.depth, formats.depth, VK_IMAGE_ASPECT_DEPTH_BIT);
  attach(targets.stencil, formats.stencil, VK_IMAGE_ASPECT_STENCIL_BIT);

  const Shaders& shaders = state.shaders;
  StateLinker linker;
  Arena arena;
  std::vector<jit::Routine*> pending;
  const Source source = shaders.mesh != nullptr ? Source::Mesh : Source::Vertices;
  const Program* const program = linker.link(state, source, targets, arena, pending).program;
  if (program == nullptr) return {};
  const Routines& routines = program->routines;
  std::vector<Prediction> predictions = {
      {shaders.fragment, routines.fragment},
      {shaders.vertex, routines.vertex},
      {shaders.tess_control, routines.tess_control},
      {shaders.tess_evaluation, routines.tess_evaluation},
      {shaders.geometry, routines.geometry},
      {shaders.mesh, routines.mesh},
      {shaders.task, shaders.task != nullptr ? &shaders.task->task_routine({}) : nullptr},
      {shaders.cluster_culling,
       shaders.cluster_culling != nullptr ? &shaders.cluster_culling->cluster_culling_routine({}) : nullptr}};
  std::erase_if(predictions,
                [](const Prediction& guess) { return guess.shader == nullptr || guess.routine == nullptr; });
  return predictions;
}

}  // namespace scoria::pipeline
