// The checks that a queue makes itself as a command runs, on what only then is known: the indices in a buffer, indirect
// parameters, and the contents of attachments. All are for SCORIA_CHECK only.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "icd/observers/checks/inspector.h"
#include "icd/observers/checks/inventory.h"
#include "mesh/mesh_draw.h"

namespace scoria::icd {

struct GroupExcess {
  uint32_t axis;  // 3: the product
  std::string value;
  std::string bound;
  std::string message;  // such as "70000 workgroups in x, and the limit is 65535"
};

// Against the limits of task and mesh workgroups.
std::optional<GroupExcess> find_group_excess(const std::array<uint32_t, 3>& count);

void check_draw(const DrawWatch& watch, const pipeline::GraphicsState& state, const pipeline::Draw& draw);
void check_group_draw(const DrawWatch& watch, const pipeline::GraphicsState& state, const mesh::GroupDraw& draw);
// Nothing is reported off a queue's thread.
void check_transfer_source(const char* verb, Bytes source);

// What a render pass instance does to the contents of its attachments.
void track_pass_begin(const raster::RenderTargets& targets);
void track_pass_end(const raster::RenderTargets& targets);
void track_clear(const raster::RenderTargets& targets, const VkClearAttachment& cleared);
void check_attachments(const DrawWatch& watch, const pipeline::GraphicsState& state,
                       const raster::RenderTargets& targets);

}  // namespace scoria::icd
