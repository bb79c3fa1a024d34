#include "tools/shaders/shader_listing.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <nlohmann/json.hpp>
#include <spirv/unified1/spirv.hpp>
#include <sstream>

#include "core/base/active_isa.h"
#include "core/common/error.h"
#include "core/cpu/float_mode.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/abi/vertex.h"
#include "shader_jit/ir/print.h"
#include "shader_jit/shader.h"
#include "shader_jit/spirv/lower.h"
#include "tools/exit_code.h"
#include "tools/files.h"
#include "tools/os/variables.h"
#include "tools/shaders/module_index.h"

namespace scoria::tools {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr uint32_t kRuntimeArraySize = 1024;

struct StageRow {
  spv::ExecutionModel model;
  VkShaderStageFlagBits stage;
  const char* name;
};
constexpr StageRow kStages[] = {
    {spv::ExecutionModelVertex, VK_SHADER_STAGE_VERTEX_BIT, "vert"},
    {spv::ExecutionModelTessellationControl, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, "tesc"},
    {spv::ExecutionModelTessellationEvaluation, VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, "tese"},
    {spv::ExecutionModelGeometry, VK_SHADER_STAGE_GEOMETRY_BIT, "geom"},
    {spv::ExecutionModelFragment, VK_SHADER_STAGE_FRAGMENT_BIT, "frag"},
    {spv::ExecutionModelGLCompute, VK_SHADER_STAGE_COMPUTE_BIT, "comp"},
    {spv::ExecutionModelTaskEXT, VK_SHADER_STAGE_TASK_BIT_EXT, "task"},
    {spv::ExecutionModelTaskNV, VK_SHADER_STAGE_TASK_BIT_EXT, "task"},
    {spv::ExecutionModelMeshEXT, VK_SHADER_STAGE_MESH_BIT_EXT, "mesh"},
    {spv::ExecutionModelMeshNV, VK_SHADER_STAGE_MESH_BIT_EXT, "mesh"},
};

struct EntryPoint {
  const StageRow* row;
  std::string name;
};

std::vector<uint32_t> read_spirv(const std::string& file) {
  const std::vector<uint8_t> bytes = read_file(file);
  std::vector<uint32_t> words(bytes.size() / 4);
  if (words.size() >= kHeaderWords) std::memcpy(words.data(), bytes.data(), words.size() * 4);
  if (bytes.size() % 4 != 0 || words.empty() || words[0] != spv::MagicNumber)
    throw Failure(kBadFile, file + " is not a SPIR-V module");
  return words;
}

std::vector<EntryPoint> entry_points_of(std::span<const uint32_t> words) {
  std::vector<EntryPoint> entries;
  for (size_t at = kHeaderWords, length = 0; at < words.size(); at += length) {
    length = words[at] >> spv::WordCountShift;
    if (length == 0 || length > words.size() - at) break;
    if ((words[at] & spv::OpCodeMask) != spv::OpEntryPoint || length < 4) continue;
    const auto* name = reinterpret_cast<const char*>(&words[at + 3]);
    for (const StageRow& row : kStages) {
      if (row.model == words[at + 1]) entries.push_back({&row, {name, strnlen(name, (length - 3) * 4)}});
    }
  }
  return entries;
}

EntryPoint choose_entry_point(std::span<const uint32_t> words, const ShaderOptions& options) {
  const std::vector<EntryPoint> all = entry_points_of(words);
  if (all.empty()) throw Failure(kBadFile, options.file + " has no entry point of a stage that Scoria runs");
  std::vector<EntryPoint> chosen;
  std::string choices;
  for (const EntryPoint& entry : all) {
    choices += (choices.empty() ? "" : ", ") + entry.name + " (" + entry.row->name + ")";
    if ((options.entry.empty() || options.entry == entry.name) &&
        (options.stage.empty() || options.stage == entry.row->name)) {
      chosen.push_back(entry);
    }
  }
  if (chosen.size() != 1) throw Failure(kBadUsage, "choose one entry point with --entry and --stage: " + choices);
  return chosen[0];
}

// Every binding is mutable, which suits any declaration.
std::vector<jit::SetLayout> layouts_for(const ir::Reflection& shader) {
  constexpr uint32_t kStride = (sizeof(jit::CombinedDescriptor) + 63) / 64 * 64;
  std::vector<jit::SetLayout> sets(jit::kMaxDescriptorSets);
  for (const ir::Resource& resource : shader.resources) {
    if (resource.set >= sets.size()) continue;
    jit::SetLayout& set = sets[resource.set];
    if (std::ranges::count(set, resource.binding, &jit::BindingLayout::binding) != 0) continue;
    const uint32_t offset = set.empty() ? 0 : set.back().offset + set.back().count * kStride;
    set.push_back({resource.binding, VK_DESCRIPTOR_TYPE_MUTABLE_EXT,
                   resource.array_size != 0 ? resource.array_size : kRuntimeArraySize, offset, kStride});
  }
  for (jit::SetLayout& set : sets) std::ranges::sort(set, {}, &jit::BindingLayout::binding);
  return sets;
}

// For typical state: every input is there, every output is read, and attributes and attachments are plain.
jit::Routine& typical_routine(jit::Shader& shader) {
  const jit::ShaderInfo& info = shader.info();
  const jit::BoundSets sets;
  jit::SlotSet position;
  position.add(jit::slot::kPosition, 4);
  jit::SlotSet levels;
  levels.add(jit::slot::kTessLevelOuter, 6);
  const jit::SlotSet inputs = position | info.inputs;
  const jit::SlotSet outputs = position | info.outputs;
  const auto patch_record = [&](jit::SlotSet slots) {
    slots.remove(0, jit::slot::kTessLevelOuter);
    return slots | levels;
  };
  const uint32_t patch_size = info.tessellation.output_vertices != 0 ? info.tessellation.output_vertices : 3;
  switch (info.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: {
      jit::VertexKey key;
      key.outputs = outputs;
      for (uint8_t i = 0; i < jit::kMaxLocations; ++i) key.attributes[i] = {VK_FORMAT_R32G32B32A32_SFLOAT, 0, i};
      return shader.vertex_routine(key, sets);
    }
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return shader.tess_control_routine(
          {inputs, outputs, patch_record(info.primitive_outputs), patch_size, patch_size}, sets);
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: {
      const uint32_t triangles = info.tessellation.domain == jit::TessellationDomain::Triangles ? 1 : 0;
      return shader.tess_evaluation_routine(
          {inputs, patch_record(info.primitive_inputs), outputs, patch_size, triangles}, sets);
    }
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return shader.geometry_routine({inputs, outputs}, sets);
    case VK_SHADER_STAGE_TASK_BIT_EXT:
      return shader.task_routine(sets);
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      return shader.mesh_routine({outputs, info.primitive_outputs}, sets);
    case VK_SHADER_STAGE_FRAGMENT_BIT: {
      jit::FragmentKey key{.vertex_slots = inputs, .primitive_slots = info.primitive_inputs};
      for (uint8_t i = 0; i < jit::kMaxColorAttachments; ++i) {
        if ((info.color_locations >> i & 1) != 0) key.colors[i] = {VK_FORMAT_R8G8B8A8_UNORM, i, 15};
      }
      key.late_tests = info.writes_depth || info.writes_stencil ? 1 : 0;
      return shader.fragment_routine(key, sets);
    }
    default:
      return shader.compute_routine(sets);
  }
}

std::string make_listing(std::span<const uint32_t> words, const EntryPoint& entry, const std::string& emit) {
  const TemporaryFolder dumps;
  set_variable("SCORIA_DUMP", dumps.path().string());
  set_variable("SCORIA_CACHE", "off");
  const FloatMode float_mode;
  const ir::Shader lowered = spirv::lower(
      words, {.stage = entry.row->stage, .entry_point = entry.name, .subgroup_size = jit::subgroup_sizes().standard});
  if (emit == "ir") return ir::print(lowered);

  const std::vector<jit::SetLayout> layouts = layouts_for(lowered.reflection);
  std::vector<const jit::SetLayout*> sets;
  for (const jit::SetLayout& layout : layouts) sets.push_back(&layout);
  const auto shader = jit::Shader::create(
      {.spirv = words, .stage = entry.row->stage, .entry_point = entry.name.c_str(), .set_layouts = sets});
  typical_routine(*shader).compile();
  for (const fs::directory_entry& file : fs::directory_iterator(dumps.path())) {
    if (file.path().extension() != (emit == "llvm" ? ".ll" : ".s")) continue;
    const std::vector<uint8_t> text = read_file(file);
    return {text.begin(), text.end()};
  }
  throw Failure(kBadFile, "cannot write the listing to " + dumps.path().string());
}

}  // namespace

VkShaderStageFlagBits stage_of_extension(std::string_view name) {
  const auto* const row = std::ranges::find(kStages, name, &StageRow::name);
  return row != std::end(kStages) ? row->stage : VK_SHADER_STAGE_ALL;
}

void run_shader(const ShaderOptions& options, Style style) {
  const std::vector<uint32_t> words = read_spirv(options.file);
  const EntryPoint entry = choose_entry_point(words, options);
  std::string listing;
  try {
    listing = options.emit == "spirv" ? ModuleIndex(words, {}).disassembly() : make_listing(words, entry, options.emit);
  } catch (const Error& error) {
    throw Failure(kBadFile, options.file + ": " + error.what());
  }
  if (style == Style::AsJson) {
    return print_json({{"entry", entry.name},
                       {"stage", entry.row->name},
                       {"emit", options.emit},
                       {"instruction_set", isa_name(active_isa())},
                       {"text", listing}});
  }
  std::ranges::replace(listing, '\t', ' ');
  std::istringstream lines(listing);
  for (std::string line; std::getline(lines, line);) print_line(line);
}

}  // namespace scoria::tools
