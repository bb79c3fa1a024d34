#include "shader_jit/codegen/memory.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "shader_jit/codegen/architecture.h"
#include "shader_jit/codegen/canonical_nan.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

constexpr LLVMAtomicOrdering kOrdering = LLVMAtomicOrderingSequentiallyConsistent;

LLVMValueRef raw_address(Val address) {
  require(address.kind() == Kind::Ptr, "an address that is not Ptr");
  return raw(address);
}

Val spill(Val a) {
  const Val memory = stack_memory(a.type().bytes());
  store(memory, a);
  return memory;
}

Val spilled_lane(Val memory, Type type, Val lane) { return load(type.element(), memory + lane * (type.bits() / 8)); }

// The hardware takes signed 32-bit offsets, so unsigned ones are biased rather than widened.
LLVMValueRef address_vector(Val base, Val offsets) {
  if (offsets.kind() == Kind::U32) {
    base = base + (uint64_t{1} << 31);
    offsets = as_signed(offsets ^ 0x80000000u);
  }
  LLVMValueRef index = raw(offsets);
  return LLVMBuildGEP2(code(), llvm_type(kU8), raw_address(base), &index, 1, "");
}

bool has_masked_moves(Type type) { return cpu().mask_registers || (cpu().masked_words && type.bits() >= 32); }

Val load_each(Type element, uint32_t lanes, AddressOfLane address) {
  std::vector<Val> values;
  for (uint32_t lane = 0; lane < lanes; ++lane) values.push_back(load(element.element(), address(lane)));
  return make_vector(values);
}

// Pairs of lanes go to two vectors in turn, so that parting the words moves none across 128 bits.
std::array<Val, 4> load_word_pairs(Type element, uint32_t lanes, AddressOfLane address) {
  const auto turn = [&](uint32_t first) {
    return bitcast(load_each(kF64, lanes / 2, [&](uint32_t i) { return address(i / 2 * 4 + i % 2 + first); }), kF32);
  };
  const std::array turns = {turn(0), turn(2)};
  const auto word = [&](uint32_t k) {
    const auto source = [&](uint32_t lane) { return (lane & ~3u) + lane % 2 * 2 + k + lane / 2 % 2 * lanes; };
    return bitcast(shuffle(turns[0], turns[1], lanes, source), element.element());
  };
  return {word(0), word(1), Val(), Val()};
}

std::array<Val, 4> load_register_of_records(Type element, uint32_t lanes, AddressOfLane address, uint32_t words) {
  if (words == 1) return {load_each(element, lanes, address), Val(), Val(), Val()};
  if (words == 2) return load_word_pairs(element, lanes, address);
  std::array<Val, 4> rows;
  for (uint32_t row = 0; row < 4; ++row) {
    std::vector<Val> records;
    for (uint32_t lane = row; lane < lanes; lane += 4) records.push_back(load(element[4], address(lane)));
    rows[row] = concat(records);
  }
  return transpose_quads(rows);
}

Val gather_by_lanes(Type element, Val base, Val offsets) {
  const LaneAddresses addresses(base, offsets);
  return load_each(element, offsets.lanes(), [&](uint32_t lane) { return addresses[lane]; });
}

void store_records_at(uint32_t lanes, AddressOfLane address, std::span<const Val> words) {
  const auto count = static_cast<uint32_t>(words.size());
  require(count >= 1 && count <= 4 && lanes % 4 == 0, "records of another shape");
  std::array<Val, 4> rows;
  for (uint32_t k = 0; k < 4; ++k) rows[k] = k < count ? coerce(bitcast(words[k], kF32), kF32[lanes]) : rows[k - 1];
  rows = transpose_quads(rows);
  for (uint32_t lane = 0; lane < lanes; ++lane) store(address(lane), slice(rows[lane % 4], lane & ~3u, count));
}

Val float_atomic(Atomic op, Val address, Val value) {
  const Type type = value.type();
  const Type bits = unsigned_type(type.bits());
  const auto combine = [&](Val old) {
    const Val a = type.kind == Kind::F16 ? convert(old, kF32) : old;
    const Val b = convert(value, a.type());
    if (op == Atomic::Add) return convert(with_canonical_nan(a + b), type);
    const Val tie_breaker = op == Atomic::Min ? as_signed(value) < 0 : as_signed(old) < 0;
    return select(is_nan(a) | (op == Atomic::Min ? b < a : b > a) | ((a == b) & tie_breaker), value, old);
  };
  const Var seen(atomic_load(bits, address));
  do_while([&] {
    const Val expected = seen.get();
    const Val found = atomic_compare_exchange(address, expected, bitcast(combine(bitcast(expected, type)), bits));
    seen.set(found);
    return found != expected;
  });
  return bitcast(seen.get(), type);
}

}  // namespace

Val load(Type type, Val address) {
  require(type.kind != Kind::Bool && type.kind != Kind::Void, "a load of Bool");
  LLVMValueRef value = LLVMBuildLoad2(code(), llvm_type(type), raw_address(address), "");
  LLVMSetAlignment(value, 1);
  return wrap(value, type);
}

Val load_invariant(Type type, Val address) {
  constexpr std::string_view kName = "invariant.load";
  LLVMContextRef context = module_state().context;
  const Val value = load(type, address);
  LLVMSetMetadata(raw(value), LLVMGetMDKindIDInContext(context, kName.data(), kName.size()),
                  LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, nullptr, 0)));
  return value;
}

Val load_volatile(Type type, Val address) {
  const Val value = load(type, address);
  LLVMSetVolatile(raw(value), 1);
  return value;
}

void store(Val address, Val value) {
  require(value.kind() != Kind::Bool, "a store of Bool");
  LLVMSetAlignment(LLVMBuildStore(code(), raw(value), raw_address(address)), 1);
}

Val load_masked(Type type, Val address, Val mask) {
  if (is_all_set(mask)) return load(type, address);
  if (!mask.is_vector()) return choose(mask, [&] { return load(type, address); }, [&] { return zero(type); });
  require(mask.lanes() == type.lanes, "a mask of other lanes");
  if (has_masked_moves(type)) {
    return wrap(intrinsic("llvm.masked.load", {llvm_type(type), llvm_type(kPtr)},
                          {raw_address(address), raw_condition(mask), raw(zero(type))}),
                type);
  }
  const auto by_lane = [&] {
    const Val memory = spill(zero(type));
    for_each_lane(mask, [&](Val lane) { store(memory + lane * (type.bits() / 8), spilled_lane(address, type, lane)); });
    return load(type, memory);
  };
  return choose(all(mask), [&] { return load(type, address); }, by_lane);
}

void store_masked(Val address, Val value, Val mask) {
  if (mask.is_vector()) value = broadcast(value, mask.lanes());
  if (is_all_set(mask)) return store(address, value);
  if (!mask.is_vector()) return when(mask, [&] { store(address, value); });
  const Type type = value.type();
  const auto masked_move = [&] {
    intrinsic("llvm.masked.store", {llvm_type(type), llvm_type(kPtr)},
              {raw(value), raw_address(address), raw_condition(mask)});
  };
  if (cpu().mask_registers || (module_state().interpreted && has_masked_moves(type))) return masked_move();
  const auto by_lane = [&] {
    if (has_masked_moves(type)) return masked_move();
    const Val memory = spill(value);
    for_each_lane(mask, [&](Val lane) { store(address + lane * (type.bits() / 8), spilled_lane(memory, type, lane)); });
  };
  when(all(mask), [&] { store(address, value); }, by_lane);
}

// Without mask registers, masked stores are microcode on some CPUs. Volatile keeps LLVM from making one out of the load
// and the choice.
void store_blended(Val address, Val value, Val mask) {
  if (mask.is_vector()) value = broadcast(value, mask.lanes());
  if (is_all_set(mask)) return store(address, value);
  if (cpu().mask_registers && mask.is_vector()) return store_masked(address, value, mask);
  store(address, select(mask, value, load_volatile(value.type(), address)));
}

void prefetch(Val address) {
  intrinsic("llvm.prefetch", {llvm_type(kPtr)}, {raw_address(address), raw(0), raw(3), raw(1)});
}

// Through memory: a load for each lane costs less than extracting it.
LaneAddresses::LaneAddresses(Val base, Val offsets) : base_(base), offsets_(offsets) {
  if (offsets.lanes() > 2 && LLVMIsConstant(raw(offsets)) == 0) memory_ = spill(offsets);
}

// Volatile keeps LLVM from extracting after all.
Val LaneAddresses::operator[](uint32_t lane) const {
  const Type type = offsets_.type().element();
  return base_ + (memory_.present() ? load_volatile(type, memory_ + lane * type.bytes()) : extract(offsets_, lane));
}

Val gather(Type element, Val base, Val offsets, Val mask) {
  if (cpu().fast_gathers || !offsets.is_vector() || !is_all_set(mask))
    return compact_gather(element, base, offsets, mask);
  return gather_by_lanes(element, base, offsets);
}

Val compact_gather(Type element, Val base, Val offsets, Val mask) {
  if (mask.is_vector()) offsets = broadcast(offsets, mask.lanes());
  const Type type = element[offsets.lanes()];
  if (!offsets.is_vector()) return load_masked(type, base + offsets, mask);
  mask = broadcast(mask.present() ? mask : Val(true), type.lanes);
  if (cpu().gathers && type.bits() >= 32 && type.lanes >= 4) {
    LLVMValueRef addresses = address_vector(base, offsets);
    return wrap(intrinsic("llvm.masked.gather", {llvm_type(type), LLVMTypeOf(addresses)},
                          {addresses, raw_condition(mask), raw(zero(type))}),
                type);
  }
  if (is_all_set(mask)) return gather_by_lanes(element, base, offsets);
  const Val spilled_offsets = spill(offsets);
  const Val memory = spill(zero(type));
  for_each_lane(mask, [&](Val lane) {
    const Val address = base + spilled_lane(spilled_offsets, offsets.type(), lane);
    store(memory + lane * (type.bits() / 8), load(type.element(), address));
  });
  return load(type, memory);
}

void scatter(Val base, Val offsets, Val values, Val mask) {
  const uint32_t lanes = std::max({offsets.lanes(), values.lanes(), mask.lanes()});
  if (lanes == 1) return store_masked(base + offsets, values, mask);
  offsets = broadcast(offsets, lanes);
  values = broadcast(values, lanes);
  mask = broadcast(mask.present() ? mask : Val(true), lanes);
  if (cpu().scatters && values.type().bits() >= 32 && lanes >= 4) {
    LLVMValueRef addresses = address_vector(base, offsets);
    intrinsic("llvm.masked.scatter", {llvm_type(values.type()), LLVMTypeOf(addresses)},
              {raw(values), addresses, raw_condition(mask)});
    return;
  }
  const Val spilled_offsets = spill(offsets);
  const Val spilled_values = spill(values);
  for_each_lane(mask, [&](Val lane) {
    store(base + spilled_lane(spilled_offsets, offsets.type(), lane),
          spilled_lane(spilled_values, values.type(), lane));
  });
}

std::array<Val, 4> transpose_quads(const std::array<Val, 4>& rows) {
  const uint32_t lanes = rows[0].lanes();
  const int n = static_cast<int>(lanes);
  const auto words = [&](Val a, Val b, int half) {
    return shuffle(a, b, lanes, [&](int i) { return (i & ~3) + 2 * half + (i & 3) / 2 + (i & 1) * n; });
  };
  const auto pairs = [&](Val a, Val b, int half) {
    return shuffle(a, b, lanes, [&](int i) { return (i & ~3) + 2 * half + (i & 1) + (i & 2) / 2 * n; });
  };
  const std::array mixed = {words(rows[0], rows[1], 0), words(rows[2], rows[3], 0), words(rows[0], rows[1], 1),
                            words(rows[2], rows[3], 1)};
  return {pairs(mixed[0], mixed[1], 0), pairs(mixed[0], mixed[1], 1), pairs(mixed[2], mixed[3], 0),
          pairs(mixed[2], mixed[3], 1)};
}

std::array<Val, 4> load_records(Type element, Val base, Val offsets, uint32_t words) {
  if (words == 1) return {gather(element, base, offsets), Val(), Val(), Val()};
  if (module_state().interpreted) {
    std::array<Val, 4> results;
    for (uint32_t k = 0; k < words; ++k) results[k] = gather(element, base + 4 * k, offsets);
    return results;
  }
  const LaneAddresses addresses(base, offsets);
  return load_records(element, offsets.lanes(), [&](uint32_t lane) { return addresses[lane]; }, words);
}

std::array<Val, 4> load_records(Type element, std::span<const Val> addresses, uint32_t words) {
  return load_records(
      element, static_cast<uint32_t>(addresses.size()), [&](uint32_t lane) { return addresses[lane]; }, words);
}

// A register at a time, which keeps few of them busy.
std::array<Val, 4> load_records(Type element, uint32_t lanes, AddressOfLane address, uint32_t words) {
  require(element.bits() == 32 && lanes % 4 == 0, "records of another shape");
  const uint32_t step = std::has_single_bit(lanes) ? std::min(lanes, cpu().register_lanes()) : lanes;
  std::array<std::vector<Val>, 4> parts;
  for (uint32_t first = 0; first < lanes; first += step) {
    const auto part =
        load_register_of_records(element, step, [&](uint32_t lane) { return address(first + lane); }, words);
    for (uint32_t k = 0; k < 4 && part[k].present(); ++k) parts[k].push_back(part[k]);
  }
  std::array<Val, 4> results;
  for (uint32_t k = 0; k < 4 && !parts[k].empty(); ++k) results[k] = concat(parts[k]);
  return results;
}

void store_records(Val base, Val offsets, std::span<const Val> words) {
  const LaneAddresses addresses(base, offsets);
  store_records_at(offsets.lanes(), [&](uint32_t lane) { return addresses[lane]; }, words);
}

void store_records(std::span<const Val> addresses, std::span<const Val> words) {
  store_records_at(static_cast<uint32_t>(addresses.size()), [&](uint32_t lane) { return addresses[lane]; }, words);
}

Val atomic(Atomic op, Val address, Val value) {
  const Type type = value.type();
  if (type.is_float()) {
    return op == Atomic::Exchange ? bitcast(atomic(op, address, as_unsigned(value)), type)
                                  : float_atomic(op, address, value);
  }
  const LLVMAtomicRMWBinOp ops[] = {LLVMAtomicRMWBinOpXchg,
                                    LLVMAtomicRMWBinOpAdd,
                                    type.is_signed() ? LLVMAtomicRMWBinOpMin : LLVMAtomicRMWBinOpUMin,
                                    type.is_signed() ? LLVMAtomicRMWBinOpMax : LLVMAtomicRMWBinOpUMax,
                                    LLVMAtomicRMWBinOpAnd,
                                    LLVMAtomicRMWBinOpOr,
                                    LLVMAtomicRMWBinOpXor};
  return wrap(LLVMBuildAtomicRMW(code(), ops[static_cast<int>(op)], raw_address(address), raw(value), kOrdering, 0),
              type);
}

Val atomic_compare_exchange(Val address, Val expected, Val value) {
  unify(expected, value);
  LLVMValueRef pair = LLVMBuildAtomicCmpXchg(code(), raw_address(address), raw(as_unsigned(expected)),
                                             raw(as_unsigned(value)), kOrdering, kOrdering, 0);
  return bitcast(wrap(LLVMBuildExtractValue(code(), pair, 0, ""), unsigned_type(value.type().bits())), value.type());
}

Val atomic_load(Type type, Val address) {
  const Val bits = load(unsigned_type(type.bits()), address);
  LLVMSetAlignment(raw(bits), type.bytes());
  LLVMSetOrdering(raw(bits), kOrdering);
  return bitcast(bits, type);
}

// Machine code reads each aligned lane whole. The interpreter is C++, which promises that only of atomics.
Val acquire_gather(Type element, Val base, Val offsets) {
  if (!offsets.is_vector()) return atomic_load(element, base + offsets);
  if (module_state().interpreted) {
    Val lanes = zero(element[offsets.lanes()]);
    for (uint32_t lane = 0; lane < offsets.lanes(); ++lane) {
      lanes = insert(lanes, lane, atomic_load(element, base + extract(offsets, lane)));
    }
    return lanes;
  }
  const Val lanes = gather(element, base, offsets);
  LLVMBuildFence(code(), LLVMAtomicOrderingAcquire, 0, "");
  return lanes;
}

void atomic_store(Val address, Val value) { atomic(Atomic::Exchange, address, value); }

void memory_fence() { LLVMBuildFence(code(), LLVMAtomicOrderingAcquireRelease, 0, ""); }

Val cycle_count() {
  if (!module_state().interpreted) wait_for_earlier_instructions();
  return wrap(intrinsic("llvm.readcyclecounter", {}, {}), kU64);
}

Val stack_memory(size_t bytes) { return wrap(frame_slot(LLVMArrayType2(llvm_type(kU8), bytes), 64), kPtr); }

Val constant_memory(const void* data, size_t bytes) {
  ModuleState& state = module_state();
  const std::string_view content(static_cast<const char*>(data), bytes);
  auto found = state.constants.find(content);
  if (found == state.constants.end()) {
    LLVMValueRef initial = LLVMConstStringInContext2(state.context, content.data(), content.size(), 1);
    LLVMValueRef global = LLVMAddGlobal(state.module, LLVMTypeOf(initial), "");
    LLVMSetInitializer(global, initial);
    LLVMSetGlobalConstant(global, 1);
    LLVMSetLinkage(global, LLVMPrivateLinkage);
    LLVMSetAlignment(global, 64);
    found = state.constants.emplace(content, global).first;
  }
  return wrap(found->second, kPtr);
}

Val null_pointer() { return zero(kPtr); }

void fill_zero(Val address, size_t bytes) {
  const size_t whole = bytes & ~size_t{63};
  if (whole <= 256) {
    for (size_t offset = 0; offset < whole; offset += 64) store(address + offset, zero(kU8[64]));
  } else {
    for_range(size_t{0}, whole, 64, [&](Val offset) { store(address + offset, zero(kU8[64])); });
  }
  if (bytes > whole) store(address + whole, zero(kU8[static_cast<uint32_t>(bytes - whole)]));
}

Var::Var(Type type) : address_(wrap(frame_slot(llvm_type(type), 0), kPtr)), type_(type) {
  const FunctionState& function = *module_state().function;
  if (function.interleaving != nullptr && !function.in_prologue)
    function.interleaving->variables.push_back(raw(address_));
}

Var::Var(Val initial) : Var(initial.type()) { set(initial); }

void Var::forget() const { LLVMBuildStore(code(), LLVMGetUndef(llvm_type(type_)), raw(address_)); }

Val Var::get() const { return wrap(LLVMBuildLoad2(code(), llvm_type(type_), raw(address_), ""), type_); }

void Var::set(Val value) const { LLVMBuildStore(code(), raw(coerce(value, type_)), raw(address_)); }

void VarArray::set(const std::array<Val, 4>& values) {
  for (uint32_t i = 0; i < 4; ++i) {
    if (!values[i].present()) continue;
    if (!vars_[i].present()) vars_[i] = Var(values[i].type());
    vars_[i].set(values[i]);
  }
}

std::array<Val, 4> VarArray::get(const std::array<Val, 4>& like) {
  std::array<Val, 4> values;
  for (uint32_t i = 0; i < 4; ++i) {
    if (like[i].present() && !vars_[i].present()) vars_[i] = Var(like[i].type());
    if (vars_[i].present()) values[i] = vars_[i].get();
  }
  return values;
}

}  // namespace scoria::jit
