#include "shader_jit/shader.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <mutex>
#include <optional>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "core/base/hash.h"
#include "core/base/printable.h"
#include "core/common/error.h"
#include "core/tasks/deep_stack.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/abi/vertex.h"
#include "shader_jit/cache/compile_clock.h"
#include "shader_jit/cache/dump.h"
#include "shader_jit/cache/tiered_code.h"
#include "shader_jit/emit/compute_stage.h"
#include "shader_jit/ir/nan_bits.h"
#include "shader_jit/ir/print.h"
#include "shader_jit/ir/walk.h"
#include "shader_jit/order/workgroup_order.h"
#include "shader_jit/parts/part_code.h"
#include "shader_jit/parts/split.h"
#include "shader_jit/spirv/lower.h"
#include "shader_jit/stages/shader_info.h"
#include "shader_jit/stages/stage.h"
#include "shader_jit/texel/texel_emitter.h"

namespace scoria::jit {
namespace {

// This many states of a shader's images and samplers get code of their own at once. A later one runs the code that
// suits any until it is hot, and past the second number states are not told apart.
constexpr size_t kEagerImageStates = 4;
constexpr size_t kMaxImageStates = 256;
// The heat that repays a second compile of a shader of kTypicalWeight: four 1080p frames of blocks, or this many
// microseconds of dispatches.
constexpr uint64_t kBlocksWorthARoutine = 500'000;
constexpr uint64_t kTimeWorthARoutine = 200'000;
constexpr uint64_t kTypicalWeight = 1000;
// Interpreting more than this would take longer than compiling.
constexpr uint64_t kInvocationsWorthCompiling = uint64_t{512} * 512;

// All that follows from a ShaderSource's content. Shaders made from equal sources share it.
struct LoweredShader {
  Hash128 hash;
  std::string name;  // the stage and the id
  std::vector<SetLayout> set_layouts;
  ir::Shader shader;
  std::optional<ir::Shader> unsplit;  // for workgroups_commute()
  ImagePlan images;                   // of the whole shader
  ImagePlan own_images;               // of what is not in its parts
  uint32_t weight = 0;                // of the whole
  ShaderInfo info;
  bool has_loops = false;  // that were not unrolled
};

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

// The same with any settings, so that it can name the shader.
Hash128 hash_source(const ShaderSource& source) {
  Hasher hasher;
  hasher.add_range(source.spirv).add(source.stage).add_string(source.entry_point).add(subgroup_size_of(source));
  if (source.view_index_is_device_index) hasher.add_string("device index");
  if (const VkSpecializationInfo* info = source.specialization) {
    for (const VkSpecializationMapEntry& entry : std::span(info->pMapEntries, info->mapEntryCount)) {
      hasher.add(entry.constantID).add(entry.offset).add(entry.size);
    }
    hasher.add_bytes(info->pData, info->dataSize);
  }
  static_assert(std::has_unique_object_representations_v<BindingLayout>);
  for (const SetLayout* layout : source.set_layouts) {
    hasher.add_range(layout ? std::span<const BindingLayout>(*layout) : std::span<const BindingLayout>());
  }
  return hasher.add(source.set_layouts.size()).finish();
}

uint32_t id_of(const Hash128& source_hash) { return std::stoul(source_hash.hex().substr(0, 8), nullptr, 16); }

// Runs `action`, and puts the shader's id into the error that it may throw.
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

std::shared_ptr<const LoweredShader> lower_shader(const ShaderSource& source, const Hash128& hash) {
  auto lowered = std::make_shared<LoweredShader>();
  const CompileOptions& options = compile_options();
  lowered->hash = hash;
  lowered->name = std::string(stage_name(source.stage)) + " " + hex_id(id_of(hash));
  for (const SetLayout* layout : source.set_layouts) lowered->set_layouts.push_back(layout ? *layout : SetLayout());
  lowered->shader = spirv::lower(source.spirv, {.stage = source.stage,
                                                .entry_point = source.entry_point,
                                                .specialization = source.specialization,
                                                .subgroup_size = subgroup_size_of(source),
                                                .view_index_is_device_index = source.view_index_is_device_index,
                                                .checks = options.checks,
                                                .deadline = options.deadline});
  lowered->shader.watching.shader = id_of(hash);
  check_shader(lowered->shader.reflection, lowered->set_layouts);
  lowered->images = ImagePlan(lowered->shader, lowered->set_layouts);
  lowered->info = describe_shader(lowered->shader);
  lowered->info.id = id_of(hash);
  lowered->weight = weight_of(lowered->shader);
  // The checks report in the order in which they find things.
  if (options.deterministic && !options.checks && source.stage == VK_SHADER_STAGE_COMPUTE_BIT) {
    lowered->unsplit = lowered->shader;
  }
  const bool splits = is_worth_splitting(lowered->shader);
  // Which of a fragment shader's outputs show their bits depends on the attachments, so each routine sees to its own.
  if (source.stage != VK_SHADER_STAGE_FRAGMENT_BIT || splits) ir::canonicalise_nans(lowered->shader);
  if (splits) split_into_parts(lowered->shader);
  lowered->own_images = splits ? ImagePlan(lowered->shader, lowered->set_layouts) : lowered->images;
  lowered->has_loops = ir::has_loop(lowered->shader);
  if (dumping()) dump_text(lowered->name, ".ir", ir::print(lowered->shader));
  return lowered;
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

// `key` points to the bytes of the stage's key.
using Generator = void (*)(const Stage& stage, const void* key);

// What a Variant is asked for by, beside the stage's key.
struct ImageChoice {
  ImageStateKey states;
  uint32_t hot = 0;
};

class Variant final : public Routine {
 public:
  // Unless it is `specialised`, its code suits any images.
  Variant(const LoweredShader& lowered, CodeStore* store, Generator generator, std::span<const std::byte> key,
          const ImageChoice& images, bool specialised)
      : lowered_(lowered),
        generator_(generator),
        key_(key.begin(), key.end()),
        images_(images),
        context_{lowered.set_layouts, &lowered.images, specialised ? images.states : ImageStateKey(),
                 images.hot != 0,     store,           lowered.name} {
    const uint64_t typical =
        lowered.info.stage == VK_SHADER_STAGE_COMPUTE_BIT ? kTimeWorthARoutine : kBlocksWorthARoutine;
    hot_at_ = typical * std::max<uint64_t>(lowered.weight, kTypicalWeight) / kTypicalWeight;
  }

  bool matches(std::span<const std::byte> key, const ImageChoice& images) const {
    return std::memcmp(key.data(), key_.data(), key.size()) == 0 && std::memcmp(&images, &images_, sizeof images) == 0;
  }

  bool ready() const override { return ready_.load(std::memory_order_acquire); }

  void prepare(uint64_t invocations) override {
    if (ready()) return;
    const std::lock_guard lock(mutex_);
    if (ready()) return;
    const Compiling compiling;
    const ImageStateKey inlined =
        lowered_.own_images.choose_inlined(lowered_.images, context_.image_states, context_.hot);
    const Hash128 hash = Hasher().add(lowered_.hash).add_range(key_).add(inlined).finish();
    const auto body = [this, inlined](Val args) {
      TexelEmitter images(lowered_.own_images, inlined);
      generator_({lowered_.shader, lowered_.set_layouts, images, args}, key_.data());
    };
    parts_ = std::make_unique<PartTable>(lowered_.shader, context_);
    // A call that starts in the interpreter ends there, and with a loop one call may take any time.
    const bool busy = invocations > kInvocationsWorthCompiling || lowered_.has_loops || context_.hot;
    naming_errors(lowered_.info.stage, lowered_.info.id,
                  [&] { code_ = std::make_unique<TieredCode>(hash, lowered_.name, context_.store, body, busy); });
    code_->parts = parts_->callables();
    entry_ = code_.get();
    ready_.store(true, std::memory_order_release);
  }

 private:
  const LoweredShader& lowered_;
  Generator generator_;
  std::vector<std::byte> key_;
  ImageChoice images_;
  PartContext context_;
  std::mutex mutex_;
  std::atomic<bool> ready_ = false;
  std::unique_ptr<PartTable> parts_;
  std::unique_ptr<TieredCode> code_;
};

// The key of the stages that depend on no state.
struct NoKey {
  uint8_t zero = 0;
};

void emit_task(const Stage& stage, const NoKey& /*key*/) { emit_task_routine(stage); }
void emit_cluster_culling(const Stage& stage, const NoKey& /*key*/) { emit_cluster_culling_routine(stage); }
void emit_compute(const Stage& stage, const NoKey& /*key*/) {
  emit_compute_routine(stage.shader, stage.set_layouts, stage.images, stage.args);
}

class ShaderVariants final : public Shader {
 public:
  ShaderVariants(std::shared_ptr<const LoweredShader> lowered, std::shared_ptr<CodeStore> store)
      : lowered_(std::move(lowered)), store_(std::move(store)) {}

  const ShaderInfo& info() const override { return lowered_->info; }
  bool specialises_on_descriptors() const override { return !lowered_->images.empty(); }

  bool workgroups_commute(const Resources& resources, std::array<uint32_t, 3> base,
                          std::array<uint32_t, 3> count) const override {
    return lowered_->unsplit &&
           jit::workgroups_commute(*lowered_->unsplit, lowered_->set_layouts, resources, base, count);
  }

  Routine& vertex_routine(const VertexKey& key, const BoundSets& sets) override {
    return routine<emit_vertex_routine>(VK_SHADER_STAGE_VERTEX_BIT, key, sets);
  }
  Routine& tess_control_routine(const TessControlKey& key, const BoundSets& sets) override {
    return routine<emit_tess_control_routine>(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, key, sets);
  }
  Routine& tess_evaluation_routine(const TessEvaluationKey& key, const BoundSets& sets) override {
    return routine<emit_tess_evaluation_routine>(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, key, sets);
  }
  Routine& geometry_routine(const GeometryKey& key, const BoundSets& sets) override {
    return routine<emit_geometry_routine>(VK_SHADER_STAGE_GEOMETRY_BIT, key, sets);
  }
  Routine& task_routine(const BoundSets& sets) override {
    return routine<emit_task>(VK_SHADER_STAGE_TASK_BIT_EXT, NoKey(), sets);
  }
  Routine& mesh_routine(const MeshKey& key, const BoundSets& sets) override {
    return routine<emit_mesh_routine>(VK_SHADER_STAGE_MESH_BIT_EXT, key, sets);
  }
  Routine& cluster_culling_routine(const BoundSets& sets) override {
    return routine<emit_cluster_culling>(VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI, NoKey(), sets);
  }
  Routine& fragment_routine(const FragmentKey& key, const BoundSets& sets) override {
    // A routine for whole blocks is asked for only once its shader is hot.
    return routine<emit_fragment_routine>(VK_SHADER_STAGE_FRAGMENT_BIT, key, sets, key.whole_blocks != 0);
  }
  Routine& compute_routine(const BoundSets& sets) override {
    Routine& first = routine<emit_compute>(VK_SHADER_STAGE_COMPUTE_BIT, NoKey(), sets);
    return first.is_hot() ? routine<emit_compute>(VK_SHADER_STAGE_COMPUTE_BIT, NoKey(), sets, true) : first;
  }

 private:
  template <auto kEmit, typename Key>
  Routine& routine(VkShaderStageFlagBits stage, const Key& key, const BoundSets& sets, bool hot = false) {
    static_assert(std::has_unique_object_representations_v<Key>);
    if (stage != info().stage) {
      throw Error(VK_ERROR_UNKNOWN, std::string("a ") + stage_name(info().stage) + " shader is bound as the " +
                                        stage_name(stage) + " shader");
    }
    const Generator generator = [](const Stage& target, const void* bytes) {
      Key copy;
      std::memcpy(&copy, bytes, sizeof copy);
      kEmit(target, copy);
    };
    return find_or_add(generator, std::as_bytes(std::span(&key, 1)), {lowered_->images.read_key(sets, hot), hot});
  }

  Variant& find_or_add(Generator generator, std::span<const std::byte> key, ImageChoice images) {
    // Draws mostly repeat the last state, or the last two: a fragment shader has a routine for whole blocks too.
    for (const std::atomic<Variant*>& entry : recent_) {
      if (Variant* variant = entry.load(std::memory_order_acquire); variant && variant->matches(key, images)) {
        return *variant;
      }
    }

    const std::lock_guard lock(mutex_);
    const size_t rank = std::ranges::find(image_states_, images.states) - image_states_.begin();
    if (rank == kMaxImageStates) images.states = {};
    if (rank == image_states_.size() && rank < kMaxImageStates) image_states_.push_back(images.states);
    std::unique_ptr<Variant>& variant = variants_[Hasher().add_range(key).add(images).finish()];
    if (!variant)
      variant = std::make_unique<Variant>(*lowered_, store_.get(), generator, key, images,
                                          images.hot != 0 || rank < kEagerImageStates);
    recent_[next_recent_++ % recent_.size()].store(variant.get(), std::memory_order_release);
    return *variant;
  }

  std::shared_ptr<const LoweredShader> lowered_;
  std::shared_ptr<CodeStore> store_;
  std::array<std::atomic<Variant*>, 2> recent_{};
  std::mutex mutex_;
  size_t next_recent_ = 0;
  std::vector<ImageStateKey> image_states_;
  std::unordered_map<Hash128, std::unique_ptr<Variant>> variants_;
};

}  // namespace

SubgroupSizes subgroup_sizes() {
  const uint32_t fixed = compile_options().subgroup_size;
  return fixed != 0 ? SubgroupSizes{fixed, fixed, fixed} : SubgroupSizes{kLanes, kMinSubgroupSize, kMaxSubgroupSize};
}

std::shared_ptr<Shader> Shader::create(const ShaderSource& source) {
  // Never destroyed: other threads may still create shaders while the process exits.
  static LoweredShaders& known = *new LoweredShaders();
  return std::make_shared<ShaderVariants>(known.obtain(source), source.store);
}

}  // namespace scoria::jit
