// The state that a pipeline sets, as masked words of a DrawState. Binding stores them, and marks as dirty only what
// really changed. Linking libraries is laying their patches over each other.
#pragma once

#include <array>
#include <cstring>
#include <type_traits>
#include <vector>

#include "icd/pipeline/draw_state.h"

namespace scoria::icd {

class StatePatch {
 public:
  class Writer;

  void apply(DrawState& state) const {
    auto* bytes = reinterpret_cast<std::byte*>(&state);
    uint32_t dirty = 0;
    for (const Word& word : words_) {
      uint64_t old = 0;
      std::memcpy(&old, bytes + word.offset, sizeof old);
      const uint64_t patched = (old & ~word.mask) | word.value;
      std::memcpy(bytes + word.offset, &patched, sizeof patched);
      dirty |= (old & word.mask) != word.value ? word.dirty : 0;  // the rest may be padding
    }
    state.dirty |= dirty;
  }

 private:
  static_assert(std::is_trivially_copyable_v<DrawState> && sizeof(DrawState) % sizeof(uint64_t) == 0);

  struct Word {
    uint64_t mask = 0;
    uint64_t value = 0;  // zero outside the mask
    uint32_t offset = 0;
    uint32_t dirty = 0;
  };

  std::vector<Word> words_;
};

class StatePatch::Writer {
 public:
  // Its members name the fields for set(), and hold the initial values.
  const DrawState& fields() const { return fields_; }

  // `field` is part of fields(), and has no padding. A later value replaces an earlier one.
  template <typename T>
  void set(const T& field, const std::type_identity_t<T>& value) {
    set_bytes(offset_of(field), &value, sizeof(T));
  }

  void add(const StatePatch& patch);
  StatePatch finish() const;

 private:
  template <typename T>
  size_t offset_of(const T& field) const {
    return static_cast<size_t>(reinterpret_cast<const std::byte*>(&field) -
                               reinterpret_cast<const std::byte*>(&fields_));
  }
  void set_bytes(size_t offset, const void* value, size_t size);
  uint32_t dirty_bit(size_t offset) const;

  DrawState fields_;
  std::array<Word, sizeof(DrawState) / sizeof(uint64_t)> words_;
};

}  // namespace scoria::icd
