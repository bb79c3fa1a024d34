// The enumerants of Vulkan that a capture spells out, without their prefixes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>
#include <string>
#include <string_view>

namespace scoria::capture {

template <typename Enum>
struct Named {
  Enum value;
  const char* name;
};

#include "capture/enum_names.inc"

template <typename Enum>
std::string name_of(Enum value) {
  for (const Named<Enum>& entry : names_of(value)) {
    if (entry.value == value) return entry.name;
  }
  return std::to_string(value);
}

// The first of its type for a name that is not known.
template <typename Enum>
Enum value_named(std::string_view name) {
  for (const Named<Enum>& entry : names_of(Enum{})) {
    if (entry.name == name) return entry.value;
  }
  return Enum{};
}

}  // namespace scoria::capture
