#include "shader_jit/emit/descriptors.h"

#include <algorithm>
#include <cstddef>

#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/heap_mapping.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {
namespace {

// Keeps a run of lanes from wrapping around within a buffer.
constexpr uint32_t kMaxBufferBytes = 0xff000000;

Val null_descriptor() {
  static constexpr std::byte kZeros[2 * sizeof(CombinedDescriptor)] = {};
  return constant_memory(kZeros, sizeof kZeros);
}

// Element `index` of an array of `count` at `offset` in `memory`, or zeros if there is no such element.
Val element_address(Val memory, uint32_t offset, uint32_t stride, uint32_t count, Val index) {
  const Val exists = (memory != null_pointer()) & (as_unsigned(index) < count);
  return select(exists, memory + offset + convert(as_unsigned(index), kU64) * stride, null_descriptor());
}

}  // namespace

const BindingLayout& Descriptors::layout(ir::Value descriptor) const {
  static constexpr BindingLayout kEmpty;
  const ir::Resource& variable = resource(descriptor);
  if (variable.set >= std::min<size_t>(set_layouts_.size(), kMaxDescriptorSets)) return kEmpty;
  const SetLayout& bindings = set_layouts_[variable.set];
  const auto found = std::ranges::lower_bound(bindings, variable.binding, {}, &BindingLayout::binding);
  return found != bindings.end() && found->binding == variable.binding ? *found : kEmpty;
}

Val Descriptors::set_pointer(size_t member, uint32_t set) const {
  if (set >= kMaxDescriptorSets) return null_pointer();
  return entry_value([&] {
    const Val sets = load_invariant(kPtr, resources_ + offsetof(Resources, sets));
    return load_invariant(kPtr, sets + (member + set * sizeof(void*)));
  });
}

Val Descriptors::heap_bytes(const ir::Resource& variable) const {
  const Val sets = load_invariant(kPtr, resources_ + offsetof(Resources, sets));
  return load_invariant(kU32, sets + (offsetof(BoundSets, heap_bytes) + variable.set * sizeof(uint32_t)));
}

// Zeros, if the descriptor does not lie within the heap.
Val Descriptors::locate_in_heap(const ir::Resource& variable, Val offset) const {
  using enum ir::DescriptorHome;
  if (variable.home == EmbeddedSampler) return constant_memory(&variable.embedded, sizeof variable.embedded);
  const uint32_t bytes = variable.home == SamplerHeap                       ? kHeapSamplerBytes
                         : variable.kind <= ir::ResourceKind::StorageBuffer ? sizeof(BufferDescriptor)
                                                                            : sizeof(ImageDescriptor);
  const Val start = convert(as_unsigned(offset), kU64);
  const Val address = select(start + bytes <= convert(heap_bytes(variable), kU64),
                             set_pointer(offsetof(BoundSets, memory), variable.set) + start, null_descriptor());
  if (variable.home != SamplerHeap) return address;
  const Val sampler = load_invariant(kPtr, address);
  return select(sampler != null_pointer(), sampler, null_descriptor());
}

DescriptorUse Descriptors::locate(ir::Value descriptor, Val index) const {
  DescriptorUse use;
  use.resource = &resource(descriptor);
  use.layout = &layout(descriptor);
  use.resource_index = static_cast<uint32_t>(shader_[descriptor].imm);
  if (const auto known = known_bits(index); known && *known < use.layout->count)
    use.element = static_cast<uint32_t>(*known);
  if (use.resource->home != ir::DescriptorHome::Set) {
    use.element.reset();
    use.address = locate_in_heap(*use.resource, index);
    if (shader_.watching.checks) {
      use.check = {constant(kU32, static_cast<uint32_t>(DescriptorState::Valid)), as_unsigned(index), descriptor,
                   use.layout};
    }
    return use;
  }
  if (shader_.watching.checks) {
    use.check = {{}, as_unsigned(index), descriptor, use.layout};
    use.address = resolve_descriptor(shader_, resources_, use.check);
    return use;
  }
  const Val memory = set_pointer(offsetof(BoundSets, memory), use.resource->set);
  use.address = element_address(memory, use.layout->offset, use.layout->stride, use.layout->count, index);
  return use;
}

BufferRange Descriptors::buffer(ir::Value descriptor, Val index) const {
  const BindingLayout& binding = layout(descriptor);
  const uint32_t set = resource(descriptor).set;
  if (binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
    const Val memory = set_pointer(offsetof(BoundSets, memory), set);
    return {memory + binding.offset, select(memory != null_pointer(), binding.count, 0u), false,
            shader_.watching.checks ? locate(descriptor, index).check : DescriptorCheck()};
  }
  const DescriptorUse use = locate(descriptor, index);
  if (use.resource->home == ir::DescriptorHome::HeapData) {
    const Val start = min(as_unsigned(index), heap_bytes(*use.resource));
    return {set_pointer(offsetof(BoundSets, memory), set) + start, heap_bytes(*use.resource) - start, false, use.check};
  }
  const Val address = use.address;
  BufferRange range{load_invariant(kPtr, address + offsetof(BufferDescriptor, address)),
                    min(load_invariant(kU32, address + offsetof(BufferDescriptor, size)), kMaxBufferBytes), false,
                    use.check};
  if (binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
      binding.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) {
    const Val offsets = set_pointer(offsetof(BoundSets, dynamic_offsets), set);
    range.address += load_invariant(kU32, element_address(offsets, binding.dynamic_index * 4, 4, binding.count, index));
  }
  return range;
}

Val Descriptors::push_constants() const {
  return entry_value([&] { return load_invariant(kPtr, resources_ + offsetof(Resources, push_constants)); });
}

}  // namespace scoria::jit
