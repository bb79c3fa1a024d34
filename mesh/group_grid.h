// A grid of workgroups within the limits, numbered in the order in which their primitives are drawn.
#pragma once

#include <cstdint>

#include "mesh/mesh_draw.h"
#include "pipeline/program.h"

namespace scoria::mesh {

class GroupGrid {
 public:
  explicit GroupGrid(const GroupDraw& draw);

  uint32_t size() const { return size_; }
  jit::WorkgroupArgs args(const pipeline::DrawContext& context, uint32_t number) const;

 private:
  GroupDraw draw_;
  uint32_t size_;
};

inline uint64_t invocations_of(const jit::ShaderInfo& shader, uint32_t groups) {
  return uint64_t{groups} * shader.workgroup_size[0] * shader.workgroup_size[1] * shader.workgroup_size[2];
}

}  // namespace scoria::mesh
