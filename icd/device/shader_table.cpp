#include "icd/device/shader_table.h"

#include "core/cpu/float_mode.h"
#include "icd/base/observer.h"
#include "shader_jit/shader.h"

namespace scoria::icd {
namespace {

Hash128 identity(const jit::ShaderSource& source) {
  Hasher hasher;
  // A shader keeps its store alive, so the address cannot come to mean another store.
  hasher.add_range(source.spirv)
      .add(source.stage)
      .add(source.subgroup_size)
      .add(source.view_index_is_device_index)
      .add_string(source.entry_point)
      .add(reinterpret_cast<uintptr_t>(source.store.get()));
  const VkSpecializationInfo constants = source.specialization ? *source.specialization : VkSpecializationInfo{};
  hasher.add_range(std::span(constants.pMapEntries, constants.mapEntryCount))
      .add_bytes(constants.pData, constants.dataSize);
  for (const jit::SetLayout* layout : source.set_layouts) {
    hasher.add_range(layout ? std::span(*layout) : std::span<const jit::BindingLayout>());
  }
  hasher.add(source.heaps.enabled).add_range(source.heaps.mappings);
  return hasher.add_range(std::as_bytes(source.heaps.embedded_samplers)).finish();
}

}  // namespace

ShaderTable::Found ShaderTable::obtain(const jit::ShaderSource& source) {
  const Hash128 key = identity(source);
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = shaders_.find(key); found != shaders_.end()) {
      if (auto shader = found->second.lock()) return {std::move(shader), true};
    }
  }

  const FloatMode float_mode;  // constants are folded on the application's thread
  std::shared_ptr<jit::Shader> shader = jit::Shader::create(source);
  if (source.stage == VK_SHADER_STAGE_COMPUTE_BIT) shader->anticipate(shader->compute_routine({}));
  if (source.stage & jit::kRayStages) shader->anticipate(shader->ray_routine({}));
  tell_observers(&ObjectObserver::created_shader, *shader, source);

  const std::lock_guard lock(mutex_);
  if (shaders_.size() >= sweep_at_) {
    std::erase_if(shaders_, [](const auto& entry) { return entry.second.expired(); });
    sweep_at_ = kFirstSweep + 2 * shaders_.size();
  }
  shaders_[key] = shader;
  return {std::move(shader), false};
}

}  // namespace scoria::icd
