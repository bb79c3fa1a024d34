// A structure as vkCmdCopyAccelerationStructureToMemoryKHR writes it: the header that Vulkan defines, the address of
// each instance's bottom level, a checksum, and the structure's bytes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>

#include "core/base/hash.h"
#include "ray_tracing/geometry.h"

namespace scoria::rays {

struct SerialHeader {
  Hash128 driver;
  char format[VK_UUID_SIZE];
  uint64_t serial_bytes;
  uint64_t structure_bytes;
  uint64_t addresses;
};

// Whether data that starts with these two UUIDs can be read. Only the format counts, so any release reads it.
bool is_compatible(const uint8_t* version);

// Those of a structure that has not been built are of an empty one.
SerialHeader serial_header(Bytes structure);

// These throw Error if memory is too short. The second also does so for damaged data, and leaves `target` empty then.
// `name` gives what the application calls the structure at an address.
void serialise(Bytes structure, const Hash128& driver, std::span<std::byte> target,
               FunctionRef<uint64_t(uint64_t address)> name);
// `locate` gives the memory of the structure that an address names, or none. It need not be built yet.
void deserialise(Bytes serial, std::span<std::byte> target, FunctionRef<Bytes(uint64_t address)> locate);

}  // namespace scoria::rays
