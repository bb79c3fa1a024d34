#include "shader_jit/spirv/heaps.h"

#include <algorithm>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::DescriptorHome;
using ir::ResourceKind;
using ir::Type;

// An index that serves an image and its sampler holds the image's in its low bits.
constexpr uint32_t kImageIndexBits = 20;

VkSpirvResourceTypeFlagsEXT kind_flag(const ir::Resource& resource, bool non_writable, bool is_combined) {
  if (is_combined) return VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
  if (resource.is_structure) return VK_SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE_BIT_EXT;
  switch (resource.kind) {
    case ResourceKind::UniformBuffer:
      return VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT;
    case ResourceKind::StorageBuffer:
      return non_writable ? VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT
                          : VK_SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER_BIT_EXT;
    case ResourceKind::Sampler:
      return VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT;
    case ResourceKind::SampledImage:
      return VK_SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE_BIT_EXT;
    case ResourceKind::InputAttachment:
      return VK_SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE_BIT_EXT | VK_SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE_BIT_EXT;
    default:
      return non_writable ? VK_SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE_BIT_EXT
                          : VK_SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE_BIT_EXT;
  }
}

void move_to_heap(ir::Resource& resource) {
  const bool is_sampler = resource.kind == ResourceKind::Sampler;
  resource.home = is_sampler ? DescriptorHome::SamplerHeap : DescriptorHome::Heap;
  resource.set = is_sampler ? jit::kSamplerHeapSet : jit::kResourceHeapSet;
  resource.binding = resource.array_size = 0;
}

}  // namespace

uint32_t Heaps::add_resource(const ir::Resource& resource, std::string name) {
  if (options_.checks) shader_.watching.resource_names.push_back(std::move(name));
  reflection_.resources.push_back(resource);
  return static_cast<uint32_t>(reflection_.resources.size() - 1);
}

void Heaps::map_resource(Root& root, bool non_writable) {
  ir::Resource& resource = reflection_.resources[root.index];
  const bool is_combined = resource.kind == ResourceKind::CombinedImageSampler;
  const auto find = [&](VkSpirvResourceTypeFlagsEXT kind) {
    return std::ranges::find_if(options_.heaps.mappings, [&](const jit::HeapMapping& mapping) {
      return mapping.set == resource.set && resource.binding >= mapping.first_binding &&
             resource.binding - mapping.first_binding < mapping.binding_count && (mapping.kinds & kind) != 0;
    });
  };
  auto found = find(kind_flag(resource, non_writable, is_combined));
  // GLSL declares a texel buffer with a sampler that it does not have.
  if (found == options_.heaps.mappings.end() && resource.kind == ResourceKind::SampledImage) {
    found = find(VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT);
  }
  if (found == options_.heaps.mappings.end()) {
    refuse("binding " + std::to_string(resource.binding) + " of set " + std::to_string(resource.set) +
           " has no mapping into a descriptor heap");
  }
  root.mapping = &*found;
  root.first_element = resource.binding - found->first_binding;
  move_to_heap(resource);
  const bool is_buffer = resource.kind <= ResourceKind::StorageBuffer;
  require(found->source <= VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT ||
              found->source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT ||
              (is_buffer && found->source <= VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT),
          "the mapping's source does not suit its variable");
  if (found->source == VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT) resource.home = DescriptorHome::HeapData;
  if (!is_combined && resource.kind != ResourceKind::Sampler) return;

  ir::Resource sampler = {.kind = ResourceKind::Sampler};
  move_to_heap(sampler);
  if (found->embedded_sampler < options_.heaps.embedded_samplers.size()) {
    sampler.home = DescriptorHome::EmbeddedSampler;
    sampler.embedded = options_.heaps.embedded_samplers[found->embedded_sampler];
  }
  if (!is_combined) {
    resource = sampler;
  } else {
    root.sampler = add_resource(sampler, options_.checks ? shader_.watching.resource_names.back() : "");
  }
}

bool Heaps::declare_heap(Root& root) {
  const std::optional<uint32_t> builtin = module_.decoration({root.id}, spv::Decoration::BuiltIn);
  const bool of_samplers = builtin == static_cast<uint32_t>(spv::BuiltIn::SamplerHeapEXT);
  if (!of_samplers && builtin != static_cast<uint32_t>(spv::BuiltIn::ResourceHeapEXT)) return false;
  require(options_.heaps.enabled, "a descriptor heap is used without the flag that allows it");
  root.home = Root::Home::Buffer;
  root.is_heap = true;
  root.index = add_resource({.set = of_samplers ? jit::kSamplerHeapSet : jit::kResourceHeapSet,
                             .read_only = true,
                             .home = DescriptorHome::HeapData},
                            "the heap");
  return true;
}

void Heaps::declare_view(Id type) {
  require(options_.heaps.enabled, "an operand is not a value");
  const TypeInfo& declared = types_[type];
  Root root = {.id = type};
  ir::Resource resource;
  if (declared.kind == Kind::Pointer) {
    const bool uniform = declared.storage == spv::StorageClass::Uniform;
    resource = {.kind = uniform ? ResourceKind::UniformBuffer : ResourceKind::StorageBuffer, .read_only = uniform};
    resource.aliased = !uniform;
    root.home = Root::Home::Buffer;
    if (facts_.storage_buffers.insert(type).second) facts_.stale |= facts_.buffers_relied_on;
  } else {
    resource = describe_handle(declared);
    root.home = resource.is_structure ? Root::Home::Buffer : Root::Home::Handle;
    if (!resource.is_structure && facts_.handles.insert(type).second) facts_.stale |= facts_.handles_relied_on;
  }
  move_to_heap(resource);
  root.index = add_resource(resource, "a descriptor of the heap");
  const TypeInfo& pointer_type = types_.untyped_pointer(spv::StorageClass::UniformConstant);
  const Pointer start = {pointer_type.storage, &declared, word(static_cast<uint32_t>(lowering_.memory.roots().size())),
                         word(0), word(0)};
  lowering_.memory.add_root(std::move(root));
  bind(type, pointer_type, lowering_.memory.pointer_scalars(start), &declared);
}

// A pointer that is chosen at run time can only be into a heap, as other descriptors have no variable pointers.
Pointer Heaps::descriptor_at(const Pointer& pointer, Id type) {
  const Root* root = lowering_.memory.root_of(pointer);
  if (root != nullptr && !root->is_heap) return pointer;
  Pointer view = lowering_.memory.pointer(object(type));
  view.element = pointer.offset + pointer.constant_offset;
  return view;
}

bool Heaps::lower() {
  const TypeInfo& type = result_type();
  require(type.kind == Kind::Pointer && type.element != nullptr &&
              (type.storage == spv::StorageClass::Uniform || type.storage == spv::StorageClass::StorageBuffer),
          "the result type is wrong");
  Pointer buffer = descriptor_at(lowering_.memory.pointer(2), type.id);
  buffer.storage = type.storage;
  buffer.type = type.element;
  define(lowering_.memory.pointer_scalars(buffer), type.element);
  return true;
}

Expr Heaps::push_data(Type type, uint32_t offset) {
  const ir::MemoryInfo info = {.offset = offset, .space = ir::Space::PushConstant};
  return expr(ir::Builder::result(builder_.access(ir::Op::Load, type, ir::kNone, builder_.i32(0), info), 0));
}

Expr Heaps::read_memory(Type type, Expr address) {
  const ir::MemoryInfo info = {.space = ir::Space::Physical};
  return expr(ir::Builder::result(builder_.access(ir::Op::Load, type, address.value, builder_.i32(0), info), 0));
}

Expr Heaps::heap_offset(const Root& root, Expr element, bool sampler) {
  const jit::HeapMapping& mapping = *root.mapping;
  const jit::HeapPlace& place = sampler ? mapping.sampler : mapping.resource;
  const bool shares_index = mapping.shares_index != 0 && root.sampler.has_value();
  const jit::HeapPlace& indexed = shares_index ? mapping.resource : place;
  element = element + root.first_element;
  const auto indirect = [&](Expr entry) {
    return read_memory(
        Type::I32, push_data(Type::I64, indexed.push_offset) + entry.resize(Type::I64) * 4 + indexed.address_offset);
  };
  Expr index = word(0);
  switch (mapping.source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
      return push_data(Type::I32, place.push_offset) + place.heap_offset;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
      index = push_data(Type::I32, indexed.push_offset);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
      index = indirect(word(0));
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
      index = indirect(element);
      break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT:
      index = read_memory(Type::I32, lowering_.ray_stages.record_address() + indexed.address_offset);
      break;
    default:
      break;
  }
  if (shares_index) index = sampler ? index >> kImageIndexBits : index % (1u << kImageIndexBits);
  return index * place.index_stride + element * place.array_stride + place.heap_offset;
}

std::optional<Expr> Heaps::address_of(const Root& root) {
  if (root.mapping == nullptr) return std::nullopt;
  const jit::HeapPlace& place = root.mapping->resource;
  switch (root.mapping->source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT:
      return push_data(Type::I64, place.push_offset);
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
      return read_memory(Type::I64, push_data(Type::I64, place.push_offset) + place.address_offset);
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT:
      return lowering_.ray_stages.record_address() + place.address_offset;
    case VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT:
      return read_memory(Type::I64, lowering_.ray_stages.record_address() + place.address_offset);
    default:
      return std::nullopt;
  }
}

}  // namespace scoria::spirv
