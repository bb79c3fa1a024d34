#include "shader_jit/ir/long_copies.h"

#include <algorithm>
#include <optional>
#include <tuple>

#include "shader_jit/ir/walk.h"

namespace scoria::ir {
namespace {

constexpr size_t kFewestStores = 512;
constexpr size_t kLongestPeriod = 64;  // stores in a loop's body
constexpr size_t kFewestStoresInLoop = 32;

// The load whose results the store writes, whole and in order, or kNone.
Value load_of(const Shader& shader, Value store) {
  const std::span<const Value> values = shader.args(store).subspan(2);
  if (shader[values[0]].op != Op::Extract) return kNone;
  const Value load = shader.arg(values[0], 0);
  if (shader[load].op != Op::Load || shader[load].memory().count != values.size()) return kNone;
  for (size_t i = 0; i < values.size(); ++i) {
    if (shader[values[i]].op != Op::Extract || shader.arg(values[i], 0) != load || shader[values[i]].imm != i)
      return kNone;
  }
  return load;
}

bool stores_constants(const Shader& shader, Value store) {
  return std::ranges::all_of(shader.args(store).subspan(2), [&](Value value) { return shader.is_constant(value); });
}

auto start_of(const Shader& shader, Value access) {
  return access == kNone ? std::tuple(Space::Constant, kNone, kNone)
                         : std::tuple(shader[access].memory().space, shader.arg(access, 0), shader.arg(access, 1));
}

// 0 for the load of a fill.
uint32_t offset_of(const Shader& shader, Value access) { return shader[access].memory().offset; }

uint64_t end_of(const Shader& shader, Value store) {
  const uint32_t bytes = shader[store].memory().count * bit_width(shader.type(shader.arg(store, 2))) / 8;
  return uint64_t{offset_of(shader, store)} + bytes;
}

enum class Aliasing : uint8_t { Never, ByOffset, Unknown };

Aliasing aliasing_of(const Shader& shader, Value load, Value store) {
  const auto [from_space, from_base, from_offset] = start_of(shader, load);
  const auto [to_space, to_base, to_offset] = start_of(shader, store);
  const auto is_global = [](Space space) { return space == Space::Buffer || space == Space::Physical; };
  const auto resource = [&](Value base) -> const Resource& { return shader.reflection.resources[shader[base].imm]; };
  if (from_space == Space::Buffer && resource(from_base).read_only) return Aliasing::Never;
  if (from_space != to_space) return is_global(from_space) && is_global(to_space) ? Aliasing::Unknown : Aliasing::Never;
  if (from_space != Space::Buffer || shader[from_base].imm == shader[to_base].imm) return Aliasing::ByOffset;
  return resource(from_base).aliased || resource(to_base).aliased ? Aliasing::Unknown : Aliasing::Never;
}

// None if the loads cannot be moved among the stores.
std::optional<LongCopy> plan_copy(const Shader& shader, const Values& stores) {
  const Value first_load = load_of(shader, stores[0]);
  const Aliasing aliasing = aliasing_of(shader, first_load, stores[0]);
  if (aliasing == Aliasing::Unknown) return std::nullopt;
  if (aliasing == Aliasing::Never) return LongCopy{stores, false};

  const uint32_t shift = offset_of(shader, stores[0]) - offset_of(shader, first_load);
  for (size_t i = 1; i < stores.size(); ++i) {
    if (offset_of(shader, stores[i]) - offset_of(shader, load_of(shader, stores[i])) != shift ||
        offset_of(shader, stores[i]) < end_of(shader, stores[i - 1])) {
      return std::nullopt;
    }
  }
  return LongCopy{stores, true};
}

void find_in_region(const Shader& shader, RegionId region, std::vector<uint32_t>& era_of, uint32_t& era,
                    std::map<Value, LongCopy>& copies) {
  // An era ends at each instruction that may change memory.
  ++era;
  Values stores;
  uint32_t era_of_loads = 0;
  const auto finish = [&] {
    if (stores.size() >= kFewestStores) {
      if (std::optional<LongCopy> copy = plan_copy(shader, stores)) copies.emplace(stores[0], std::move(*copy));
    }
    stores.clear();
  };
  for (const Value value : shader.regions[region]) {
    const Inst& inst = shader[value];
    era_of[value] = era;
    const bool is_plain = !has_side_effect(inst) && !has_body(inst.op);
    if (is_plain && inst.op != Op::Load && !is_image(inst.op)) continue;
    if (inst.op != Op::Store) {
      finish();
      era += is_plain ? 0 : 1;
      continue;
    }
    const Value load = load_of(shader, value);
    const bool goes_on = !stores.empty() && start_of(shader, value) == start_of(shader, stores[0]) &&
                         start_of(shader, load) == start_of(shader, load_of(shader, stores[0]));
    if (!goes_on) {
      finish();
      era_of_loads = era;
    }
    if (load != kNone ? era_of[load] == era_of_loads : stores_constants(shader, value)) {
      stores.push_back(value);
    } else {
      finish();
    }
    ++era;
  }
  finish();
}

// `period` stores from `first` on, done `count` times.
struct Stretch {
  size_t first = 0;
  size_t period = 1;
  uint32_t count = 1;
  uint32_t load_stride = 0;
  uint32_t store_stride = 0;
};

class CopyEmitter {
 public:
  CopyEmitter(const Shader& source, const Values& stores, Builder& builder, FunctionRef<Value(Value)> map)
      : source_(source), stores_(stores), builder_(builder), map_(map) {
    for (const Value store : stores) loads_.push_back(load_of(source, store));
    for (size_t first = 0; first < stores.size(); first += stretches_.back().period * stretches_.back().count) {
      stretches_.push_back(longest_stretch(first));
    }
  }

  void emit(bool backward) {
    for (size_t i = 0; i < stretches_.size(); ++i) {
      emit_stretch(stretches_[backward ? stretches_.size() - 1 - i : i], backward);
    }
  }

  // A Bool.
  Value target_follows_source() {
    const auto start = [&](Value access) {
      const Value dynamic = map_(source_.arg(access, source_[access].memory().space == Space::Physical ? 0 : 1));
      return builder_.op(Op::Add, dynamic, builder_.constant(builder_.type(dynamic), offset_of(source_, access)));
    };
    return builder_.op(Op::ULess, start(loads_[0]), start(stores_[0]));
  }

 private:
  bool repeats(size_t index, const Stretch& stretch) const {
    const auto is_moved = [&](const Values& accesses, uint32_t stride) {
      MemoryInfo earlier = source_[accesses[index - stretch.period]].memory();
      earlier.offset += stride;
      return std::bit_cast<uint64_t>(earlier) == source_[accesses[index]].imm;
    };
    const Value earlier = stores_[index - stretch.period];
    const bool same_values = loads_[index] != kNone
                                 ? source_.type(loads_[index]) == source_.type(loads_[index - stretch.period]) &&
                                       is_moved(loads_, stretch.load_stride)
                                 : std::ranges::equal(source_.args(earlier), source_.args(stores_[index]));
    return same_values && is_moved(stores_, stretch.store_stride);
  }

  Stretch longest_stretch(size_t first) const {
    Stretch best{first};
    for (size_t period = 1; period <= kLongestPeriod && first + 2 * period <= stores_.size(); ++period) {
      Stretch stretch{first, period, 0, offset_of(source_, loads_[first + period]) - offset_of(source_, loads_[first]),
                      offset_of(source_, stores_[first + period]) - offset_of(source_, stores_[first])};
      size_t end = first + period;
      while (end < stores_.size() && repeats(end, stretch)) ++end;
      stretch.count = static_cast<uint32_t>((end - first) / period);
      const size_t covered = stretch.count * period;
      if (stretch.count > 1 && covered >= kFewestStoresInLoop && covered > best.count * best.period) best = stretch;
    }
    return best;
  }

  // The access, `bytes` further on.
  Value repeat_access(Value access, Value bytes, std::span<const Value> values) {
    const Inst& inst = source_[access];
    Value base = map_(source_.arg(access, 0));
    Value offset = map_(source_.arg(access, 1));
    if (inst.memory().space == Space::Physical) {
      base = builder_.op(Op::Add, base, builder_.convert(Op::SExt, Type::I64, bytes));
    } else {
      offset = builder_.op(Op::Add, offset, bytes);
    }
    builder_.set_line(inst.line);
    return builder_.access(inst.op, inst.type, base, offset, inst.memory(), values);
  }

  // All of a step's loads come before its stores, which may overlap them.
  void emit_step(const Stretch& stretch, Value step) {
    const Value load_bytes = builder_.op(Op::Mul, step, builder_.i32(stretch.load_stride));
    const Value store_bytes = builder_.op(Op::Mul, step, builder_.i32(stretch.store_stride));
    std::vector<Values> values(stretch.period);
    for (size_t k = 0; k < stretch.period; ++k) {
      const size_t index = stretch.first + k;
      const Value load = loads_[index] != kNone ? repeat_access(loads_[index], load_bytes, {}) : kNone;
      for (uint32_t i = 0; i < source_[stores_[index]].memory().count; ++i) {
        values[k].push_back(load != kNone ? Builder::result(load, i) : map_(source_.arg(stores_[index], 2 + i)));
      }
    }
    for (size_t k = 0; k < stretch.period; ++k) repeat_access(stores_[stretch.first + k], store_bytes, values[k]);
  }

  void emit_stretch(const Stretch& stretch, bool backward) {
    const Value zero = builder_.i32(0);
    if (stretch.count == 1) return emit_step(stretch, zero);
    const Value last = builder_.i32(stretch.count - 1);
    const Value done = builder_.begin_block();
    const Value step = builder_.begin_loop({&zero, 1})[0];
    emit_step(stretch, backward ? builder_.op(Op::Sub, last, step) : step);
    builder_.begin_if(builder_.op(Op::Equal, step, last));
    builder_.break_to(done);
    builder_.end_if();
    const Value next = builder_.op(Op::Add, step, builder_.i32(1));
    builder_.end_loop({&next, 1});
    builder_.end_block();
  }

  const Shader& source_;
  const Values& stores_;
  Builder& builder_;
  FunctionRef<Value(Value)> map_;
  Values loads_;
  std::vector<Stretch> stretches_;
};

}  // namespace

std::map<Value, LongCopy> find_long_copies(const Shader& shader) {
  std::map<Value, LongCopy> copies;
  std::vector<uint32_t> era_of(shader.insts.size());
  uint32_t era = 0;
  const auto search = [&](RegionId region) {
    if (shader.regions[region].size() >= kFewestStores) find_in_region(shader, region, era_of, era, copies);
  };
  search(kRootRegion);
  for_each_instruction(shader, [&](Value /*value*/, const Inst& inst) {
    if (has_body(inst.op)) search(inst.body());
    if (inst.op == Op::If) search(inst.else_body());
  });
  return copies;
}

void emit_long_copy(const Shader& source, const LongCopy& copy, Builder& builder, FunctionRef<Value(Value)> map) {
  CopyEmitter emitter(source, copy.stores, builder, map);
  if (!copy.may_overlap) return emitter.emit(false);
  const Value backward = emitter.target_follows_source();
  if (builder.is_constant(backward)) return emitter.emit(builder.bits(backward) != 0);
  builder.begin_if(backward);
  emitter.emit(true);
  builder.begin_else();
  emitter.emit(false);
  builder.end_if();
}

}  // namespace scoria::ir
