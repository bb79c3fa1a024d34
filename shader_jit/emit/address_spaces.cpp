#include "shader_jit/emit/address_spaces.h"

#include <algorithm>
#include <cstdlib>

#include "core/settings.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/ir/walk.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kMaxFixedBytes = 16384;
// The largest stride between lanes that is kept as a stride.
constexpr int32_t kMaxSharedStride = 64;
constexpr int32_t kMaxBufferStride = 0xffff;

Type element_type(const ir::Shader& shader, ir::Value instruction) {
  const bool has_value = shader[instruction].arg_count > 2 && shader.arg(instruction, 2) != ir::kNone;
  return scalar_type(shader.type(has_value ? shader.arg(instruction, 2) : instruction));
}

// Sets the access's offset to `value` + `addend`.
void set_offset(MemoryAccess& access, const ValueTable& values, ir::Value value, uint32_t addend, int32_t max_stride) {
  const int32_t stride = values.is_linear(value) ? values.info(value).stride : 0;
  const bool stepped = values.is_linear(value) && stride >= -max_stride && stride <= max_stride;
  access.offset = as_unsigned(stepped ? values.first_lane(value) : values.get(value)) + addend;
  if (!access.offset.is_vector()) access.stride = stride;
}

// Shared variables lie between margins, which take the accesses that are out of bounds.
struct SharedLayout {
  uint32_t run_bytes;
  // A valid offset lies this far before the variables at most: by its constant part, and because lane 0 is inactive.
  uint32_t lead;

  SharedLayout(uint32_t variable_bytes, uint32_t lanes)
      : run_bytes((lanes + 1) * kMaxSharedStride), lead((variable_bytes + run_bytes + 63) & ~63u) {}
  size_t size() const { return size_t{3} * lead + run_bytes; }
};

}  // namespace

AddressSpaces::AddressSpaces(const ValueTable& values, const Descriptors& descriptors, const Subgroup& subgroup,
                             Val task_payload)
    : values_(values),
      shader_(values.shader()),
      descriptors_(descriptors),
      facts_(values, subgroup.count),
      private_(shader_.private_bytes, values.lanes(),
               shader_.reflection.uses_barrier ? std::max(subgroup.count, 1u) : 1, subgroup.index),
      task_payload_(task_payload) {
  if (settings().deterministic && shader_.reflection.shared_bytes != 0 && subgroup.count != 0) {
    const SharedLayout layout(shader_.reflection.shared_bytes, values.lanes());
    shared_ = stack_memory(layout.size());
    when(subgroup.index == 0,
         [&] { fill_zero(shared_ + (layout.run_bytes + layout.lead), shader_.reflection.shared_bytes); });
  }
  ir::for_each_instruction(shader_, [&](ir::Value value, const ir::Inst& /*inst*/) {
    if (const auto end = fixed_extent(value)) {
      uint32_t& bytes = fixed_ranges_[shader_.arg(value, 0)].bytes;
      bytes = std::max(bytes, *end);
    }
  });
}

std::optional<uint32_t> AddressSpaces::fixed_extent(ir::Value instruction) const {
  const ir::Inst& inst = shader_[instruction];
  if (inst.op != ir::Op::Load || inst.memory().space != ir::Space::Buffer || inst.memory().is_volatile)
    return std::nullopt;
  const ir::Value offset = shader_.arg(instruction, 1);
  if (!shader_.is_constant(offset) ||
      !shader_.reflection.resources[shader_[shader_.arg(instruction, 0)].imm].read_only) {
    return std::nullopt;
  }
  const uint64_t end =
      shader_[offset].imm + inst.memory().offset + uint64_t{inst.memory().count} * scalar_type(inst.type).bytes();
  return end <= kMaxFixedBytes ? std::optional(static_cast<uint32_t>(end)) : std::nullopt;
}

// What an access out of bounds reads or writes is undefined, so offsets are only clamped, into margins around the
// variables. The constant part is added afterwards, so that the members of one element share a clamp.
void AddressSpaces::place_shared(MemoryAccess& access, ir::Value instruction) {
  const uint32_t bytes = shader_.reflection.shared_bytes;
  const SharedLayout layout(bytes, values_.lanes());
  const auto [run_bytes, lead] = layout;
  if (!shared_.present()) shared_ = stack_memory(layout.size());

  const ir::Value offset = shader_.arg(instruction, 1);
  const uint32_t addend = shader_[instruction].memory().offset;
  const uint32_t displacement = addend <= bytes ? addend : 0;
  if (access.stride && std::abs(*access.stride) > kMaxSharedStride) access.stride.reset();
  set_offset(access, values_, offset, addend - displacement, kMaxSharedStride);
  access.bounds = Bounds::Safe;
  if (facts_[offset].upper_bound <= 2 * bytes - displacement && displacement == addend) {
    access.base = shared_ + (run_bytes + lead + displacement);
  } else {
    access.base = shared_ + (run_bytes + displacement);
    access.offset = min(access.offset + lead, lead + bytes);
  }
  if (access.offset.is_vector()) access.offset = as_signed(access.offset);
}

void AddressSpaces::place_physical(MemoryAccess& access, ir::Value instruction) const {
  const ir::Value address = shader_.arg(instruction, 0);
  const int32_t stride = values_.is_linear(address) ? values_.info(address).stride : 0;
  const bool stepped = stride > 0 && stride <= kMaxBufferStride;
  const Val addresses = stepped ? values_.first_lane(address) : values_.get(address);
  // The base is an active lane's, so that offset 0 may be read.
  const Val base = first_active(stepped ? values_.get(address) : addresses, access.mask);
  access.bounds = Bounds::ActiveOnly;
  access.base = convert(base + shader_[instruction].memory().offset, kPtr);
  access.offset = addresses.same_as(base) ? zero(kI64) : addresses - base;
  access.stride = stride;
  if (addresses.is_vector()) access.stride = static_cast<int32_t>(access.count * access.element.bytes());
}

Results AddressSpaces::access_private(ir::Value instruction, Val mask) const {
  const ir::MemoryInfo memory = shader_[instruction].memory();
  const Type element = element_type(shader_, instruction);
  Results results;
  for (uint32_t k = 0; k < memory.count; ++k) {
    const Val offset = as_unsigned(values_.operand(instruction, 1)) + (memory.offset + k * element.bytes());
    if (shader_[instruction].op == ir::Op::Load) {
      results[k] = private_.load(element, offset);
    } else {
      private_.store(offset, values_.operand(instruction, 2 + k), mask);
    }
  }
  return results;
}

std::optional<Results> AddressSpaces::load_fixed(ir::Value instruction, const BufferRange& buffer) {
  const auto end = fixed_extent(instruction);
  if (!end) return std::nullopt;
  FixedRange& range = fixed_ranges_[shader_.arg(instruction, 0)];
  if (!range.address.present()) {
    range.address = entry_value([&] { return readable_bytes(buffer.address, buffer.size, range.bytes); });
  }
  const Type element = element_type(shader_, instruction);
  const uint32_t count = shader_[instruction].memory().count;
  Results results;
  for (uint32_t k = 0; k < count; ++k)
    results[k] = load(element, range.address + (*end - (count - k) * element.bytes()));
  return results;
}

Results AddressSpaces::emit(ir::Value instruction, const BufferRange& buffer, Val mask) {
  const ir::Inst& inst = shader_[instruction];
  const ir::MemoryInfo memory = inst.memory();
  if (memory.space == ir::Space::Private) return access_private(instruction, mask);

  const ir::Value offset = shader_.arg(instruction, 1);
  MemoryAccess access;
  access.element = element_type(shader_, instruction);
  access.count = memory.count;
  access.is_volatile = memory.is_volatile && memory.space != ir::Space::Shared;
  access.mask = mask;
  access.stride = facts_[offset].likely_stride;
  access.run_length = facts_.run_length();
  const auto within = [&](Val base, Val size) {
    access.base = base;
    access.size = constant(kU32, size);
    access.size_is_invariant = buffer.invariant || memory.space != ir::Space::Buffer;
    set_offset(access, values_, offset, memory.offset, kMaxBufferStride);
  };
  switch (memory.space) {
    case ir::Space::Shared:
      place_shared(access, instruction);
      break;
    case ir::Space::Physical:
      place_physical(access, instruction);
      break;
    case ir::Space::PushConstant:
      within(descriptors_.push_constants(), kMaxPushConstantBytes);
      break;
    case ir::Space::TaskPayload:
      within(task_payload_.present() ? task_payload_ : null_pointer(),
             task_payload_.present() ? shader_.reflection.task_payload_bytes : 0);
      break;
    case ir::Space::Constant:
      within(constant_memory(shader_.constant_data.data(), shader_.constant_data.size()), shader_.constant_data.size());
      break;
    default:
      within(buffer.address, buffer.size);
  }

  if (inst.op == ir::Op::Load) return load_components(access);
  Results operands;
  for (uint32_t k = 2; k < inst.arg_count; ++k) operands[k - 2] = values_.operand(instruction, k);
  if (inst.op == ir::Op::Atomic) {
    const bool exclusive = memory.space == ir::Space::Shared || memory.space == ir::Space::TaskPayload;
    return {apply_atomic(access, memory.atomic, operands[0], operands[1], exclusive)};
  }
  store_components(access, std::span(operands).first(memory.count));
  return {};
}

}  // namespace scoria::jit
