#include "shader_jit/stages/records.h"

#include <algorithm>

#include "shader_jit/codegen/control.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kVectorBytes = kLanes * 4;

// Transposes four vectors as a matrix of 128-bit parts.
std::array<Val, 4> transpose_parts(std::array<Val, 4> vectors) {
  const auto every_other = [](Val a, Val b, int odd) {
    return shuffle(a, b, kLanes, [&](int lane) { return (lane / 4 * 2 + odd) * 4 + lane % 4; });
  };
  for (int round = 0; round < 2; ++round) {
    vectors = {every_other(vectors[0], vectors[1], 0), every_other(vectors[2], vectors[3], 0),
               every_other(vectors[0], vectors[1], 1), every_other(vectors[2], vectors[3], 1)};
  }
  return vectors;
}

Val unsigned_index(Val index) { return convert(index, kU32); }

}  // namespace

std::vector<uint32_t> slots_of(const SlotSet& layout) {
  std::vector<uint32_t> slots;
  for (uint32_t s = 0; s < slot::kCount; ++s) {
    if (layout.has(s)) slots.push_back(s);
  }
  return slots;
}

std::vector<Val> record_words(const SlotSet& layout, FunctionRef<Val(uint32_t slot)> value) {
  std::vector<Val> words(layout.record_words(), zero(kU32[kLanes]));
  for (const uint32_t s : slots_of(layout)) {
    if (const Val word = value(s); word.present()) words[layout.word(s)] = as_words(word);
  }
  return words;
}

void store_consecutive_records(Val address, std::span<const Val> words) {
  const size_t rows = words.size() / 4;
  if (!target_cpu().pair_permutes) {
    for (size_t row = 0; row < rows; ++row) {
      std::array<Val, kLanes> addresses;
      for (size_t lane = 0; lane < kLanes; ++lane) addresses[lane] = address + (lane * rows + row) * 16;
      store_records(addresses, words.subspan(row * 4, 4));
    }
    return;
  }
  // Records mostly go to memory that is not in the cache, where whole lines stall less than their quarters do.
  // Part p of by_lane[row][k] is that row of lane 4p + k, and each four lanes fill `rows` vectors.
  std::vector<std::array<Val, 4>> by_lane;
  for (size_t first = 0; first < words.size(); first += 4) {
    by_lane.push_back(transpose_quads({words[first], words[first + 1], words[first + 2], words[first + 3]}));
  }
  for (size_t vector = 0; vector < rows; ++vector) {
    std::array<Val, 4> sources;
    for (size_t i = 0; i < 4; ++i) sources[i] = by_lane[(4 * vector + i) % rows][(4 * vector + i) / rows];
    const std::array<Val, 4> lines = transpose_parts(sources);
    for (size_t p = 0; p < 4; ++p) store(address + (p * rows + vector) * kVectorBytes, lines[p]);
  }
}

void store_scattered_records(Val base, Val offsets, std::span<const Val> words) {
  for (size_t first = 0; first < words.size(); first += 4) {
    store_records(base + first * 4, offsets, words.subspan(first, 4));
  }
}

QuadRecords QuadRecords::follow(size_t offset) const {
  std::vector<Val> targets;
  for (const Val& address : addresses_) targets.push_back(load_invariant(kPtr, address + offset));
  return QuadRecords(std::move(targets));
}

Val QuadRecords::row(Val offset) const {
  std::vector<Val> parts;
  for (const Val& address : addresses_) parts.push_back(load_invariant(kF32[4], address + offset));
  return parts.size() == 1 ? parts[0] : concat(parts);
}

std::array<Val, 4> QuadRecords::first_rows() const {
  if (addresses_.size() == 1 || target_cpu().register_lanes() < kLanes) return {row(0), row(16), row(32), row(48)};
  // Four whole loads and a transpose of their 128-bit parts, for sixteen loads and twelve inserts.
  std::array<Val, 4> parts;
  for (size_t i = 0; i < 4; ++i) parts[i] = load_invariant(kF32[kLanes], addresses_[i]);
  return transpose_parts(parts);
}

Val QuadRecords::pick(Val row, uint32_t k) {
  if (row.lanes() == 4) return extract(row, k);
  return shuffle(row, kLanes, [&](int lane) { return lane / 4 * 4 + static_cast<int>(k); });
}

OutputSlots::OutputSlots(const SlotSet& written) {
  for (const uint32_t s : slots_of(written)) values_[s] = Var(zero(kU32[kLanes]));
}

void OutputSlots::store(const IoAccess& access, Val value) const { values_[access.io.slot].set(as_words(value)); }

Val OutputSlots::get(uint32_t slot) const { return values_[slot].present() ? values_[slot].get() : Val(); }

SlotTable::SlotTable(const SlotSet& slots, uint32_t elements)
    : slots_(slots), elements_(std::max(elements, 1u)), pitch_((elements_ + 2 * kLanes - 1) / kLanes * kLanes) {
  const std::vector<uint32_t> list = slots_of(slots);
  first_slot_ = list.empty() ? 0 : list.front();
  const size_t rows = list.empty() ? 1 : list.back() - first_slot_ + 1;
  memory_ = entry_value([&] { return stack_memory(kVectorBytes + rows * pitch_ * 4) + kVectorBytes; });
}

Val SlotTable::address_of(Val slot, Val element) const {
  return memory_ + convert(as_signed(unsigned_index(element)), kI64) * 4 + row_offset(unsigned_index(slot));
}

void SlotTable::clear() const {
  if (slots_.empty()) return;
  for_range(0u, elements_, kLanes, [&](Val first) {
    for (const uint32_t s : slots_of(slots_)) jit::store(address_of(s, first), zero(kU32[kLanes]));
  });
}

void SlotTable::read_records(Val first, const SlotSet& layout, Val base, Val offsets) const {
  std::array<Val, 4> words;
  uint32_t loaded_row = ~0u;
  for (const uint32_t s : slots_of(slots_)) {
    const uint32_t word = layout.word(s);
    if (layout.has(s) && word / 4 != loaded_row) {
      loaded_row = word / 4;
      words = load_records(kU32, base + loaded_row * 16, offsets);
    }
    jit::store(address_of(s, first), layout.has(s) ? words[word % 4] : zero(kU32[kLanes]));
  }
}

Val SlotTable::row(uint32_t slot, Val first) const {
  return slots_.has(slot) ? jit::load(kU32[kLanes], address_of(slot, first)) : Val();
}

void SlotTable::write_records(Val first, const SlotSet& layout, Val address) const {
  store_consecutive_records(address, record_words(layout, [&](uint32_t s) { return row(s, first); }));
}

Val SlotTable::load(uint32_t slot, Val element) const {
  element = unsigned_index(element);
  if (!element.is_vector()) return jit::load(kU32, address_of(slot, min(element, elements_ - 1)));
  if (elements_ > 2 * kLanes) return gather(kU32, address_of(slot, 0u), as_signed(min(element, elements_ - 1) * 4));
  return permute(jit::load(kU32[elements_ <= kLanes ? kLanes : 2 * kLanes], address_of(slot, 0u)), element);
}

void SlotTable::store_run(Val slot, Val first, Val value, Val mask) const {
  // The lanes that are out of range land in the padding between rows.
  const Val address =
      address_of(slot, clamp(as_signed(unsigned_index(first)), -int{kLanes}, static_cast<int>(elements_)));
  store_blended(address, broadcast(as_words(value), kLanes), mask);
}

void SlotTable::store(Val slot, Val element, Val value, Val mask) const {
  element = unsigned_index(element);
  mask = mask & (element < elements_);
  const Val offsets = as_signed(row_offset(unsigned_index(slot)) + element * 4);
  if (offsets.is_vector()) {
    scatter(memory_, offsets, as_words(value), mask);
    return;
  }
  when(any(mask),
       [&] { jit::store(memory_ + offsets, extract(bitcast(value, kU32), 31 - leading_zeros(mask_bits(mask)))); });
}

}  // namespace scoria::jit
