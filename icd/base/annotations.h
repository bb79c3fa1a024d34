// What an application can attach to any object.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>

namespace scoria::icd {

struct Annotations {
  std::string name;
  std::unordered_map<uint64_t, uint64_t> private_data;  // by the serial number of the slot
};

}  // namespace scoria::icd
