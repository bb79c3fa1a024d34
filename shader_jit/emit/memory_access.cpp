#include "shader_jit/emit/memory_access.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/codegen/rare_call.h"
#include "shader_jit/emit/lane_ops.h"
#include "shader_jit/emit/value_table.h"

namespace scoria::jit {
namespace {

bool is_uniform(const MemoryAccess& access) { return !access.offset.is_vector() && access.stride == 0; }

bool is_record(const MemoryAccess& access) { return access.count > 1 && access.element.bits() == 32; }

uint32_t extent(const MemoryAccess& access) { return access.count * access.element.bytes(); }

// Narrow components that make up one or two words.
bool is_packed(const MemoryAccess& access) {
  return access.element.bits() < 32 && (extent(access) == 4 || extent(access) == 8);
}

Val lane_offsets(const MemoryAccess& access) {
  if (access.offset.is_vector()) return access.offset;
  return access.offset + lane_indices(access.offset.type()[access.mask.lanes()]) * access.stride.value_or(0);
}

// Whether `bytes` bytes at each offset are in bounds.
Val fits(const MemoryAccess& access, Val offsets, uint32_t bytes) {
  if (access.bounds != Bounds::Checked) return constant(kBool[offsets.lanes()], true);
  if (!offsets.is_vector()) return convert(offsets, kU64) + bytes <= convert(access.size, kU64);
  const auto limit = [&] { return max(access.size, bytes - 1) - (bytes - 1); };
  return offsets < (access.size_is_invariant ? entry_value(limit) : limit());
}

Val component_mask(const MemoryAccess& access, Val offsets, uint32_t component) {
  return access.mask & fits(access, offsets, (component + 1) * access.element.bytes());
}

Val load_plain(const MemoryAccess& access, Type type, Val address) {
  return access.is_volatile ? load_volatile(type, address) : load(type, address);
}

Results load_at(const MemoryAccess& access, Val address) {
  Results results;
  for (uint32_t k = 0; k < access.count; ++k)
    results[k] = load_plain(access, access.element, address + k * access.element.bytes());
  return results;
}

// Where to read a uniform access: in place, or from a copy that has zeros for what is out of bounds.
Val uniform_address(const MemoryAccess& access) {
  const Val address = access.base + access.offset;
  if (access.bounds != Bounds::Checked) return address;
  const uint32_t bytes = access.element.bytes();
  const auto component = [&](uint32_t k) {
    constexpr uint64_t kZero = 0;
    return select(fits(access, access.offset, (k + 1) * bytes), address + k * bytes,
                  constant_memory(&kZero, sizeof kZero));
  };
  if (access.count == 1) return component(0);
  const auto padded = [&] {
    const Val memory = stack_memory(extent(access));
    for (uint32_t k = 0; k < access.count; ++k) store(memory + k * bytes, load(unsigned_type(8 * bytes), component(k)));
    return memory;
  };
  return choose(fits(access, access.offset, extent(access)), [&] { return address; }, padded, Odds::Likely);
}

Results choose_results(Val condition, uint32_t count, FunctionRef<Results()> usual, FunctionRef<Results()> rare,
                       uint32_t lanes, Odds odds) {
  if (const auto known = known_bits(condition)) return *known != 0 ? usual() : rare();
  std::array<Var, 4> merged;
  when(
      condition,
      [&] {
        const Results results = usual();
        for (uint32_t k = 0; k < count; ++k) merged[k] = Var(broadcast(results[k], lanes));
      },
      [&] {
        const Results results = rare();
        for (uint32_t k = 0; k < count; ++k) merged[k].set(results[k]);
      },
      odds);
  Results results;
  for (uint32_t k = 0; k < count; ++k) results[k] = merged[k].get();
  return results;
}

// Lanes whose addresses step by the access's stride, in one or more runs.
class Runs {
 public:
  explicit Runs(const MemoryAccess& access)
      : access_(access),
        stride_(access.stride.value_or(0)),
        lanes_(access.mask.lanes()),
        length_(access.offset.is_vector() ? access.run_length : lanes_) {
    const int32_t bytes = static_cast<int32_t>(access.element.bytes());
    if (stride_ % bytes == 0 && stride_ > 0 && stride_ <= 4 * bytes) step_ = static_cast<uint32_t>(stride_ / bytes);
    if (step_ * length_ > 128 || access.count > step_) step_ = 0;
  }

  bool can_load() const { return access_.stride && (stride_ == 0 || step_ != 0 || reads_records()); }
  bool can_store() const { return step_ == access_.count; }
  bool is_contiguous() const { return step_ == 1; }

  // Whether the lanes really form runs, and `bytes` bytes of each are in bounds.
  Val hold(uint32_t bytes) const {
    if (access_.offset.is_vector()) {
      const Val firsts =
          shuffle(access_.offset, lanes_, [&](int i) { return static_cast<uint32_t>(i) / length_ * length_; });
      const Val steps = (lane_indices(access_.offset.type()) & (length_ - 1)) * stride_;
      return all((access_.offset == firsts + steps) & fits(access_, access_.offset, bytes));
    }
    const auto span = static_cast<uint32_t>(std::abs(stride_)) * (lanes_ - 1);
    return fits(access_, stride_ < 0 ? access_.offset - span : access_.offset, span + bytes);
  }

  // The bytes that load() reads for each lane.
  uint32_t load_bytes() const {
    if (stride_ == 0) return extent(access_);
    if (reads_records()) return access_.count < 3 ? extent(access_) : 16;
    return std::max(extent(access_), static_cast<uint32_t>(stride_));
  }

  Results load() const {
    if (reads_records()) {
      std::vector<Val> addresses;
      for (uint32_t first = 0; first < lanes_; first += length_) {
        const Val start = address(first);
        for (uint32_t i = 0; i < length_; ++i) addresses.push_back(start + static_cast<int32_t>(i) * stride_);
      }
      return load_records(access_.element, addresses, access_.count);
    }
    std::array<std::vector<Val>, 4> parts;
    for (uint32_t first = 0; first < lanes_; first += length_) {
      const Results run = load_run(address(first));
      for (uint32_t k = 0; k < access_.count; ++k) parts[k].push_back(broadcast(run[k], length_));
    }
    Results results;
    for (uint32_t k = 0; k < access_.count; ++k) results[k] = concat(parts[k]);
    return results;
  }

  // Unless the runs are contiguous, every lane is written.
  void store(std::span<const Val> values) const {
    for (uint32_t first = 0; first < lanes_; first += length_) {
      const Val start = address(first);
      Results run;
      for (uint32_t k = 0; k < access_.count; ++k) run[k] = slice(values[k], first, length_);
      if (step_ == 1) {
        store_masked(start, run[0], slice(access_.mask, first, length_));
      } else if (step_ == 3) {
        const Val pairs = concat(run[0], run[1]);
        jit::store(start, shuffle(pairs, concat(run[2], run[2]), 3 * length_,
                                  [&](int i) { return i % 3 * static_cast<int>(length_) + i / 3; }));
      } else {
        jit::store(start, step_ == 2 ? zip(run[0], run[1]) : zip(zip(run[0], run[2]), zip(run[1], run[3])));
      }
    }
  }

 private:
  static Val zip(Val a, Val b) {
    return shuffle(a, b, 2 * a.lanes(), [&](int i) { return i / 2 + i % 2 * static_cast<int>(a.lanes()); });
  }
  static Val every(Val a, uint32_t step, uint32_t first) {
    return shuffle(a, a.lanes() / step, [&](int i) { return static_cast<uint32_t>(i) * step + first; });
  }

  // Picking lanes from two whole registers is worth it only as one instruction.
  bool reads_records() const {
    if (stride_ == 0 || access_.element.bits() != 32) return false;
    if (access_.count == 1) return step_ == 0 && !access_.is_volatile && !target_is_interpreter();
    return step_ == 0 || (step_ == 4 && !target_cpu().pair_permutes);
  }

  Val address(uint32_t lane) const { return access_.base + extract(access_.offset, lane); }

  // LLVM takes many times as long to find these instructions from shuffles of 16-bit lanes.
  Results split_word_pairs(Val words) const {
    Results results;
    for (uint32_t k = 0; k < access_.count; ++k) {
      results[k] = bitcast(convert(every(words, 2, k / 2) >> (k % 2 * 16), kU16), access_.element.element());
    }
    return results;
  }

  Results load_run(Val start) const {
    if (stride_ == 0) return load_at(access_, start);
    Results results;
    const Type type = access_.element[length_ * step_];
    const Val whole = load_plain(access_, type, start);
    if (step_ == 4 && type.bits() == 16 && length_ > 1) return split_word_pairs(bitcast(whole, kU32));
    for (uint32_t k = 0; k < access_.count; ++k) {
      results[k] = step_ == 4 ? every(every(whole, 2, k % 2), 2, k / 2) : every(whole, step_, k);
    }
    return results;
  }

  const MemoryAccess& access_;
  int32_t stride_;
  uint32_t lanes_;
  uint32_t length_;
  uint32_t step_ = 0;  // the stride in elements, when whole vectors can be moved; else 0
};

// Suits any access, in little code.
Results gather_components(const MemoryAccess& access) {
  const Val offsets = lane_offsets(access);
  Results results;
  for (uint32_t k = 0; k < access.count; ++k) {
    const Val mask = access.bounds == Bounds::Safe ? Val() : component_mask(access, offsets, k);
    results[k] = compact_gather(access.element, access.base + k * access.element.bytes(), offsets, mask);
  }
  return results;
}

// The same for an access that seldom comes to this: those of one shape share the code, which saves much compiling.
// The call slows a tight loop a little, so it is only for half vectors, which are those of a large shader's parts.
Results gather_at_bounds(const MemoryAccess& access) {
  if (access.bounds != Bounds::Checked || target_is_interpreter() || access.mask.lanes() > 8)
    return gather_components(access);
  const Val offsets = lane_offsets(access);
  const Val mask = broadcast(access.mask, offsets.lanes());
  std::string name = "gather";
  for (const uint32_t fact : {static_cast<uint32_t>(access.element.kind), static_cast<uint32_t>(offsets.kind()),
                              access.count, offsets.lanes()}) {
    name += "_" + std::to_string(fact);
  }
  const std::array arguments = {access.base, convert(access.size, kU32), offsets, mask};
  const std::vector<Val> values = call_rarely(name, arguments, [&](std::span<const Val> in) {
    const Results results = gather_components({.base = in[0],
                                               .size = in[1],
                                               .offset = in[2],
                                               .element = access.element,
                                               .count = access.count,
                                               .mask = in[3]});
    return std::vector(results.begin(), results.begin() + access.count);
  });
  Results results;
  std::ranges::copy(values, results.begin());
  return results;
}

// The components of each lane, from the words that hold them side by side.
Results unpack_words(const MemoryAccess& access, const std::array<Val, 4>& words) {
  const uint32_t bits = access.element.bits();
  Results results;
  for (uint32_t k = 0; k < access.count; ++k) {
    results[k] = bitcast(convert(words[k * bits / 32] >> (k * bits % 32), unsigned_type(bits)), access.element);
  }
  return results;
}

// Every offset can be read, for the bytes that lane_bytes() gives.
Results load_lanes(const MemoryAccess& access, Val offsets) {
  if (is_record(access)) return load_records(access.element, access.base, offsets, access.count);
  Results results;
  if (!is_packed(access)) {
    for (uint32_t k = 0; k < access.count; ++k)
      results[k] = gather(access.element, access.base + k * access.element.bytes(), offsets);
    return results;
  }
  return unpack_words(access, load_records(kU32, access.base, offsets, extent(access) / 4));
}

uint32_t lane_bytes(const MemoryAccess& access) { return is_record(access) && access.count == 3 ? 16 : extent(access); }

// Lanes that filter a tile of an image in shared memory mostly read words that one load holds.
Results load_nearby(const MemoryAccess& access) {
  const uint32_t lanes = access.offset.lanes();
  const uint32_t width = std::min(lanes, std::max(target_cpu().register_lanes(), 8u));
  const Val places = as_unsigned(
      access.offset - shuffle(access.offset, lanes, [width](uint32_t lane) { return lane / width * width; }));
  const auto from_windows = [&] {
    std::vector<Val> parts;
    for (uint32_t first = 0; first < lanes; first += width) {
      const Val window = load(access.element[width], access.base + extract(access.offset, first));
      parts.push_back(permute(window, slice(places, first, width) >> 2));
    }
    return Results{concat(parts)};
  };
  return choose_results(
      all((places & ~(4 * width - 4)) == 0), 1, from_windows, [&] { return gather_components(access); }, lanes,
      Odds::Likely);
}

Results load_scattered(const MemoryAccess& access) {
  if (target_is_interpreter() || (access.bounds == Bounds::ActiveOnly && lane_bytes(access) != extent(access)))
    return gather_components(access);
  const Val offsets = lane_offsets(access);
  if (access.bounds == Bounds::Safe) {
    const bool may_be_near = access.count == 1 && access.element.bits() == 32 && access.offset.is_vector() &&
                             target_cpu().table_registers != 0;
    return may_be_near ? load_nearby(access) : load_lanes(access, offsets);
  }
  // Some lane is active, so if all those fit then offset 0 does.
  const Val safe = select(access.mask, offsets, 0);
  return choose_results(
      all(fits(access, safe, lane_bytes(access))), access.count, [&] { return load_lanes(access, safe); },
      [&] { return gather_at_bounds(access); }, offsets.lanes(), Odds::Likely);
}

// Lanes that lie at known distances from the first.
class PatternedLanes {
 public:
  explicit PatternedLanes(const MemoryAccess& access)
      : access_(access), distances_(access.pattern->begin(), access.pattern->begin() + access.offset.lanes()) {}

  Val hold() const {
    const Val first = extract(access_.offset, 0);
    const Val expected = first + bitcast(constant_vector(std::span<const uint32_t>(distances_)), first.type());
    const uint32_t reach = std::ranges::max(distances_) + std::max(extent(access_), kWindowBytes);
    return all(access_.offset == expected) & fits(access_, first, reach);
  }

  Results load() const {
    const Val start = access_.base + extract(access_.offset, 0);
    if (has_quads_in_windows()) return unpack_words(access_, {words_from_windows(start)});
    std::vector<Val> addresses;
    for (const uint32_t distance : distances_) addresses.push_back(start + distance);
    if (access_.element.bits() == 32) return load_records(access_.element, addresses, access_.count);
    if (is_packed(access_)) return unpack_words(access_, load_records(kU32, addresses, extent(access_) / 4));
    Results results;
    for (uint32_t k = 0; k < access_.count; ++k) {
      std::vector<Val> lanes;
      for (const Val& address : addresses)
        lanes.push_back(jit::load(access_.element, address + k * access_.element.bytes()));
      results[k] = make_vector(lanes);
    }
    return results;
  }

 private:
  static constexpr uint32_t kWindowBytes = 16;

  std::span<const uint32_t> quad_of(uint32_t lane) const { return std::span(distances_).subspan(lane & ~3u, 4); }
  uint32_t place_in_window(uint32_t lane) const { return distances_[lane] - std::ranges::min(quad_of(lane)); }

  bool has_quads_in_windows() const {
    for (uint32_t lane = 0; lane < distances_.size(); ++lane) {
      if (place_in_window(lane) + extent(access_) > kWindowBytes) return false;
    }
    return extent(access_) <= 4;
  }

  // One load for each four lanes, and one shuffle of bytes for all.
  Val words_from_windows(Val start) const {
    std::vector<Val> windows;
    for (uint32_t lane = 0; lane < distances_.size(); lane += 4) {
      windows.push_back(jit::load(kU8[kWindowBytes], start + std::ranges::min(quad_of(lane))));
    }
    const Val bytes = concat(windows);
    const auto source = [&](uint32_t byte) {
      return byte % 4 < extent(access_) ? (byte & ~15u) + place_in_window(byte / 4) + byte % 4 : bytes.lanes() + byte;
    };
    return bitcast(shuffle(bytes, zero(bytes.type()), bytes.lanes(), source), kU32);
  }

  const MemoryAccess& access_;
  std::vector<uint32_t> distances_;
};

void store_scattered(const MemoryAccess& access, std::span<const Val> values) {
  const Val offsets = lane_offsets(access);
  const auto by_component = [&] {
    for (uint32_t k = 0; k < access.count; ++k) {
      scatter(access.base + k * access.element.bytes(), offsets, values[k], component_mask(access, offsets, k));
    }
  };
  if (!is_record(access)) return by_component();
  when(
      all(component_mask(access, offsets, access.count - 1)), [&] { store_records(access.base, offsets, values); },
      by_component);
}

// The same operation on the lanes of a vector, for those that can be combined before one atomic.
std::optional<ir::GroupOp> group_op(ir::AtomicOp op) {
  switch (op) {
      // clang-format off
    case ir::AtomicOp::Add: return ir::GroupOp::Add;
    case ir::AtomicOp::SMin: return ir::GroupOp::SMin;
    case ir::AtomicOp::UMin: return ir::GroupOp::UMin;
    case ir::AtomicOp::SMax: return ir::GroupOp::SMax;
    case ir::AtomicOp::UMax: return ir::GroupOp::UMax;
    case ir::AtomicOp::And: return ir::GroupOp::And;
    case ir::AtomicOp::Or: return ir::GroupOp::Or;
    case ir::AtomicOp::Xor: return ir::GroupOp::Xor;
    default: return std::nullopt;
      // clang-format on
  }
}

Val scalar_atomic(ir::AtomicOp op, Type type, Val address, Val value, Val comparator, bool exclusive) {
  using enum ir::AtomicOp;
  if (const auto combined = group_op(op); combined && exclusive) {
    const Val old = load(type, address);
    store(address, combine(*combined, old, value));
    return old;
  }
  switch (op) {
      // clang-format off
    case Load: return atomic_load(type, address);
    case Store: case Exchange: return atomic(Atomic::Exchange, address, value);
    case CompareExchange: return atomic_compare_exchange(address, comparator, value);
    case Add: case FAdd: return atomic(Atomic::Add, address, value);
    case SMin: case FMin: return atomic(Atomic::Min, address, value);
    case SMax: case FMax: return atomic(Atomic::Max, address, value);
    case UMin: return as_signed(atomic(Atomic::Min, address, as_unsigned(value)));
    case UMax: return as_signed(atomic(Atomic::Max, address, as_unsigned(value)));
    case And: return atomic(Atomic::And, address, value);
    case Or: return atomic(Atomic::Or, address, value);
    case Xor: return atomic(Atomic::Xor, address, value);
      // clang-format on
  }
  return value;
}

// Reads the lanes of a vector by a number known only at run time.
class LaneReader {
 public:
  explicit LaneReader(Val value) : value_(value) {
    if (!value.is_vector()) return;
    memory_ = stack_memory(value.type().bytes());
    store(memory_, value);
  }
  Val operator[](Val lane) const {
    const Type element = value_.type().element();
    return memory_.present() ? load(element, memory_ + lane * element.bytes()) : value_;
  }

 private:
  Val value_;
  Val memory_;
};

}  // namespace

Val readable_bytes(Val base, Val size, Val offset, uint32_t bytes) {
  const auto padded = [&] {
    const Val memory = stack_memory(bytes);
    call_outlined("copy_in_bounds", std::array{memory, base, size, offset, constant(kU32, bytes)},
                  [](std::span<const Val> in) {
                    for_range(0u, in[4], 1u, [&](Val k) {
                      const Val at = in[3] + k;
                      store(in[0] + k, load_masked(kU8, in[1] + at, at < in[2]));
                    });
                    return std::vector<Val>();
                  });
    return memory;
  };
  return choose(
      convert(offset, kU64) + bytes <= convert(size, kU64), [&] { return base + offset; }, padded, Odds::Likely);
}

Results load_components(const MemoryAccess& access) {
  if (is_uniform(access)) return load_at(access, uniform_address(access));
  if (access.pattern != nullptr && access.offset.is_vector() && !access.is_volatile && !target_is_interpreter()) {
    const PatternedLanes lanes(access);
    return choose_results(
        lanes.hold(), access.count, [&] { return lanes.load(); }, [&] { return load_scattered(access); },
        access.mask.lanes(), Odds::Likely);
  }
  const Runs runs(access);
  if (!runs.can_load()) return load_scattered(access);
  Val usable = runs.hold(runs.load_bytes());
  if (access.bounds == Bounds::ActiveOnly) usable &= all(access.mask) & (runs.load_bytes() == extent(access));
  // Where a guess at a stride fails, it tends to fail often; an exact stride fails only at the end of a buffer.
  const bool guessed = access.offset.is_vector();
  return choose_results(
      usable, access.count, [&] { return runs.load(); },
      [&] { return guessed || known_bits(usable) ? load_scattered(access) : gather_at_bounds(access); },
      access.mask.lanes(), Odds::Likely);
}

void store_components(const MemoryAccess& access, std::span<const Val> values) {
  if (is_uniform(access)) {
    // What must not be written goes to the frame: a branch for each component would cost more to compile.
    const uint32_t bytes = access.element.bytes();
    const Val discarded = stack_memory(bytes);
    for (uint32_t k = 0; k < access.count; ++k) {
      const Val wanted = any(access.mask) & fits(access, access.offset, (k + 1) * bytes);
      store(select(wanted, access.base + access.offset + k * bytes, discarded), first_active(values[k], access.mask));
    }
    return;
  }
  Results vectors;
  for (uint32_t k = 0; k < access.count; ++k) vectors[k] = broadcast(values[k], access.mask.lanes());
  values = std::span(vectors).first(access.count);
  const Runs runs(access);
  if (!runs.can_store()) return store_scattered(access, values);
  Val usable = runs.hold(extent(access));
  if (!runs.is_contiguous()) usable &= all(access.mask);
  when(usable, [&] { runs.store(values); }, [&] { store_scattered(access, values); }, Odds::Likely);
}

Val apply_atomic(const MemoryAccess& access, ir::AtomicOp op, Val value, Val comparator, bool exclusive) {
  const Type type = access.element;
  const uint32_t lanes = access.mask.lanes();
  // A locked instruction across two cache lines can be fatal.
  const Val offsets = (is_uniform(access) ? access.offset : lane_offsets(access)) & -static_cast<int32_t>(type.bytes());
  const Val mask = component_mask(access, offsets, 0);
  const Val base = access.base;
  if (const auto combined = group_op(op); combined && is_uniform(access)) {
    const auto once = [&] {
      const Val old = scalar_atomic(op, type, base + offsets, reduce(*combined, value, mask), {}, exclusive);
      return combine(*combined, old, scan(*combined, value, mask, false));
    };
    return choose(any(mask), once, [&] { return zero(type[lanes]); });
  }
  const LaneReader lane_offset(offsets);
  const LaneReader lane_value(value);
  const LaneReader lane_comparator(comparator);
  const Val results = stack_memory(type[lanes].bytes());
  store(results, zero(type[lanes]));
  for_each_lane(mask, [&](Val lane) {
    const Val address = base + lane_offset[lane];
    store(results + lane * type.bytes(),
          scalar_atomic(op, type, address, lane_value[lane], lane_comparator[lane], exclusive));
  });
  return load(type[lanes], results);
}

}  // namespace scoria::jit
