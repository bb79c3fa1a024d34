#include "tools/inspect/vertices.h"

#include <bit>

#include "capture/vertex_ranges.h"
#include "tools/exit_code.h"
#include "tools/inspect/members.h"
#include "tools/replay/state.h"
#include "tools/stepping/trace_text.h"

namespace scoria::tools {
namespace {

// An attribute that lies past its buffer has no value.
Json attributes_of(const ModuleIndex& module, const pipeline::GraphicsState& state, const pipeline::Draw& draw,
                   uint32_t vertex, uint32_t instance) {
  Json list = Json::array();
  for (uint32_t location = 0; location < jit::kMaxLocations; ++location) {
    const jit::VertexAttribute& attribute = state.attributes[location];
    if (attribute.format == VK_FORMAT_UNDEFINED) continue;
    const jit::VertexBuffer& buffer = state.vertex_buffers[attribute.binding];
    const FormatInfo& format = format_info(attribute.format);
    const uint64_t element =
        attribute.per_instance != 0 ? capture::instance_element(draw, instance, buffer.divisor) : vertex;
    const uint64_t at = element * buffer.stride + attribute.offset;
    list.push_back({{"name", module.input_name(location)},
                    {"location", location},
                    {"value", at + format.texel_bytes <= buffer.size
                                  ? texel_to_json(format, reinterpret_cast<const uint8_t*>(buffer.data + at))
                                  : Json()}});
  }
  return list;
}

void add_rows(Replay& replay, const Command& command, const ModuleIndex& module, uint32_t instance, Stretch stretch,
              Json& rows) {
  Resources resources = replay.resources_of(command);
  const pipeline::GraphicsState state = replay.state_of(command, resources);
  const pipeline::Draw draw = restore_draw(*command.draw);
  std::map<uint32_t, std::map<std::pair<uint32_t, uint32_t>, Number>> outputs;  // by vertex
  for (uint64_t place = stretch.first; place < draw.count && place - stretch.first < stretch.count; ++place) {
    Json& row = rows.emplace_back(Json{{"place", place}});
    const std::optional index =
        draw.indexed ? capture::index_at(state, draw.first + place) : static_cast<uint32_t>(draw.first + place);
    if (!index) continue;
    const uint32_t vertex = *index + static_cast<uint32_t>(draw.vertex_offset);
    if (draw.indexed) row["index"] = *index;
    row["vertex"] = vertex;
    row["inputs"] = attributes_of(module, state, draw, vertex, instance);
    outputs[vertex];
  }
  std::vector<uint32_t> vertices;
  vertices.reserve(outputs.size());
  for (const auto& [vertex, unused] : outputs) vertices.push_back(vertex);
  const auto hear = [&](const Report& report) {
    for (uint64_t left = report.site.kind == jit::SiteKind::Output ? report.lanes : 0; left != 0; left &= left - 1) {
      const int lane = std::countr_zero(left);
      if (report.probe.ids[1][lane] != instance) continue;
      outputs[report.probe.ids[0][lane]][{0, static_cast<uint32_t>(report.scalar)}] = {report.site.types()[0], 4,
                                                                                       report.probe.row(0)[lane]};
    }
  };
  replay.run_vertices(command, vertices, instance, 0, {"vertex", jit::Stepping::Outputs, hear});
  for (Json& row : rows) {
    if (row.contains("vertex")) row["outputs"] = describe_outputs(module, outputs[row["vertex"]]);
  }
}

}  // namespace

Json describe_vertices(const capture::Capture& capture, Replay& replay, const Command& command,
                       std::optional<uint32_t> instance, Stretch stretch) {
  const uint32_t shader = command.draw != nullptr ? shader_of(capture, command, "vertex") : 0;
  if (shader == 0) return nullptr;
  const pipeline::Draw draw = restore_draw(*command.draw);
  const uint32_t chosen = instance.value_or(draw.first_instance);
  if (instance && chosen - draw.first_instance >= draw.instance_count) {
    throw Failure(kBadUsage, command.name.text() + " has no instance " + std::to_string(chosen));
  }
  Json result = {{"count", draw.count}, {"instance", chosen}, {"rows", Json::array()}};
  if (draw.instance_count == 0 || command.draw->skipped) return result;
  try {
    add_rows(replay, command, replay.module_of(command, shader), chosen, stretch, result["rows"]);
  } catch (const Failure& failure) {
    result["problem"] = failure.what();
  }
  return result;
}

}  // namespace scoria::tools
