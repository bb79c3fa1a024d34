#include "icd/observers/checks/tracking.h"

#include <cstring>

#include "core/format/format.h"
#include "core/image/surface_rect.h"
#include "icd/base/chain.h"
#include "icd/descriptor/descriptor_set.h"
#include "icd/observers/checks/descriptor_state.h"
#include "icd/observers/checks/draw_checks.h"
#include "icd/observers/checks/inventory.h"
#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_module.h"
#include "icd/resource/acceleration_structure.h"
#include "icd/resource/buffer.h"
#include "icd/resource/buffer_view.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"
#include "icd/resource/memory.h"
#include "icd/resource/sampler.h"

namespace scoria::icd {
namespace {

template <typename T>
T read(const std::byte* source) {
  T value;
  std::memcpy(&value, source, sizeof(T));  // NOLINT(bugprone-sizeof-expression): a handle is a pointer
  return value;
}

template <typename T>
void write(std::byte* target, T value) {
  std::memcpy(target, &value, sizeof value);
}

// The host and other processes write without a command, and planes may lie in several allocations.
bool follows_contents(const Image& image, const Record& record) {
  const bool external = record.needs[0] && record.needs[0]->external;
  return image.layout().shape().optimal && format_info(image.format()).kind != FormatKind::Ycbcr && !external;
}

std::shared_ptr<Record> image_record(const Inventory::Writer& inventory, const Image& image) {
  std::shared_ptr<Record> record = inventory->record(VK_OBJECT_TYPE_IMAGE, image);
  if (!record->needs.empty()) return record;
  record->needs = {inventory->holder(VK_OBJECT_TYPE_DEVICE_MEMORY, {image.data(), 1})};
  if (image.data() && follows_contents(image, *record)) inventory->place(record, {image.data(), image.layout().size()});
  return record;
}

// The levels of one aspect, cut to the layers of `range`.
std::vector<Surface> surfaces_of(const Image& image, const VkImageSubresourceRange& range, VkImageAspectFlags aspect,
                                 bool has_layers) {
  std::vector<Surface> surfaces;
  for (uint32_t level = 0; level < range.levelCount; ++level) {
    const Surface surface = image.surface(aspect, range.baseMipLevel + level);
    if (!surface.base) break;
    surfaces.push_back(has_layers ? slice_range(surface, range.baseArrayLayer, range.layerCount) : surface);
  }
  return surfaces;
}

void tag_view(VkObjectType type, const Object* view, std::byte* descriptor) {
  if (!view) return write(descriptor, kNullMark);
  const auto* base = read<const std::byte*>(descriptor + offsetof(jit::ImageDescriptor, base));
  const Inventory::Writer inventory;
  const std::shared_ptr<Record> record = inventory->record(type, *view);
  if (type == VK_OBJECT_TYPE_BUFFER_VIEW && record->needs.empty()) {
    record->needs = {inventory->holder(VK_OBJECT_TYPE_DEVICE_MEMORY, {base, 1})};
  }
  write(descriptor + offsetof(jit::ImageDescriptor, tag),
        static_cast<uint16_t>(inventory->tag(record, view_key(base))));
}

void tag_whole(VkObjectType type, const Object& object, std::byte* tag) {
  const Inventory::Writer inventory;
  write(tag, inventory->tag(inventory->record(type, object), nullptr));
}

void add_behaviours(Record& record, const VkPipelineRobustnessCreateInfo* info) {
  const VkPipelineRobustnessCreateInfo given = info ? *info : VkPipelineRobustnessCreateInfo{};
  const uint32_t behaviours[] = {given.storageBuffers, given.uniformBuffers, given.vertexInputs, given.images};
  for (size_t i = 0; i < std::size(behaviours); ++i)
    record.behaviours[i] |= static_cast<uint8_t>(1u << (behaviours[i] & 3));
}

}  // namespace

void ObjectTracker::allocated(const DeviceMemory& memory, const VkMemoryAllocateInfo& info) {
  if (!checks_enabled()) return;
  const Inventory::Writer inventory;
  const std::shared_ptr<Record> record = inventory->record(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
  record->external = find_in_chain<VkExportMemoryAllocateInfo>(info.pNext) ||
                     find_in_chain<VkImportMemoryFdInfoKHR>(info.pNext) ||
                     find_in_chain<VkImportMemoryHostPointerInfoEXT>(info.pNext);
  inventory->place(record, {memory.data(), memory.size()});
}

void ObjectTracker::bound_buffer(const Buffer& buffer) {
  if (!checks_enabled()) return;
  const Inventory::Writer inventory;
  const std::shared_ptr<Record> record = inventory->record(VK_OBJECT_TYPE_BUFFER, buffer);
  if (!record->needs.empty()) return;
  record->needs = {inventory->holder(VK_OBJECT_TYPE_DEVICE_MEMORY, {buffer.data(), 1})};
  inventory->place(record, {buffer.data(), buffer.size()});
}

void ObjectTracker::placed_structure(const AccelerationStructure& structure, Bytes bytes) {
  if (!checks_enabled()) return;
  const Inventory::Writer inventory;
  const std::shared_ptr<Record> record = inventory->record(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, structure);
  record->needs = {inventory->holder(VK_OBJECT_TYPE_DEVICE_MEMORY, bytes)};
  inventory->place(record, bytes);
}

void ObjectTracker::created_view(const ImageView& view) {
  if (!checks_enabled()) return;
  const Image& image = *from_handle(view.image());
  const Inventory::Writer inventory;
  const std::shared_ptr<Record> record = inventory->record(VK_OBJECT_TYPE_IMAGE_VIEW, view);
  const std::shared_ptr<Record> parent = image_record(inventory, image);
  record->needs = {parent};
  if (parent->bytes.empty()) return;
  const VkImageAspectFlags aspect = view.aspects() & (0 - view.aspects());
  // A 2D view of a 3D image takes its slices as layers.
  const bool has_layers = image.type() != VK_IMAGE_TYPE_3D ||
                          view.descriptor().slices != image.surface(aspect, view.range().baseMipLevel).slices;
  record->levels = surfaces_of(image, view.range(), aspect, has_layers);
}

void ObjectTracker::created_set(DescriptorSet& set) {
  if (!checks_enabled() || set.memory().size() == set.layout().bytes(UINT32_MAX)) return;
  const Inventory::Writer inventory;
  inventory->place(inventory->record(VK_OBJECT_TYPE_DESCRIPTOR_SET, set), set.memory());
}

void ObjectTracker::created_pipeline(const Pipeline& pipeline, std::span<const VkPipelineShaderStageCreateInfo> stages,
                                     const void* next) {
  if (!checks_enabled()) return;
  const Inventory::Writer inventory;
  Record& record = *inventory->record(VK_OBJECT_TYPE_PIPELINE, pipeline);
  const auto* shared = find_in_chain<VkPipelineRobustnessCreateInfo>(next);
  for (const VkPipelineShaderStageCreateInfo& stage : stages) {
    const auto* own = find_in_chain<VkPipelineRobustnessCreateInfo>(stage.pNext);
    add_behaviours(record, own ? own : shared);
    if (!stage.module) continue;
    const NamedObject& module = inventory->record(VK_OBJECT_TYPE_SHADER_MODULE, *from_handle(stage.module))->object;
    if (!module.name.empty()) record.modules.push_back(module);
  }
  if (shared) add_behaviours(record, shared);
  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(next);
  for (uint32_t i = 0; linked && i < linked->libraryCount; ++i) {
    const Record& library = *inventory->record(VK_OBJECT_TYPE_PIPELINE, *from_handle(linked->pLibraries[i]));
    record.modules.insert(record.modules.end(), library.modules.begin(), library.modules.end());
    for (size_t kind = 0; kind < record.behaviours.size(); ++kind) record.behaviours[kind] |= library.behaviours[kind];
  }
}

void ObjectTracker::named(const Object& object, const char* name) {
  if (!checks_enabled()) return;
  const Inventory::Writer inventory;
  if (Record* record = inventory->find(object)) record->object.name = name;
}

void ObjectTracker::destroyed(const Object& object) noexcept {
  try {
    if (checks_enabled()) Inventory::Writer()->retire(object);
  } catch (const std::exception&) {
    log_message(LogLevel::Info, "the checks have no room to remember a destroyed object");
  }
}

void ObjectTracker::wrote_descriptor(VkDescriptorType type, std::byte* descriptor, const std::byte* source,
                                     bool immutable_sampler) {
  if (!checks_enabled()) return;
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: {
      const bool combined = type != VK_DESCRIPTOR_TYPE_SAMPLER;
      const size_t offset = combined ? offsetof(jit::CombinedDescriptor, sampler) : 0;
      const Sampler* sampler = immutable_sampler ? nullptr : from_handle(read<VkDescriptorImageInfo>(source).sampler);
      if (sampler)
        tag_whole(VK_OBJECT_TYPE_SAMPLER, *sampler, descriptor + offset + offsetof(jit::SamplerDescriptor, tag));
      if (!combined) return;
      [[fallthrough]];
    }
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      return tag_view(VK_OBJECT_TYPE_IMAGE_VIEW, from_handle(read<VkDescriptorImageInfo>(source).imageView),
                      descriptor);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return tag_view(VK_OBJECT_TYPE_BUFFER_VIEW, from_handle(read<VkBufferView>(source)), descriptor);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
      const AccelerationStructure* structure = from_handle(read<VkAccelerationStructureKHR>(source));
      if (!structure) return write(descriptor, kNullMark);
      return tag_whole(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, *structure,
                       descriptor + offsetof(jit::BufferDescriptor, tag));
    }
    default: {
      const Buffer* buffer = from_handle(read<VkDescriptorBufferInfo>(source).buffer);
      if (!buffer) return write(descriptor, kNullMark);
      tag_whole(VK_OBJECT_TYPE_BUFFER, *buffer, descriptor + offsetof(jit::BufferDescriptor, tag));
    }
  }
}

void ObjectTracker::wrote_null_descriptor(std::byte* descriptor) {
  if (checks_enabled()) write(descriptor, kNullMark);
}

void ObjectTracker::discarded(const Image& image, const VkImageSubresourceRange& range) {
  if (!checks_enabled()) return;
  const Inventory::Writer inventory;
  const std::shared_ptr<Record> record = image_record(inventory, image);
  if (record->bytes.empty()) return;
  // The one layer of a 3D image is all of its slices.
  const bool has_layers = image.type() != VK_IMAGE_TYPE_3D || range.baseArrayLayer != 0 || range.layerCount != 1;
  for_each_aspect(range.aspectMask, [&](VkImageAspectFlags aspect) {
    for (const Surface& surface : surfaces_of(image, range, aspect, has_layers)) {
      inventory->undefine(bytes_of(surface), record, Loss::UndefinedLayout);
    }
  });
}

void ObjectTracker::transferring(const Transfer& transfer) {
  if (!checks_enabled()) return;
  const auto& [verb, source, source_slice, target, target_slice, slices] = transfer;
  const Bytes read = source.optimal ? bytes_of(slice_range(source, source_slice, slices)) : Bytes();
  if (!target.optimal) return check_transfer_source(verb, read);
  // Translation layers move textures that are not filled yet. That defines nothing, and is no mistake until it is used.
  const Inventory::Writer inventory;
  if (!inventory->undefined(read)) inventory->define(bytes_of(slice_range(target, target_slice, slices)));
}

}  // namespace scoria::icd
