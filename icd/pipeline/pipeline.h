// A pipeline or a pipeline library: shaders plus saved state. Machine code is made later, for the state a draw meets,
// or in the background for the state that it is likely to meet.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "icd/base/chain.h"
#include "icd/base/object.h"
#include "icd/pipeline/bind_point.h"
#include "icd/pipeline/state_patch.h"
#include "pipeline/prediction.h"

namespace scoria::rays {
class ShaderGroups;
}

namespace scoria::icd {

class StageLoader;

class Pipeline : public Object {
 public:
  Pipeline(StageLoader& loader, const VkComputePipelineCreateInfo& info);
  Pipeline(StageLoader& loader, const VkGraphicsPipelineCreateInfo& info);
  Pipeline(StageLoader& loader, const VkRayTracingPipelineCreateInfoKHR& info);

  BindPoint bind_point() const { return bind_point_of(stages_); }
  // What binding it sets: for graphics, for compute, and for ray tracing.
  const StatePatch& patch() const { return patch_; }
  jit::Shader* first_shader() const { return shaders_.front().get(); }
  const rays::ShaderGroups& groups() const;
  std::span<const std::shared_ptr<jit::Shader>> shaders() const { return shaders_; }
  // Dynamic state counts with its initial values.
  std::vector<pipeline::Prediction> predict_routines() const;

  // Its binary; empty unless it was made to have one.
  std::span<const std::byte> captured() const { return captured_; }
  void release_captured() { captured_ = std::vector<std::byte>(); }

 private:
  void link(const Pipeline& library, StatePatch::Writer& patch);
  void add_shaders(StageLoader& loader, const VkGraphicsPipelineCreateInfo& info, VkShaderStageFlags wanted,
                   StatePatch::Writer& patch);

  std::vector<std::shared_ptr<jit::Shader>> shaders_;
  VkShaderStageFlags stages_ = 0;
  bool always_discards_ = false;
  StatePatch patch_;
  std::shared_ptr<const raster::CoarseSampleOrders> sample_orders_;  // which the patch points to
  std::optional<pipeline::AttachmentFormats> formats_;
  bool is_predictable_ = true;  // no state that routines depend on is dynamic
  std::shared_ptr<const rays::ShaderGroups> groups_;
  std::vector<std::byte> captured_;
};

// None if `info` describes no part that has shaders.
std::span<const VkPipelineShaderStageCreateInfo> own_stages(const VkGraphicsPipelineCreateInfo& info);

// The flags of either kind of create info.
template <typename Info>
VkPipelineCreateFlags2 pipeline_flags(const Info& info) {
  const auto* wide = find_in_chain<VkPipelineCreateFlags2CreateInfo>(info.pNext);
  return wide ? wide->flags : info.flags;
}

}  // namespace scoria::icd
