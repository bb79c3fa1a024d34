#include "icd/observers/checks/descriptor_state.h"

#include <algorithm>
#include <atomic>
#include <cstring>

#include "core/image/holes.h"
#include "icd/observers/checks/inspector.h"
#include "shader_jit/ir/reflection.h"

namespace scoria::icd {
namespace {

using ir::ResourceKind;
using State = jit::DescriptorState;

template <typename T>
T read(const std::byte* descriptor, size_t offset) {
  T value;
  std::memcpy(&value, descriptor + offset, sizeof(T));  // NOLINT(bugprone-sizeof-expression)
  return value;
}

bool is_zero(const std::byte* bytes, size_t size) {
  return std::all_of(bytes, bytes + size, [](std::byte b) { return b == std::byte{}; });
}

// Code may be specialised on the format of the image that a faulty descriptor had, so that it cannot take a null one.
// Here every texel of every level is the same zeros.
struct StandIn {
  StandIn() {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      std::ranges::fill(levels.size[axis], 1u);
      std::ranges::fill(levels.sub_texels[axis], float{1 << jit::kSubTexelBits});
    }
    jit::ImageDescriptor& image = descriptor.image;
    image.base = texels + sizeof texels / 2;
    image.levels = &levels;
    levels.decoded.levels = ~0u;
    levels.decoded.texels = image.base;
    image.width = image.height = image.slices = 1;
    image.level_count = image.samples = 1;
  }

  jit::LevelTable levels;
  alignas(64) std::byte texels[4096] = {};
  jit::CombinedDescriptor descriptor;
};

State look_up(uint64_t key) {
  const Inventory::Reader inventory;
  const Record* record = inventory->tagged(key);
  if (!record) return State::Garbage;
  if (record->casualty()) return State::Destroyed;
  const auto has_gap = [&](const Surface& level) { return inventory->any_undefined(bytes_of(level)); };
  return std::ranges::any_of(record->levels, has_gap) ? State::Undefined : State::Valid;
}

// A shader that indexes descriptors asks for each vector, so workers must not meet at the inventory's lock.
State remembered(uint64_t key, FunctionRef<State()> find) {
  struct Answer {
    uint64_t key;
    uint64_t version;
    State state;
  };
  thread_local std::array<Answer, 256> answers;
  Answer& answer = answers[key * 0x9e3779b97f4a7c15 >> 56];
  const uint64_t version = Inventory::version();
  if (answer.key != key || answer.version != version) answer = {key, version, find()};
  return answer.state;
}

State state_of_tagged(uint64_t key) {
  return remembered(key, [&] { return look_up(key); });
}

// vkGetDescriptorEXT makes these from an address alone.
State state_of_address(const std::byte* address) {
  return remembered(reinterpret_cast<uint64_t>(address) | uint64_t{1} << 62, [&] {
    return Inventory::Reader()->holder(VK_OBJECT_TYPE_BUFFER, {address, 1}) ? State::Valid : State::Garbage;
  });
}

void judge_buffer(DescriptorVerdict& verdict) {
  const auto buffer = read<jit::BufferDescriptor>(verdict.descriptor, 0);
  verdict.key = buffer.tag;
  verdict.state = buffer.tag != 0  ? state_of_tagged(verdict.key)
                  : buffer.address ? state_of_address(buffer.address)
                                   : State::Unwritten;
}

void judge_image(DescriptorVerdict& verdict) {
  const auto* base = read<const std::byte*>(verdict.descriptor, offsetof(jit::ImageDescriptor, base));
  const auto tag = read<uint16_t>(verdict.descriptor, offsetof(jit::ImageDescriptor, tag));
  verdict.key = Inventory::key_of(tag, view_key(base));
  verdict.state = tag != 0 ? state_of_tagged(verdict.key) : base ? state_of_address(base) : State::Unwritten;
}

// An immutable sampler has no tag. No sampler is all zeros, as its levels have either a range or a flag.
void judge_sampler(DescriptorVerdict& verdict, const std::byte* sampler) {
  const auto tag = read<uint32_t>(sampler, offsetof(jit::SamplerDescriptor, tag));
  const State state = tag != 0                                           ? state_of_tagged(tag)
                      : is_zero(sampler, sizeof(jit::SamplerDescriptor)) ? State::Unwritten
                                                                         : State::Valid;
  if (state == State::Valid) return;
  verdict.state = state;
  verdict.key = tag;
}

}  // namespace

DescriptorVerdict judge_descriptor(const jit::BoundSets& sets, const jit::Site& site, uint32_t index) {
  const jit::BindingLayout& binding = site.binding;
  if (site.set >= jit::kMaxDescriptorSets || !sets.memory[site.set]) return {State::Unbound};
  const std::byte* first = sets.memory[site.set] + binding.offset;
  if (binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return {State::Valid, first};
  uint32_t count = binding.count;
  if (const uint32_t bytes = static_cast<const DrawWatch*>(sets.watch)->set_bytes[site.set]; bytes != UINT32_MAX) {
    count = std::min(count, (bytes - std::min(bytes, binding.offset)) / std::max(binding.stride, 1u));
  }
  if (index >= count) return {State::PastArray, nullptr, 0, count};

  DescriptorVerdict verdict = {State::Valid, first + size_t{index} * binding.stride, 0, count};
  const auto kind = static_cast<ResourceKind>(site.resource);
  const bool combined = binding.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  const std::byte* sampler = verdict.descriptor + offsetof(jit::CombinedDescriptor, sampler);
  if (kind != ResourceKind::Sampler && read<uint64_t>(verdict.descriptor, 0) == kNullMark) {
    verdict.state = State::Null;
  } else if (kind == ResourceKind::UniformBuffer || kind == ResourceKind::StorageBuffer) {
    judge_buffer(verdict);
  } else if (kind == ResourceKind::Sampler) {
    judge_sampler(verdict, combined ? sampler : verdict.descriptor);
  } else {
    judge_image(verdict);
    const bool samples = kind == ResourceKind::CombinedImageSampler && combined;
    if (samples && verdict.state <= State::Undefined) judge_sampler(verdict, sampler);
  }
  return verdict;
}

bool structure_exists(uint64_t address) noexcept {
  return remembered(address | uint64_t{1} << 61, [&] {
           const Bytes start = {std::bit_cast<const std::byte*>(address), 1};
           return Inventory::Reader()->holder(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, start) ? State::Valid
                                                                                                : State::Destroyed;
         }) == State::Valid;
}

uint64_t resolve_descriptor(const jit::BoundSets* sets, const jit::Site* site, uint32_t index) noexcept {
  alignas(16) static constexpr std::byte kZeros[2 * sizeof(jit::CombinedDescriptor)] = {};
  static StandIn stand_in;
  const DescriptorVerdict verdict = judge_descriptor(*sets, *site, index);
  const void* address = verdict.descriptor;
  if (verdict.state == State::Null || verdict.state > State::Undefined) {
    const bool is_image = static_cast<ResourceKind>(site->resource) > ResourceKind::Sampler;
    std::atomic_ref(stand_in.descriptor.image.holes).store(hole_map(), std::memory_order_relaxed);
    address = is_image && verdict.state != State::Null ? static_cast<const void*>(&stand_in.descriptor) : kZeros;
  }
  return reinterpret_cast<uint64_t>(address) | static_cast<uint64_t>(verdict.state) << jit::kDescriptorStateShift;
}

}  // namespace scoria::icd
