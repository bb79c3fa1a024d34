// What an application can attach to any object.
#pragma once

#include <cstdint>
#include <unordered_map>

namespace scoria::icd {

struct Annotations {
  std::unordered_map<uint64_t, uint64_t> private_data;  // by the serial number of the slot
};

}  // namespace scoria::icd
