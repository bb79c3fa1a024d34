#include "shader_jit/emit/private_memory.h"

#include "shader_jit/codegen/memory.h"

namespace scoria::jit {

PrivateMemory::PrivateMemory(const ir::Shader& shader, uint32_t lanes, uint32_t subgroups, Val subgroup)
    : words_(shader.private_bytes / 4 + 1), lanes_(lanes) {
  const size_t bytes = private_memory_bytes(shader.private_bytes, shader.ray_queries, lanes);
  base_ = stack_memory(bytes * subgroups);
  if (subgroups > 1) base_ += convert(subgroup, kU64) * bytes;
  if (shader.private_bytes != 0) fill_zero(base_, private_row_bytes(shader.private_bytes, lanes));
}

PrivateMemory::PrivateMemory(uint32_t lane_bytes, uint32_t lanes, Val base)
    : words_(lane_bytes / 4 + 1), lanes_(lanes), base_(base) {}

Val PrivateMemory::place(Val offset) const {
  const Val row = as_signed(min(offset >> 2, words_ - 1) * (lanes_ * 4));
  return offset.is_vector() ? row + lane_indices(kI32[lanes_]) * 4 : row;
}

Val PrivateMemory::load_word(Val offset) const {
  return offset.is_vector() ? gather(kU32, base_, place(offset)) : jit::load(kU32[lanes_], base_ + place(offset));
}

void PrivateMemory::store_word(Val offset, Val word, Val mask) const {
  if (offset.is_vector()) return scatter(base_, place(offset), word, mask);
  store_blended(base_ + place(offset), word, mask);
}

Val PrivateMemory::load(Type element, Val offset) const {
  const Val word = load_word(offset);
  if (element.bits() == 32) return bitcast(word, element);
  if (element.bits() == 64) return bitcast(convert(word, kU64) | (convert(load_word(offset + 4), kU64) << 32), element);
  return bitcast(convert(word >> (offset * 8), unsigned_type(element.bits())), element);
}

void PrivateMemory::store(Val offset, Val value, Val mask) const {
  const uint32_t bits = value.type().bits();
  Val word = convert(as_unsigned(value), kU32);
  if (bits == 64) store_word(offset + 4, convert(as_unsigned(value) >> 32, kU32), mask);
  if (bits < 32) {
    const Val field = Val((1u << bits) - 1) << (offset * 8);
    word = (load_word(offset) & ~field) | (word << (offset * 8));
  }
  store_word(offset, word, mask);
}

}  // namespace scoria::jit
