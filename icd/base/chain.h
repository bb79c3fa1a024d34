// Finds a structure in a pNext chain by its C++ type.
#pragma once

#include <vulkan/vulkan_core.h>

#include "icd/generated/structure_types.h"

namespace scoria::icd {

// `next` is a pNext member. Null when the chain holds no T.
template <typename T>
const T* find_in_chain(const void* next) {
  auto* link = static_cast<const VkBaseInStructure*>(next);
  while (link && link->sType != structure_type(static_cast<const T*>(nullptr))) link = link->pNext;
  return reinterpret_cast<const T*>(link);
}

template <typename T>
T* find_in_chain(void* next) {
  return const_cast<T*>(find_in_chain<T>(static_cast<const void*>(next)));
}

// A zeroed T with its sType set.
template <typename T>
constexpr T make_structure() {
  T structure{};
  structure.sType = structure_type(static_cast<const T*>(nullptr));
  return structure;
}

}  // namespace scoria::icd
