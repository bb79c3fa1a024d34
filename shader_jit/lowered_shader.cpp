#include "shader_jit/lowered_shader.h"

#include <bit>
#include <mutex>
#include <type_traits>
#include <unordered_map>

#include "core/base/printable.h"
#include "core/common/error.h"
#include "core/tasks/deep_stack.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/cache/dump.h"
#include "shader_jit/ir/nan_bits.h"
#include "shader_jit/ir/print.h"
#include "shader_jit/parts/split.h"
#include "shader_jit/spirv/lower.h"
#include "shader_jit/stages/shader_info.h"

namespace scoria::jit {
namespace {

// Cluster culling is not among the stages that have subgroup operations.
uint32_t subgroup_size_of(const ShaderSource& source) {
  if (source.stage == VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI) return kLanes;
  const SubgroupSizes sizes = subgroup_sizes();
  const uint32_t size = source.subgroup_size != 0 ? source.subgroup_size : sizes.standard;
  if (!std::has_single_bit(size) || size < sizes.min || size > sizes.max) {
    throw Error(VK_ERROR_INITIALIZATION_FAILED,
                "the required subgroup size " + std::to_string(size) + " is not offered");
  }
  return size;
}

uint32_t id_of(const Hash128& source_hash) { return std::stoul(source_hash.hex().substr(0, 8), nullptr, 16); }

std::shared_ptr<const LoweredShader> lower_shader(const ShaderSource& source, const Hash128& hash) {
  auto lowered = std::make_shared<LoweredShader>();
  const CompileOptions& options = compile_options();
  lowered->hash = hash;
  lowered->name = std::string(stage_name(source.stage)) + " " + hex_id(id_of(hash));
  for (const SetLayout* layout : source.set_layouts) lowered->set_layouts.push_back(layout ? *layout : SetLayout());
  if (source.heaps.enabled) {
    const BindingLayout bytes = {
        .type = VK_DESCRIPTOR_TYPE_MUTABLE_EXT, .count = kMaxHeapBytes, .stride = 1, .volatile_descriptors = 1};
    lowered->set_layouts = {{bytes}, {bytes}};
  }
  lowered->shader = spirv::lower(source.spirv, {.stage = source.stage,
                                                .entry_point = source.entry_point,
                                                .specialization = source.specialization,
                                                .subgroup_size = subgroup_size_of(source),
                                                .view_index_is_device_index = source.view_index_is_device_index,
                                                .checks = options.checks,
                                                .deadline = options.deadline,
                                                .heaps = source.heaps,
                                                .stepping = source.stepping});
  lowered->shader.watching.shader = id_of(hash);
  check_shader(lowered->shader.reflection, lowered->set_layouts);
  lowered->images = ImagePlan(lowered->shader, lowered->set_layouts);
  lowered->info = describe_shader(lowered->shader, lowered->set_layouts);
  lowered->info.id = id_of(hash);
  lowered->info.uses_heaps = source.heaps.enabled;
  lowered->info.source_hash = hash.low;
  lowered->weight = weight_of(lowered->shader);
  lowered->info.instructions = lowered->weight;
  lowered->info.subgroup_size = subgroup_size_of(source);
  lowered->info.shared_bytes = lowered->shader.reflection.shared_bytes;
  // The checks report in the order in which they find things.
  if (options.deterministic && !options.checks && source.stage == VK_SHADER_STAGE_COMPUTE_BIT) {
    lowered->unsplit = lowered->shader;
  }
  const bool splits = is_worth_splitting(lowered->shader);
  // Which of a fragment shader's outputs show their bits depends on the attachments, so each routine sees to its own.
  if (source.stage != VK_SHADER_STAGE_FRAGMENT_BIT || splits) ir::canonicalise_nans(lowered->shader);
  if (splits) split_into_parts(lowered->shader);
  lowered->own_images = splits ? ImagePlan(lowered->shader, lowered->set_layouts) : lowered->images;
  if (dumping()) dump_text(lowered->name, ".ir", ir::print(lowered->shader));
  return lowered;
}

void skip_holes(ir::Shader& shader) {
  shader.reflection.skips_holes = true;
  for (std::shared_ptr<const ir::Shader>& part : shader.parts) {
    auto copy = std::make_shared<ir::Shader>(*part);
    skip_holes(*copy);
    part = std::move(copy);
  }
}

// Those that some shader still uses.
class LoweredShaders {
 public:
  std::shared_ptr<const LoweredShader> obtain(const ShaderSource& source) {
    const Hash128 hash = hash_source(source);
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = shaders_.find(hash); found != shaders_.end()) {
        if (auto lowered = found->second.lock()) return lowered;
      }
    }
    std::shared_ptr<const LoweredShader> lowered;
    naming_errors(source.stage, id_of(hash), [&] { with_deep_stack([&] { lowered = lower_shader(source, hash); }); });
    const std::lock_guard lock(mutex_);
    if (shaders_.size() >= sweep_size_) {
      std::erase_if(shaders_, [](const auto& entry) { return entry.second.expired(); });
      sweep_size_ = 2 * shaders_.size() + kFirstSweep;
    }
    shaders_[hash] = lowered;
    return lowered;
  }

 private:
  static constexpr size_t kFirstSweep = 64;

  std::mutex mutex_;
  std::unordered_map<Hash128, std::weak_ptr<const LoweredShader>> shaders_;
  size_t sweep_size_ = kFirstSweep;
};

}  // namespace

Hash128 hash_source(const ShaderSource& source) {
  Hasher hasher;
  hasher.add_range(source.spirv).add(source.stage).add_string(source.entry_point).add(subgroup_size_of(source));
  if (source.view_index_is_device_index) hasher.add_string("device index");
  if (source.stepping != Stepping::Off) hasher.add(source.stepping);
  if (const VkSpecializationInfo* info = source.specialization) {
    for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
      hasher.add(entry.constantID).add(entry.offset).add(entry.size);
    }
    hasher.add_bytes(info->pData, info->dataSize);
  }
  if (source.heaps.enabled) {
    hasher.add_range(source.heaps.mappings).add_range(std::as_bytes(source.heaps.embedded_samplers));
  }
  static_assert(std::has_unique_object_representations_v<BindingLayout>);
  for (const SetLayout* layout : source.set_layouts) {
    hasher.add_range(layout ? std::span<const BindingLayout>(*layout) : std::span<const BindingLayout>());
  }
  return hasher.add(source.set_layouts.size()).finish();
}

uint32_t id_of(const ShaderSource& source) { return id_of(hash_source(source)); }

void naming_errors(VkShaderStageFlagBits stage, uint32_t id, FunctionRef<void()> action) {
  try {
    action();
  } catch (const Error& error) {
    const std::string shader = std::string(stage_name(stage)) + " shader";
    std::string_view reason = error.what();
    if (reason.starts_with(shader + ": ")) reason.remove_prefix(shader.size() + 2);
    throw Error(error.result(), shader + " " + hex_id(id) + ": " + std::string(reason));
  }
}

std::unique_ptr<const LoweredShader> with_shared_body(const LoweredShader& whole) {
  constexpr uint32_t kLeastWeight = 200;
  if (whole.weight < kLeastWeight || whole.shader.watching.on() || !whole.shader.parts.empty()) return nullptr;
  auto lowered = std::make_unique<LoweredShader>(whole);
  ir::canonicalise_nans(lowered->shader);
  split_off_body(lowered->shader);
  if (lowered->shader.parts.empty()) return nullptr;
  lowered->hash = Hasher().add(whole.hash).add_string("shared body").finish();
  lowered->own_images = ImagePlan(lowered->shader, lowered->set_layouts);
  return lowered;
}

std::unique_ptr<const LoweredShader> skipping_holes(const LoweredShader& plain) {
  auto lowered = std::make_unique<LoweredShader>(plain);
  skip_holes(lowered->shader);
  lowered->hash = Hasher().add(plain.hash).add_string("skips holes").finish();
  return lowered;
}

std::shared_ptr<const LoweredShader> obtain_lowered(const ShaderSource& source) {
  // Never destroyed: other threads may still create shaders while the process exits.
  static LoweredShaders& known = *new LoweredShaders();
  return known.obtain(source);
}

}  // namespace scoria::jit
