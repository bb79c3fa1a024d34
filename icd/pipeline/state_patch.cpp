#include "icd/pipeline/state_patch.h"

#include <algorithm>

namespace scoria::icd {

uint32_t StatePatch::Writer::dirty_bit(size_t offset) const {
  const auto within = [&](const auto& part) { return offset - offset_of(part) < sizeof part; };
  if (within(fields_.shaders)) return pipeline::dirty::kShaders;
  if (within(fields_.attributes)) return pipeline::dirty::kVertexAttributes;
  if (within(fields_.vertex_buffers)) return pipeline::dirty::kVertexBuffers;
  if (within(fields_.viewport)) return pipeline::dirty::kViewport;
  return pipeline::dirty::kFixedFunction;
}

void StatePatch::Writer::set_bytes(size_t offset, const void* value, size_t size) {
  const uint32_t dirty = dirty_bit(offset);
  for (size_t i = 0; i < size; ++i) {
    Word& word = words_[(offset + i) / sizeof(uint64_t)];
    const size_t shift = (offset + i) % sizeof(uint64_t) * 8;
    const uint64_t mask = uint64_t{0xff} << shift;
    word.mask |= mask;
    word.value = (word.value & ~mask) | (uint64_t{static_cast<const uint8_t*>(value)[i]} << shift);
    word.dirty |= dirty;
  }
}

void StatePatch::Writer::add(const StatePatch& patch) {
  for (const Word& added : patch.words_) {
    Word& word = words_[added.offset / sizeof(uint64_t)];
    word.mask |= added.mask;
    word.value = (word.value & ~added.mask) | added.value;
    word.dirty |= added.dirty;
  }
}

StatePatch StatePatch::Writer::finish() const {
  StatePatch patch;
  patch.words_.reserve(
      static_cast<size_t>(std::ranges::count_if(words_, [](const Word& word) { return word.mask != 0; })));
  for (size_t i = 0; i < words_.size(); ++i) {
    const Word& word = words_[i];
    if (word.mask != 0)
      patch.words_.push_back({word.mask, word.value, static_cast<uint32_t>(i * sizeof(uint64_t)), word.dirty});
  }
  return patch;
}

}  // namespace scoria::icd
