#include "icd/resource/acceleration_structure.h"

#include <cstring>

#include "icd/base/entry.h"
#include "icd/base/observer.h"
#include "icd/device/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/replay_options.h"
#include "icd/resource/structure_commands.h"
#include "ray_tracing/build.h"
#include "ray_tracing/serial_form.h"

namespace scoria::icd {

AccelerationStructure::AccelerationStructure(Device& device, const VkAccelerationStructureCreateInfoKHR& info)
    : device_(device),
      offset_(info.offset),
      size_(info.size),
      memory_(from_handle(info.buffer)->range(offset_, size_)) {
  place_for_replay(info.createFlags, info.pNext, info.size, info.deviceAddress);
  if (!replayed_ && !from_handle(info.buffer)->data()) unbound_ = from_handle(info.buffer);
  if (info.deviceAddress != 0 && !unbound_ && info.deviceAddress != reinterpret_cast<uintptr_t>(memory_.data())) {
    throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                "an acceleration structure's buffer is not at its captured address");
  }
  place(memory_);
}

AccelerationStructure::AccelerationStructure(Device& device, const VkAccelerationStructureCreateInfo2KHR& info)
    : device_(device), memory_(device.addresses().find(info.addressRange.address, info.addressRange.size)) {
  place_for_replay(info.createFlags, info.pNext, info.addressRange.size, 0);
  place(memory_);
}

AccelerationStructure::~AccelerationStructure() { device_.structures().remove(handle()); }

void AccelerationStructure::Unmap::operator()(std::byte* pages) const { unmap_pages({pages, bytes}); }

// Its descriptor is its address, which must repeat even if that of its buffer does not. So it gets pages of its own.
void AccelerationStructure::place_for_replay(VkAccelerationStructureCreateFlagsKHR flags, const void* next,
                                             uint64_t size, uint64_t address) {
  if (!(flags & VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT)) return;
  PageOptions options = replay_options(true, next);
  if (options.address == 0) options.address = address;
  const size_t bytes = (size / page_bytes() + 1) * page_bytes();
  replayed_ = {map_pages(bytes, options), Unmap{bytes}};
  if (!replayed_ && options.address != 0) {
    throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS,
                "the captured address of the acceleration structure is in use");
  }
  if (!replayed_) throw std::bad_alloc();
  memory_ = {replayed_.get(), size};
}

void AccelerationStructure::place(std::span<std::byte> memory) const {
  if (reinterpret_cast<uintptr_t>(memory.data()) % alignof(rays::Header) != 0) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT, "an acceleration structure's offset is not a multiple of 256");
  }
  if (!memory.empty() && device_.structures().add(handle(), memory)) {
    tell_observers(&ObjectObserver::placed_structure, *this, memory);
  }
}

std::span<std::byte> AccelerationStructure::memory() const {
  if (!unbound_) return memory_;
  const std::span memory = unbound_->range(offset_, size_);
  place(memory);
  return memory;
}

uint64_t AccelerationStructure::property(VkQueryType type) const {
  const rays::SerialHeader header = rays::serial_header(memory());
  if (type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR) return header.serial_bytes;
  if (type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR) return header.addresses;
  return header.structure_bytes;
}

VkResult entry::CreateAccelerationStructureKHR(VkDevice device, const VkAccelerationStructureCreateInfoKHR* info,
                                               const VkAllocationCallbacks* callbacks,
                                               VkAccelerationStructureKHR* structure) {
  return create_child(device, callbacks, structure, *from_handle(device), *info);
}

VkResult entry::CreateAccelerationStructure2KHR(VkDevice device, const VkAccelerationStructureCreateInfo2KHR* info,
                                                const VkAllocationCallbacks* callbacks,
                                                VkAccelerationStructureKHR* structure) {
  return create_child(device, callbacks, structure, *from_handle(device), *info);
}

void entry::DestroyAccelerationStructureKHR(VkDevice device, VkAccelerationStructureKHR structure,
                                            const VkAllocationCallbacks* callbacks) {
  destroy_child(device, callbacks, structure);
}

VkDeviceAddress entry::GetAccelerationStructureDeviceAddressKHR(
    VkDevice, const VkAccelerationStructureDeviceAddressInfoKHR* info) {
  return reinterpret_cast<uintptr_t>(from_handle(info->accelerationStructure)->memory().data());
}

VkResult entry::GetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    VkDevice, const VkAccelerationStructureCaptureDescriptorDataInfoEXT* info, void* data) {
  const AccelerationStructure* const structure = from_handle(info->accelerationStructure);
  const uint64_t address = structure ? structure->capture_address() : 0;
  std::memcpy(data, &address, sizeof address);
  return VK_SUCCESS;
}

void entry::GetAccelerationStructureBuildSizesKHR(VkDevice, VkAccelerationStructureBuildTypeKHR,
                                                  const VkAccelerationStructureBuildGeometryInfoKHR* info,
                                                  const uint32_t* counts,
                                                  VkAccelerationStructureBuildSizesInfoKHR* sizes) {
  uint64_t primitives = 0;
  for (const uint32_t count : std::span(counts, info->geometryCount)) primitives += count;
  const rays::BuildSizes needed = rays::build_sizes(content_of(*info), primitives);
  sizes->accelerationStructureSize = needed.structure;
  sizes->buildScratchSize = needed.scratch;
  // Programs make a buffer of this size, which cannot be empty.
  sizes->updateScratchSize = sizeof(rays::Box);
}

void entry::GetDeviceAccelerationStructureCompatibilityKHR(VkDevice, const VkAccelerationStructureVersionInfoKHR* info,
                                                           VkAccelerationStructureCompatibilityKHR* result) {
  *result = rays::is_compatible(info->pVersionData) ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                                                    : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

}  // namespace scoria::icd
