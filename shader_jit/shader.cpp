#include "shader_jit/shader.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <mutex>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "core/base/hash.h"
#include "core/common/error.h"
#include "core/tasks/background.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/abi/fragment.h"
#include "shader_jit/abi/geometry.h"
#include "shader_jit/abi/mesh.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/abi/vertex.h"
#include "shader_jit/emit/compute_stage.h"
#include "shader_jit/ir/print.h"
#include "shader_jit/order/workgroup_order.h"
#include "shader_jit/variant.h"

namespace scoria::jit {
namespace {

// This many states of a shader's images and samplers get code of their own at once. A later one runs the code that
// suits any until it is hot, and past the second number states are not told apart.
constexpr size_t kEagerImageStates = 4;
constexpr size_t kMaxImageStates = 256;

// The key of the stages that depend on no state.
struct NoKey {
  uint8_t zero = 0;
};

void emit_task(const Stage& stage, const NoKey& /*key*/) { emit_task_routine(stage); }
void emit_cluster_culling(const Stage& stage, const NoKey& /*key*/) { emit_cluster_culling_routine(stage); }
void emit_rays(const Stage& stage, const NoKey& /*key*/) { emit_ray_routine(stage); }
void emit_compute(const Stage& stage, const NoKey& /*key*/) {
  emit_compute_routine(stage.shader, stage.set_layouts, stage.images, stage.args);
}

class ShaderVariants final : public Shader, public std::enable_shared_from_this<ShaderVariants> {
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
  Routine& compute_routine(const BoundSets& sets, bool second) override {
    return routine<emit_compute>(VK_SHADER_STAGE_COMPUTE_BIT, NoKey(), sets, second);
  }
  Routine& ray_routine(const BoundSets& sets) override { return routine<emit_rays>(info().stage, NoKey(), sets); }

  std::string listing() const override { return ir::print(lowered_->shader); }

  void anticipate(Routine& routine) override {
    if (routine.ready() || compile_policy() != CompilePolicy::WhenHot || is_used()) return;
    run_for(weak_from_this(), Priority::Guess, [this, &guess = static_cast<Variant&>(routine)] {
      if (!is_used()) guess.compile_on_a_guess();
    });
  }

 private:
  bool is_used() {
    const std::lock_guard lock(mutex_);
    return std::ranges::any_of(variants_, [](const auto& entry) { return entry.second && entry.second->is_used(); });
  }

  static Hash128 name_of(std::span<const std::byte> key, const ImageChoice& images) {
    return Hasher().add_range(key).add(images).finish();
  }

  bool was_guessed(std::span<const std::byte> key) const {
    const auto guess = variants_.find(name_of(key, {}));
    return guess != variants_.end() && guess->second && !guess->second->is_used() && guess->second->is_compiled();
  }

  template <auto kEmit, typename Key>
  Variant& routine(VkShaderStageFlagBits stage, const Key& key, const BoundSets& sets, bool hot = false) {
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
    const bool skips_holes = sets.holes != nullptr && info().side_effects;
    return find_or_add(generator, std::as_bytes(std::span(&key, 1)),
                       {lowered_->images.read_key(sets, hot), hot, skips_holes});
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
    if (images.skips_holes != 0 && !without_holes_) without_holes_ = skipping_holes(*lowered_);
    std::unique_ptr<Variant>& variant = variants_[name_of(key, images)];
    if (!variant) {
      const CodeHome home{store_.get(), weak_from_this(), info().stage == VK_SHADER_STAGE_COMPUTE_BIT};
      const bool specialised = images.hot != 0 || (rank < kEagerImageStates && !was_guessed(key));
      variant = std::make_unique<Variant>(images.skips_holes != 0 ? *without_holes_ : form_for(key), home, generator,
                                          key, images, specialised);
    }
    recent_[next_recent_++ % recent_.size()].store(variant.get(), std::memory_order_release);
    return *variant;
  }

  // Most fragment shaders meet one state of attachments and blending, whose routine is all of a piece. Those for later
  // states share the shader's body, until they are hot.
  const LoweredShader& form_for(std::span<const std::byte> bytes) {
    if (info().stage != VK_SHADER_STAGE_FRAGMENT_BIT) return *lowered_;
    FragmentKey key;
    std::memcpy(&key, bytes.data(), sizeof key);
    const auto is_written = [](const ColorKey& color) { return color.format != VK_FORMAT_UNDEFINED; };
    if (key.whole_blocks != 0 || key.tapped != 0 || std::ranges::none_of(key.colors, is_written)) return *lowered_;
    const Hash128 colors = Hasher().add_bytes(key.colors, sizeof key.colors).finish();
    if (!first_colors_) first_colors_ = colors;
    if (*first_colors_ == colors) return *lowered_;
    if (!shared_body_) shared_body_ = with_shared_body(*lowered_);
    return shared_body_ ? *shared_body_ : *lowered_;
  }

  std::shared_ptr<const LoweredShader> lowered_;
  std::unique_ptr<const LoweredShader> shared_body_;
  std::unique_ptr<const LoweredShader> without_holes_;
  std::optional<Hash128> first_colors_;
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

void begin_submit() { TieredCode::begin_submit(); }

std::shared_ptr<Shader> Shader::create(const ShaderSource& source) {
  return std::make_shared<ShaderVariants>(obtain_lowered(source), source.store);
}

}  // namespace scoria::jit
