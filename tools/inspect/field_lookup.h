// Reads the named values of a capture. One that is missing, or of another type, reads as empty, 0 or false.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <string_view>

#include "capture/events.h"

namespace scoria::tools {

class FieldLookup {
 public:
  explicit FieldLookup(const capture::Fields& fields) : fields_(&fields) {}
  FieldLookup(const capture::State& state, std::string_view group) {
    const auto found = std::ranges::find(state.groups, group, &capture::Group::name);
    if (found != state.groups.end()) fields_ = &found->fields;
  }

  bool has(std::string_view name) const { return find(name) != nullptr; }
  bool flag(std::string_view name) const { return get<bool>(name); }
  std::string text(std::string_view name) const { return get<std::string>(name); }
  double number(std::string_view name) const { return static_cast<double>(get<int64_t>(name)) + get<float>(name); }
  uint32_t word(std::string_view name) const { return static_cast<uint32_t>(get<int64_t>(name)); }
  float real(std::string_view name) const { return static_cast<float>(number(name)); }

 private:
  const capture::Field::Value* find(std::string_view name) const {
    if (fields_ == nullptr) return nullptr;
    const auto found = std::ranges::find(*fields_, name, &capture::Field::name);
    return found != fields_->end() ? &found->value : nullptr;
  }

  template <typename T>
  T get(std::string_view name) const {
    const T* value = std::get_if<T>(find(name));
    return value != nullptr ? *value : T{};
  }

  const capture::Fields* fields_ = nullptr;
};

// One column of a row.
template <typename T>
T cell(const uint8_t* row, uint32_t offset) {
  T value;
  std::memcpy(&value, row + offset, sizeof value);
  return value;
}

inline bool is_color(const capture::Attachment& attachment) { return attachment.slot.starts_with("color"); }

// Bit `channel`: the draw's shader writes that channel of the attachment.
inline uint32_t channels_written(const capture::Draw& draw, const capture::Attachment& attachment) {
  const std::string& slot = attachment.slot;
  const bool numbered = is_color(attachment) && slot.size() == 6 && slot[5] >= '0' && slot[5] <= '7';
  return numbered ? draw.outputs >> (slot[5] - '0') * 4 & 15 : 0;
}

}  // namespace scoria::tools
