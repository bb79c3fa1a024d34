#include "shader_jit/order/workgroup_order.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>
#include <optional>
#include <vector>

#include "core/format/format.h"
#include "core/format/planar_format.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/ir/walk.h"
#include "shader_jit/order/linear_form.h"

namespace scoria::jit {
namespace {

using ir::Op;
using ir::Value;

// What a descriptor can reach. Accesses through equal ones give their addresses the same meaning.
struct Reach {
  const std::byte* start = nullptr;
  uint64_t bytes = 0;
  std::array<uint32_t, 4> shape{};  // of an image

  bool overlaps(const Reach& other) const { return start < other.start + other.bytes && other.start < start + bytes; }
  auto operator<=>(const Reach&) const = default;
};

template <typename T>
T read(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

std::optional<Reach> reach_of_image(const ImageDescriptor& image, bool may_be_stale) {
  if (image.base == nullptr) return Reach{};
  if (planar_format(image.key.format) || (image.level_count > 1 && may_be_stale)) return std::nullopt;
  const uint32_t texel_bytes = format_info(image.key.format).texel_bytes;
  uint64_t bytes = image.levels ? uint64_t{image.slice_pitch} * image.slices : uint64_t{image.width} * texel_bytes;
  if (const uint32_t last = image.level_count - 1; last != 0) {
    bytes = image.levels->offset[last] + uint64_t{image.levels->slice_pitch[last]} * image.levels->size[2][last];
  }
  return Reach{image.base, bytes, {texel_bytes, image.row_pitch, image.slice_pitch, image.width}};
}

// The places along one coordinate that a group of accesses can reach: an offset, plus multiples of some strides.
class Lattice {
 public:
  // Returns false unless the form follows the workgroup as the earlier ones do. An access covers `size` places.
  bool add(const LinearForm& form, int64_t size) {
    if (workgroup_factors_.value_or(form.workgroup_factors) != form.workgroup_factors) return false;
    workgroup_factors_ = form.workgroup_factors;
    int64_t least = form.constant;
    std::map<int64_t, int64_t> own;
    for (const auto& [value, term] : form.terms) {
      if (std::abs(term.factor) * term.last > kWords) return false;
      own[std::abs(term.factor)] += term.last;
      least += std::min<int64_t>(term.factor * term.last, 0);
    }
    for (const auto& [stride, steps] : own) steps_[stride] = std::max(steps_[stride], steps);
    least_ = std::min(least_, least);
    most_ = std::max(most_, least + size - 1);
    return true;
  }

  // Whether workgroups that differ along `axis` never meet. The place is then a number with mixed bases, and the id is
  // one of its digits.
  bool separates(size_t axis, const std::array<uint32_t, 3>& count) const {
    const std::array<int64_t, 3> factors = workgroup_factors_.value_or(std::array<int64_t, 3>{});
    const int64_t own = std::abs(factors[axis]);
    int64_t below = most_ - least_;
    int64_t all = below;
    int64_t above = 0;  // divides all larger strides
    const auto add = [&](int64_t stride, int64_t steps) {
      const int64_t span = steps > kWords / std::max<int64_t>(stride, 1) ? kWords : stride * steps;
      all += span;
      if (stride <= own) below += span;
      if (stride > own) above = std::gcd(above, stride);
    };
    for (const auto& [stride, steps] : steps_) add(stride, steps);
    for (size_t other = 0; other < 3; ++other) {
      if (other != axis) add(std::abs(factors[other]), count[other] - 1);
    }
    const int64_t span = own * (count[axis] - 1);
    return own > below && (above == 0 || above > below + span) && all + span < kWords;
  }

 private:
  static constexpr int64_t kWords = int64_t{1} << 32;

  std::optional<std::array<int64_t, 3>> workgroup_factors_;
  std::map<int64_t, int64_t> steps_;  // by stride
  int64_t least_ = INT64_MAX / 2;
  int64_t most_ = -least_;
};

class Proof {
 public:
  Proof(const ir::Shader& shader, std::span<const SetLayout> set_layouts, const Resources& resources,
        std::array<uint32_t, 3> count)
      : shader_(shader), set_layouts_(set_layouts), resources_(resources), count_(count), used_(shader.insts.size()) {}

  bool holds(LinearForms& forms) {
    if (!group_accesses()) return false;
    for (const auto& [reach, accesses] : groups_) {
      const auto writes = [&](Value access) { return ir::has_side_effect(shader_[access]); };
      if (reach.bytes == 0 || std::ranges::none_of(accesses, writes)) continue;
      for (const auto& [other, unused] : groups_) {
        if (&other != &reach && other.overlaps(reach)) return false;
      }
      if (!only_accumulate(accesses) && !are_separate(accesses, forms)) return false;
    }
    return true;
  }

  std::optional<uint32_t> read_word(Value load, uint32_t offset) const {
    const ir::Space space = shader_[load].memory().space;
    std::optional<Reach> reach;
    if (space == ir::Space::PushConstant) reach = {resources_.push_constants, kMaxPushConstantBytes};
    if (space == ir::Space::Buffer && resource_of(load).read_only) reach = reach_of(load, true);
    if (!reach || uint64_t{offset} + sizeof(uint32_t) > reach->bytes) return std::nullopt;
    return read<uint32_t>(reach->start + offset);
  }

 private:
  const ir::Resource& resource_of(Value access) const {
    return shader_.reflection.resources[shader_[shader_.arg(access, 0)].imm];
  }

  // None unless the descriptor is known before the dispatch.
  std::optional<Reach> reach_of(Value access, bool to_read = false) const {
    const ir::Resource& resource = resource_of(access);
    const Value index = shader_.arg(shader_.arg(access, 0), 0);
    if (!shader_.is_constant(index) || resource.set >= std::min<size_t>(set_layouts_.size(), kMaxDescriptorSets))
      return {};
    const SetLayout& set = set_layouts_[resource.set];
    const auto layout = std::ranges::find(set, resource.binding, &BindingLayout::binding);
    const std::byte* const memory = resources_.sets->memory[resource.set];
    const uint64_t element = shader_[index].imm;
    if (layout == set.end() || memory == nullptr || element >= layout->count) return {};
    // Such a descriptor need not be valid until an invocation uses it.
    if (layout->volatile_descriptors && (to_read || layout->count != 1)) return {};

    const std::byte* const descriptor = memory + layout->offset + element * layout->stride;
    if (layout->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return Reach{descriptor, layout->count};
    if (ir::is_image(shader_[access].op)) {
      return reach_of_image(read<ImageDescriptor>(descriptor), layout->volatile_descriptors != 0);
    }
    auto buffer = read<BufferDescriptor>(descriptor);
    if (buffer.address && (layout->type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
                           layout->type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)) {
      if (resources_.sets->dynamic_offsets[resource.set] == nullptr) return {};
      buffer.address += resources_.sets->dynamic_offsets[resource.set][layout->dynamic_index + element];
    }
    return Reach{buffer.address, buffer.size};
  }

  bool group_accesses() {
    bool known = true;
    ir::for_each_instruction(shader_, [&](Value value, const ir::Inst& inst) {
      for (const Value operand : shader_.args(value)) used_[operand] = true;
      const bool in_memory = inst.op >= Op::Load && inst.op <= Op::Atomic;
      if (in_memory && inst.memory().space == ir::Space::Physical) known = false;
      const bool in_image = inst.op >= Op::ImageSample && inst.op <= Op::ImageAtomic;
      if (!in_image && !(in_memory && inst.memory().space == ir::Space::Buffer)) return;
      const std::optional<Reach> reach = reach_of(value);
      known = known && reach;
      if (reach) groups_[*reach].push_back(value);
    });
    return known;
  }

  bool only_accumulate(const std::vector<Value>& accesses) const {
    const auto kind = [&](Value access) {
      const ir::Inst& inst = shader_[access];
      const bool is_atomic = (inst.op == Op::Atomic || inst.op == Op::ImageAtomic) && !used_[access];
      const ir::AtomicOp op = inst.op == Op::Atomic ? inst.memory().atomic : inst.image().atomic;
      return std::pair(is_atomic ? op : ir::AtomicOp::Load, inst.type);
    };
    const auto first = kind(accesses[0]);
    return first.first >= ir::AtomicOp::Add && first.first <= ir::AtomicOp::Xor &&
           std::ranges::all_of(accesses, [&](Value access) { return kind(access) == first; });
  }

  // `operand` holds the coordinate. None if some access may be anywhere along it.
  std::optional<Lattice> lattice_of(const std::vector<Value>& accesses, size_t operand, LinearForms& forms) const {
    Lattice lattice;
    for (const Value access : accesses) {
      const ir::Inst& inst = shader_[access];
      std::optional<LinearForm> form = forms.of(shader_.arg(access, operand));
      if (!form) return std::nullopt;
      int64_t size = 1;
      if (!ir::is_image(inst.op)) {
        const ir::Type type = inst.type != ir::Type::Void ? inst.type : shader_.type(shader_.arg(access, 2));
        size = inst.memory().count * ir::bit_width(type) / 8;
        form->constant += static_cast<int32_t>(inst.memory().offset);
      }
      if (!lattice.add(*form, size)) return std::nullopt;
    }
    return lattice;
  }

  bool are_separate(const std::vector<Value>& accesses, LinearForms& forms) const {
    using enum ir::ImageArg;
    const auto has_level = [&](Value access) {
      return ir::is_image(shader_[access].op) && shader_.arg(access, Lod) != ir::kNone;
    };
    if (std::ranges::any_of(accesses, has_level)) return false;
    std::vector<std::optional<Lattice>> lattices;
    if (ir::is_image(shader_[accesses[0]].op)) {
      for (const ir::ImageArg axis : {X, Y, Z, Layer})
        lattices.push_back(lattice_of(accesses, static_cast<size_t>(axis), forms));
    } else {
      lattices.push_back(lattice_of(accesses, 1, forms));
    }
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto separates = [&](const std::optional<Lattice>& lattice) {
        return lattice && lattice->separates(axis, count_);
      };
      if (count_[axis] > 1 && std::ranges::none_of(lattices, separates)) return false;
    }
    return true;
  }

  const ir::Shader& shader_;
  std::span<const SetLayout> set_layouts_;
  const Resources& resources_;
  std::array<uint32_t, 3> count_;
  std::vector<bool> used_;
  std::map<Reach, std::vector<Value>> groups_;
};

}  // namespace

bool workgroups_commute(const ir::Shader& shader, std::span<const SetLayout> set_layouts, const Resources& resources,
                        std::array<uint32_t, 3> base, std::array<uint32_t, 3> count) {
  Proof proof(shader, set_layouts, resources, count);
  const auto read_word = [&](Value load, uint32_t offset) { return proof.read_word(load, offset); };
  LinearForms forms(shader, base, count, read_word);
  return proof.holds(forms);
}

}  // namespace scoria::jit
