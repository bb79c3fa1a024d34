#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>

#include "core/common/error.h"
#include "core/cpu/float_mode.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/abi/vertex.h"
#include "shader_jit/codegen/module.h"
#include "shader_jit/emit/compute_stage.h"
#include "shader_jit/ir/print.h"
#include "shader_jit/spirv/lower.h"
#include "shader_jit/spirv/module.h"
#include "shader_jit/stages/shader_info.h"
#include "shader_jit/stages/stage.h"
#include "shader_jit/texel/texel_emitter.h"
#include "tests/fuzz/targets.h"
#include "tests/shader_jit/front/ir_rules.h"

namespace scoria::fuzz {
namespace {

using jit::SlotSet;
namespace slot = jit::slot;

// A larger shader ends after the front end: generating its code would take the time of thousands of others.
constexpr size_t kMaxGeneratedInstructions = 8000;
constexpr uint32_t kDescriptorsOfABinding = 4;
constexpr uint32_t kDescriptorStride = 128;
constexpr VkFormat kFormats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32_UINT,
                                 VK_FORMAT_R16G16_SINT};

VkShaderStageFlagBits stage_of(spv::ExecutionModel model) {
  using enum spv::ExecutionModel;
  if (model == spirv::kClusterCullingModel) return VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI;
  if (model == TaskNV || model == TaskEXT) return VK_SHADER_STAGE_TASK_BIT_EXT;
  if (model == MeshNV || model == MeshEXT) return VK_SHADER_STAGE_MESH_BIT_EXT;
  constexpr spv::ExecutionModel kRayModels[] = {RayGenerationKHR, AnyHitKHR,       ClosestHitKHR,
                                                MissKHR,          IntersectionKHR, CallableKHR};
  if (const auto* found = std::ranges::find(kRayModels, model); found != std::end(kRayModels)) {
    return static_cast<VkShaderStageFlagBits>(VK_SHADER_STAGE_RAYGEN_BIT_KHR << (found - kRayModels));
  }
  return static_cast<VkShaderStageFlagBits>(1u << std::min(static_cast<uint32_t>(model), 5u));
}

void choose_first_entry_point(std::span<const uint32_t> words, spirv::Options& options) {
  for (size_t at = 5, length = 0; at + 3 < words.size(); at += length) {
    length = std::max(words[at] >> spv::WordCountShift, 1u);
    if (static_cast<spv::Op>(words[at] & spv::OpCodeMask) != spv::Op::OpEntryPoint) continue;
    const auto* name = reinterpret_cast<const char*>(&words[at + 3]);
    options.stage = stage_of(static_cast<spv::ExecutionModel>(words[at + 1]));
    options.entry_point = {name, strnlen(name, (words.size() - at - 3) * 4)};
    return;
  }
}

VkDescriptorType descriptor_type(ir::ResourceKind kind, uint32_t choice) {
  if (choice == 1) return VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
  if (kind > ir::ResourceKind::StorageBuffer) return VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (choice == 2) return VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  return choice == 3 ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
}

// All bindings lie at offset 0, since only the keys of their descriptors are read.
std::vector<jit::SetLayout> layouts_for(const ir::Reflection& shader, SpirvChoices choices) {
  std::vector<jit::SetLayout> sets(jit::kMaxDescriptorSets);
  for (const ir::Resource& resource : shader.resources) {
    if (resource.set >= sets.size()) continue;
    jit::SetLayout& set = sets[resource.set];
    const auto place = std::ranges::lower_bound(set, resource.binding, {}, &jit::BindingLayout::binding);
    if (place != set.end() && place->binding == resource.binding) continue;
    set.insert(place, {resource.binding, descriptor_type(resource.kind, choices.descriptors), kDescriptorsOfABinding, 0,
                       kDescriptorStride});
  }
  return sets;
}

jit::ImageStateKey image_states(const jit::ImagePlan& plan, SpirvChoices choices) {
  if (!choices.bound_images) return {};
  constexpr uint32_t kIdentitySwizzles = 03210;
  const jit::CombinedDescriptor descriptor = {
      .image = {.key = {.format = kFormats[choices.formats], .swizzles = kIdentitySwizzles, .tiled = 1}},
      .sampler = {.key = {.mag_linear = choices.formats < 2, .min_linear = choices.formats < 2}}};
  std::byte memory[kDescriptorsOfABinding][kDescriptorStride] = {};
  for (auto& element : memory) std::memcpy(element, &descriptor, sizeof descriptor);
  jit::BoundSets sets;
  std::ranges::fill(sets.memory, memory[0]);
  return plan.read_key(sets);
}

jit::FragmentKey fragment_key(const jit::ShaderInfo& info, const SlotSet& inputs, SpirvChoices choices) {
  jit::FragmentKey key{.vertex_slots = inputs, .primitive_slots = info.primitive_inputs};
  for (uint8_t i = 0; i < jit::kMaxColorAttachments; ++i) {
    if ((info.color_locations >> i & 1) != 0) key.colors[i] = {kFormats[choices.formats], i, 15};
  }
  key.samples = choices.multisampled ? 4 : 1;
  key.sample_shading = choices.multisampled && info.per_sample;
  key.late_tests = !info.early_fragment_tests && (info.writes_depth || info.writes_stencil || info.discards);
  key.whole_blocks = choices.fragment_form == 1;
  key.tapped = choices.fragment_form == 2;
  key.coarse = choices.fragment_form == 3 && !key.sample_shading;
  return key;
}

void emit_stage(const jit::Stage& stage, const jit::ShaderInfo& info, SpirvChoices choices) {
  const auto vertex_record = [&](const SlotSet& slots) {
    SlotSet record = choices.unlinked ? SlotSet() : slots;
    record.add(slot::kPosition, 4);
    return record;
  };
  const auto patch_record = [](SlotSet slots) {
    slots.remove(0, slot::kTessLevelOuter);
    slots.add(slot::kTessLevelOuter, 6);
    return slots;
  };
  const SlotSet inputs = vertex_record(info.inputs);
  const SlotSet outputs = vertex_record(info.outputs);
  const uint32_t patch_size = info.tessellation.output_vertices != 0 ? info.tessellation.output_vertices : 3;
  if ((info.stage & jit::kRayStages) != 0) return emit_ray_routine(stage);
  switch (info.stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: {
      jit::VertexKey key{.outputs = outputs};
      for (uint8_t i = 0; i < jit::kMaxLocations; ++i) {
        if ((info.attribute_locations >> i & 1) != 0) key.attributes[i] = {kFormats[choices.formats], 0, i};
      }
      return emit_vertex_routine(stage, key);
    }
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
      return emit_tess_control_routine(stage, {inputs, outputs, patch_record(info.primitive_outputs), 4, patch_size});
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return emit_tess_evaluation_routine(stage, {inputs, patch_record(info.primitive_inputs), outputs, patch_size,
                                                  info.tessellation.domain == jit::TessellationDomain::Triangles});
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return emit_geometry_routine(stage, {inputs, outputs});
    case VK_SHADER_STAGE_TASK_BIT_EXT:
      return emit_task_routine(stage);
    case VK_SHADER_STAGE_MESH_BIT_EXT:
      return emit_mesh_routine(stage, {outputs, info.primitive_outputs});
    case VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI:
      return emit_cluster_culling_routine(stage);
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return emit_fragment_routine(stage, fragment_key(info, inputs, choices));
    default:
      return emit_compute_routine(stage.shader, stage.set_layouts, stage.images, stage.args);
  }
}

void compile(std::span<const uint32_t> words, SpirvChoices choices) {
  constexpr uint32_t kSubgroupSizes[] = {16, 4, 8, 32, 64, 16, 16, 16};
  spirv::Options options = {.checks = choices.checks != 0, .deadline = choices.deadline != 0};
  choose_first_entry_point(words, options);
  if (options.stage != VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI) {
    options.subgroup_size = kSubgroupSizes[choices.subgroup_size];
  }
  const ir::Shader shader = spirv::lower(words, options);
  const std::vector<jit::SetLayout> layouts = layouts_for(shader.reflection, choices);
  jit::check_shader(shader.reflection, layouts);
  const jit::ImagePlan plan(shader, layouts);
  const jit::ShaderInfo info = jit::describe_shader(shader, layouts);
  if (shader.insts.size() > kMaxGeneratedInstructions) return;
  if (const test::IrRules rules(shader); !rules.violation().empty()) {
    expect(false, rules.violation() + "\n" + ir::print(shader));
  }

  const auto body = [&](jit::Val args) {
    jit::TexelEmitter images(plan, image_states(plan, choices));
    emit_stage({shader, layouts, images, args}, info, choices);
  };
  // There are no steps for a routine that LLVM's verifier rejects, and compiling it gives the reason.
  if (choices.machine_code || jit::translate_routine(body).empty()) {
    jit::compile_routine(kIsas[choices.isa % kIsas.size()], body);
  }
}

}  // namespace

bool try_spirv(Input input) {
  std::vector<uint32_t> words(input.size() / 4);
  std::ranges::copy(input.first(words.size() * 4), reinterpret_cast<uint8_t*>(words.data()));
  const FloatMode mode;
  try {
    compile(words, std::bit_cast<SpirvChoices>(words.size() > 2 ? words[2] : 0));
    return true;
  } catch (const Error& error) {
    // That result stands for the compiler's own mistakes, and for LLVM's errors.
    if (error.result() == VK_ERROR_UNKNOWN) throw;
    expect(std::strchr(error.what(), '\n') == nullptr, "a refusal has several lines");
    return false;
  }
}

}  // namespace scoria::fuzz
