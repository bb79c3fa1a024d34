#include "icd/descriptor/descriptor_set.h"

#include "core/base/arena.h"
#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"

namespace scoria::icd {

DescriptorSet::DescriptorSet(std::shared_ptr<const SetLayout> layout, size_t bytes, size_t index_in_pool)
    : layout_(std::move(layout)), bytes_(bytes), index_in_pool_(index_in_pool) {
  std::ranges::fill(memory(), std::byte{0});
  layout_->write_samplers(memory());
}

// Each set is an allocation of its own, so a pool never fragments, and costs nothing until it is used. Only maxSets
// limits it: the specification lets an allocation past the descriptor counts succeed.
class DescriptorPool : public Object {
 public:
  DescriptorPool(const VkDescriptorPoolCreateInfo& info, const Allocator& allocator)
      : allocator_(allocator), max_sets_(info.maxSets) {}
  ~DescriptorPool() { reset(); }

  bool has_room_for(size_t sets) const { return sets <= max_sets_ - sets_.size(); }

  DescriptorSet* allocate(const std::shared_ptr<const SetLayout>& layout, uint32_t variable_count) {
    if (sets_.size() == sets_.capacity()) sets_.reserve(2 * sets_.size() + 1);
    const size_t bytes = layout->bytes(variable_count);
    void* memory = allocator_.allocate(sizeof(DescriptorSet) + bytes + Arena::kReadSlack, alignof(DescriptorSet));
    return sets_.emplace_back(new (memory) DescriptorSet(layout, bytes, sets_.size()));
  }

  void free(DescriptorSet* set) noexcept {
    if (!set) return;
    sets_.back()->index_in_pool() = set->index_in_pool();
    sets_[set->index_in_pool()] = sets_.back();
    sets_.pop_back();
    allocator_.destroy(set);
  }

  void reset() noexcept {
    for (DescriptorSet* set : sets_) allocator_.destroy(set);
    sets_.clear();
  }

 private:
  Allocator allocator_;
  size_t max_sets_;
  std::vector<DescriptorSet*> sets_;
};

VkResult entry::CreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo* info,
                                     const VkAllocationCallbacks* callbacks, VkDescriptorPool* pool) {
  return create_child(device, callbacks, pool, *info, from_handle(device)->allocator(callbacks));
}

void entry::DestroyDescriptorPool(VkDevice device, VkDescriptorPool pool, const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, pool);
}

VkResult entry::ResetDescriptorPool(VkDevice, VkDescriptorPool pool, VkDescriptorPoolResetFlags) {
  from_handle(pool)->reset();
  return VK_SUCCESS;
}

VkResult entry::AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo* info,
                                       VkDescriptorSet* sets) {
  DescriptorPool& pool = *from_handle(info->descriptorPool);
  const std::span handles(sets, info->descriptorSetCount);
  std::ranges::fill(handles, VK_NULL_HANDLE);
  if (!pool.has_room_for(handles.size())) return VK_ERROR_OUT_OF_POOL_MEMORY;

  const auto* counts = find_in_chain<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info->pNext);
  try {
    for (size_t i = 0; i < handles.size(); ++i) {
      const uint32_t variable_count = counts && i < counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0;
      handles[i] = to_handle(pool.allocate(from_handle(info->pSetLayouts[i])->layout(), variable_count));
      tell_observers(&ObjectObserver::created_set, *from_handle(handles[i]));
    }
  } catch (...) {
    FreeDescriptorSets(device, info->descriptorPool, info->descriptorSetCount, sets);
    std::ranges::fill(handles, VK_NULL_HANDLE);
    throw;
  }
  return VK_SUCCESS;
}

VkResult entry::FreeDescriptorSets(VkDevice, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet* sets) {
  for (VkDescriptorSet set : std::span(sets, count)) from_handle(pool)->free(from_handle(set));
  return VK_SUCCESS;
}

}  // namespace scoria::icd
