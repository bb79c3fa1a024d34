// Reads the fixed-function parts of a graphics pipeline's description into a patch, leaving out what is dynamic.
#pragma once

#include <memory>
#include <span>

#include "icd/pipeline/state_patch.h"

namespace scoria::icd {

// Each part follows only the pointers that the specification requires to be valid for it; the rest may be garbage.
class StaticState {
 public:
  StaticState(const VkGraphicsPipelineCreateInfo& info, StatePatch::Writer& patch);

  void add_vertex_input();
  void add_tessellation();
  void add_rasterization();
  void add_viewports();
  void add_sample_shading();
  void add_depth_stencil(bool has_attachment);
  void add_multisample();
  void add_blend(bool has_attachment);
  void add_feedback_loop(VkPipelineCreateFlags2 flags);
  void add_shading_rate();
  void add_discard_rectangles();
  void add_representative_test();
  // The patch points to the result, if that is not null.
  std::shared_ptr<const raster::CoarseSampleOrders> add_rate_image();

  // Whether the rasterization state discards all primitives, whatever is set dynamically.
  bool always_discards() const;
  // Whether some of the state that machine code depends on is dynamic.
  bool leaves_routines_open() const;

 private:
  bool is_dynamic(VkDynamicState state) const;
  template <typename T>
  void set(VkDynamicState state, const T& field, const std::type_identity_t<T>& value) {
    if (!is_dynamic(state)) patch_.set(field, value);
  }
  // These take the chain of the structure that their own extend.
  void add_coverage_modes(const void* next);
  void add_viewport_extensions(const void* next);
  void add_multisample_extensions(const void* next);
  void add_stencil_face(const VkStencilOpState& field, const VkStencilOpState& face);
  void add_blend_attachment(const VkPipelineColorBlendAttachmentState& field,
                            const VkPipelineColorBlendAttachmentState& blend);

  const VkGraphicsPipelineCreateInfo& info_;
  StatePatch::Writer& patch_;
  const DrawState& fields_;
  std::span<const VkDynamicState> dynamic_;
};

}  // namespace scoria::icd
