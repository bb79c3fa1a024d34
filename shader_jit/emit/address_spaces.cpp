#include "shader_jit/emit/address_spaces.h"

#include <algorithm>
#include <cstddef>
#include <cstdlib>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/part_frame.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kMaxFixedBytes = 16384;
constexpr uint32_t kMaxStructureBytes = 512;
// The largest stride between lanes that is kept as a stride.
constexpr int32_t kMaxSharedStride = 64;
constexpr int32_t kMaxBufferStride = 0xffff;

Type element_type(const ir::Shader& shader, ir::Value instruction) {
  const bool has_value = shader[instruction].arg_count > 2 && shader.arg(instruction, 2) != ir::kNone;
  return scalar_type(shader.type(has_value ? shader.arg(instruction, 2) : instruction));
}

// The constant part of a Load's offset.
uint64_t field_offset(const ir::Shader& shader, ir::Value load) {
  const ir::Value offset = shader.arg(load, 1);
  return (shader.is_constant(offset) ? shader[offset].imm : 0) + shader[load].memory().offset;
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

// A part's memory is its caller's.
PrivateMemory private_memory_of(const Body& body, uint32_t lanes, const Subgroup& subgroup) {
  const ir::Shader& shader = *body.shader;
  if (body.private_memory.present()) return {shader.private_bytes, lanes, body.private_memory};
  if (body.part_frame.present()) {
    return {shader.private_bytes, lanes, load(kPtr, body.part_frame + offsetof(PartHeader, private_memory))};
  }
  return {shader, lanes, shader.reflection.uses_barrier ? std::max(subgroup.count, 1u) : 1, subgroup.index};
}

}  // namespace

AddressSpaces::AddressSpaces(const ValueTable& values, const Descriptors& descriptors, const Subgroup& subgroup,
                             const Body& body)
    : values_(values),
      shader_(values.shader()),
      descriptors_(descriptors),
      facts_(values, subgroup.count),
      private_(private_memory_of(body, values.lanes(), subgroup)),
      task_payload_(body.task_payload) {
  if (body.part_frame.present()) shared_ = load(kPtr, body.part_frame + offsetof(PartHeader, shared_memory));
  if (shader_.reflection.shared_bytes != 0 && subgroup.count != 0) {
    const SharedLayout layout(shader_.reflection.shared_bytes, values.lanes());
    const Val variables = shared_memory() + (layout.run_bytes + layout.lead);
    when(subgroup.index == 0, [&] { fill_zero(variables, shader_.reflection.shared_bytes); });
  }
  std::map<std::pair<ir::Value, ir::Value>, uint32_t> visible;
  find_fields(ir::kRootRegion, visible);
}

Val AddressSpaces::shared_memory() {
  if (!shared_.present())
    shared_ = stack_memory(SharedLayout(shader_.reflection.shared_bytes, values_.piece().whole_lanes).size());
  return shared_;
}

// `visible` has the groups whose first load has surely run, by descriptor and offset. Those at constant offsets are
// checked in the prologue. The others may be copied to the stack, which the subgroups of a workgroup share.
void AddressSpaces::find_fields(ir::RegionId region, std::map<std::pair<ir::Value, ir::Value>, uint32_t>& visible) {
  std::vector<std::pair<ir::Value, ir::Value>> opened;
  for (const ir::Value value : shader_.regions[region]) {
    const ir::Inst& inst = shader_[value];
    if (ir::has_body(inst.op)) find_fields(inst.body(), visible);
    if (inst.op == ir::Op::If) find_fields(inst.else_body(), visible);
    if (inst.op != ir::Op::Load || inst.memory().space != ir::Space::Buffer || inst.memory().is_volatile) continue;
    const ir::Value descriptor = shader_.arg(value, 0);
    const ir::Value offset = shader_.arg(value, 1);
    const bool fixed = shader_.is_constant(offset);
    if (!shader_.reflection.resources[shader_[descriptor].imm].read_only ||
        values_.info(offset).shape != ir::Shape::Uniform || (!fixed && shader_.reflection.uses_barrier)) {
      continue;
    }
    const uint64_t first = field_offset(shader_, value);
    const uint64_t last = first + uint64_t{inst.memory().count} * scalar_type(inst.type).bytes();
    if (last > kMaxFixedBytes) continue;
    const Fields own = {static_cast<uint32_t>(first), static_cast<uint32_t>(last), {}};
    const auto [group, is_new] = visible.try_emplace({descriptor, fixed ? ir::kNone : offset}, fields_.size());
    if (is_new) fields_.push_back(own);
    if (is_new && !fixed) opened.push_back(group->first);
    Fields& fields = fields_[group->second];
    const Fields joined = {std::min(fields.begin, own.begin), std::max(fields.end, own.end), {}};
    if (!fixed && joined.end - joined.begin > kMaxStructureBytes) continue;
    fields = joined;
    fields_of_[value] = group->second;
  }
  for (const auto& key : opened) visible.erase(key);
}

// What an access out of bounds reads or writes is undefined, so offsets are only clamped, into margins around the
// variables. The constant part is added afterwards, so that the members of one element share a clamp.
void AddressSpaces::place_shared(MemoryAccess& access, ir::Value instruction) {
  const uint32_t bytes = shader_.reflection.shared_bytes;
  const auto [run_bytes, lead] = SharedLayout(bytes, values_.piece().whole_lanes);

  const ir::Value offset = shader_.arg(instruction, 1);
  const uint32_t addend = shader_[instruction].memory().offset;
  const uint32_t displacement = addend <= bytes ? addend : 0;
  if (access.stride && std::abs(*access.stride) > kMaxSharedStride) access.stride.reset();
  set_offset(access, values_, offset, addend - displacement, kMaxSharedStride);
  access.bounds = Bounds::Safe;
  if (facts_[offset].upper_bound <= 2 * bytes - displacement && displacement == addend) {
    access.base = shared_memory() + (run_bytes + lead + displacement);
  } else {
    access.base = shared_memory() + (run_bytes + displacement);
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

std::optional<Results> AddressSpaces::load_fields(ir::Value instruction, const BufferRange& buffer) {
  const auto found = fields_of_.find(instruction);
  if (found == fields_of_.end()) return std::nullopt;
  Fields& fields = fields_[found->second];
  if (!fields.address.present()) {
    const ir::Value offset = shader_.arg(instruction, 1);
    const auto readable = [&](Val start) {
      return readable_bytes(buffer.address, buffer.size, start + fields.begin, fields.end - fields.begin);
    };
    fields.address = shader_.is_constant(offset) ? entry_value([&] { return readable(zero(kU32)); })
                                                 : readable(as_unsigned(values_.get(offset)));
  }
  const Type element = element_type(shader_, instruction);
  const Val first = fields.address + (field_offset(shader_, instruction) - fields.begin);
  Results results;
  for (uint32_t k = 0; k < shader_[instruction].memory().count; ++k)
    results[k] = load(element, first + k * element.bytes());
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
  // Neighbouring fragments mostly look up the same cluster, light or material.
  if (!access.stride && inst.op == ir::Op::Load && memory.space == ir::Space::Buffer &&
      shader_.reflection.stage == VK_SHADER_STAGE_FRAGMENT_BIT) {
    access.stride = 0;
  }
  access.run_length = facts_.run_length();
  if (memory.space != ir::Space::Physical) access.pattern = facts_.uneven_pattern(offset);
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
