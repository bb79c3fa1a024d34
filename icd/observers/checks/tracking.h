// Keeps the inventory of objects and their contents up to date, for SCORIA_CHECK.
#pragma once

#include "core/base/settings.h"
#include "icd/base/observer.h"

namespace scoria::icd {

inline bool checks_enabled() {
  static const bool enabled = settings().check;
  return enabled;
}

// Each hook returns at once if only SCORIA_TIMEOUT is on.
class ObjectTracker final : public ObjectObserver {
 public:
  void allocated(const DeviceMemory& memory, const VkMemoryAllocateInfo& info) override;
  void bound_buffer(const Buffer& buffer) override;
  void placed_structure(const AccelerationStructure& structure, std::span<const std::byte> bytes) override;
  void created_view(const ImageView& view) override;
  void created_set(DescriptorSet& set) override;
  void created_pipeline(const Pipeline& pipeline, std::span<const VkPipelineShaderStageCreateInfo> stages,
                        const void* next) override;
  void named(const Object& object, const char* name) override;
  void destroyed(const Object& object) noexcept override;
  // These mark the descriptor as written, and as belonging to its object.
  void wrote_descriptor(VkDescriptorType type, std::byte* descriptor, const std::byte* source,
                        bool immutable_sampler) override;
  void wrote_null_descriptor(std::byte* descriptor) override;
  void discarded(const Image& image, const VkImageSubresourceRange& range) override;
  void transferring(const Transfer& transfer) override;
};

}  // namespace scoria::icd
