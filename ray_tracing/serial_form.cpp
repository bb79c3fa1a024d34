#include "ray_tracing/serial_form.h"

#include <algorithm>
#include <cstring>

#include "core/common/error.h"

namespace scoria::rays {
namespace {

constexpr char kFormat[VK_UUID_SIZE] = "Scoria rays 1";

uint64_t checksum_offset(const SerialHeader& header) { return sizeof header + header.addresses * sizeof(uint64_t); }

bool read_structure(Bytes serial, std::span<std::byte> target, FunctionRef<Bytes(uint64_t address)> locate) {
  SerialHeader header = {};
  if (serial.size() < sizeof header) return false;
  std::memcpy(&header, serial.data(), sizeof header);
  if (!is_compatible(reinterpret_cast<const uint8_t*>(&header)) || header.addresses > kMaxInstances ||
      header.structure_bytes > target.size() || header.serial_bytes > serial.size() ||
      header.serial_bytes != checksum_offset(header) + sizeof(uint64_t) + header.structure_bytes) {
    return false;
  }
  uint64_t checksum = 0;
  std::memcpy(&checksum, &serial[checksum_offset(header)], sizeof checksum);
  target = target.first(header.structure_bytes);
  std::ranges::copy(serial.first(header.serial_bytes).last(target.size()), target.data());
  if (checksum != hash_bytes(target.data(), target.size()).low || !is_sound(target)) return false;
  const std::span instances = View(target.data()).instances();
  if (instances.size() != header.addresses) return false;
  for (size_t i = 0; i < instances.size(); ++i) {
    uint64_t address = 0;
    std::memcpy(&address, &serial[sizeof header + i * sizeof address], sizeof address);
    const Bytes bottom = address != 0 ? locate(address) : Bytes();
    const auto found = reinterpret_cast<uintptr_t>(bottom.data());
    instances[i].structure = bottom.size() >= sizeof(Header) && found % alignof(Header) == 0 ? found : 0;
  }
  return true;
}

}  // namespace

bool is_compatible(const uint8_t* version) { return std::memcmp(version + VK_UUID_SIZE, kFormat, sizeof kFormat) == 0; }

SerialHeader serial_header(Bytes structure) {
  structure = built_bytes(structure);
  SerialHeader header = {.structure_bytes = structure.size(),
                         .addresses = structure.empty() ? 0 : View(structure.data()).instances().size()};
  std::ranges::copy(kFormat, header.format);
  header.serial_bytes = checksum_offset(header) + sizeof(uint64_t) + structure.size();
  return header;
}

void serialise(Bytes structure, const Hash128& driver, std::span<std::byte> target,
               FunctionRef<uint64_t(uint64_t address)> name) {
  SerialHeader header = serial_header(structure);
  header.driver = driver;
  if (header.structure_bytes == 0 || target.size() < header.serial_bytes) {
    throw Error(VK_ERROR_VALIDATION_FAILED_EXT,
                "an acceleration structure is not built, or has no room to be serialised");
  }
  std::byte* out = target.data();
  const auto put = [&](Bytes bytes) { out = std::ranges::copy(bytes, out).out; };
  put(std::as_bytes(std::span(&header, 1)));
  for (const jit::RayInstance& instance : View(structure.data()).instances()) {
    const uint64_t reference = name(instance.structure);
    put(std::as_bytes(std::span(&reference, 1)));
  }
  const uint64_t checksum = hash_bytes(structure.data(), header.structure_bytes).low;
  put(std::as_bytes(std::span(&checksum, 1)));
  put(structure.first(header.structure_bytes));
}

void deserialise(Bytes serial, std::span<std::byte> target, FunctionRef<Bytes(uint64_t address)> locate) {
  if (read_structure(serial, target, locate)) return;
  clear_structure(target, Content::Instances);
  throw Error(VK_ERROR_VALIDATION_FAILED_EXT,
              "a serialised acceleration structure is damaged, of another format, or too large for its target");
}

}  // namespace scoria::rays
