#include "shader_jit/cache/stored_code.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "core/os/process.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/cache/code_store.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kMagic = 0x52434353;  // "SCCR"
constexpr uint32_t kVersion = 1;

struct Header {
  uint32_t magic = kMagic;
  uint32_t version = kVersion;
  uint64_t code_bytes = 0;
  Hash128 key;
  Hash128 checksum;  // of the identity too, so that stale code fails it
};

Hash128 checksum(const StoredCode& entry) {
  return Hasher().add(code_identity()).add(entry.key).add_range(entry.code).finish();
}

}  // namespace

Hash128 code_identity() {
  static const Hash128 identity =
      Hasher().add_range(own_build_id()).add(kVersion).add(compile_options().target).finish();
  return identity;
}

size_t stored_size(size_t code_bytes) { return sizeof(Header) + code_bytes; }

void write_stored_code(const StoredCode& entry, std::span<std::byte> out) {
  const Header header{.code_bytes = entry.code.size(), .key = entry.key, .checksum = checksum(entry)};
  std::memcpy(out.data(), &header, sizeof header);
  std::ranges::copy(entry.code, out.data() + sizeof header);
}

std::optional<StoredCode> read_stored_code(std::span<const std::byte> data) {
  Header header;
  if (data.size() < sizeof header) return std::nullopt;
  std::memcpy(&header, data.data(), sizeof header);
  if (header.magic != kMagic || header.version != kVersion || header.code_bytes > data.size() - sizeof header)
    return std::nullopt;
  const StoredCode entry{header.key, data.subspan(sizeof header, header.code_bytes)};
  return checksum(entry) == header.checksum ? std::optional(entry) : std::nullopt;
}

}  // namespace scoria::jit
