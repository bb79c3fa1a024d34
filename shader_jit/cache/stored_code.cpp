#include "shader_jit/cache/stored_code.h"

#include <elf.h>
#include <link.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "core/isa.h"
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

std::span<const char> segment(const dl_phdr_info& object, const Elf64_Phdr& header) {
  return {reinterpret_cast<const char*>(object.dlpi_addr + header.p_vaddr),
          header.p_memsz};  // NOLINT(performance-no-int-to-ptr)
}

std::span<const char> find_build_id(std::span<const char> notes, size_t alignment) {
  const auto padded = [&](size_t size) { return (size + alignment - 1) / alignment * alignment; };
  while (notes.size() >= sizeof(Elf64_Nhdr)) {
    Elf64_Nhdr note;
    std::memcpy(&note, notes.data(), sizeof note);
    const size_t start = padded(sizeof note + note.n_namesz);
    if (start + note.n_descsz > notes.size()) break;
    if (note.n_type == NT_GNU_BUILD_ID) return notes.subspan(start, note.n_descsz);
    notes = notes.subspan(std::min(notes.size(), padded(start + note.n_descsz)));
  }
  return {};
}

// If `object` holds this function, hashes its build id or, when it was linked without one, its code.
int hash_own_build(dl_phdr_info* object, size_t /*size*/, void* hasher) {
  const std::span headers(object->dlpi_phdr, object->dlpi_phnum);
  const auto own = std::ranges::find_if(headers, [&](const Elf64_Phdr& header) {
    return header.p_type == PT_LOAD &&
           reinterpret_cast<uintptr_t>(&hash_own_build) - (object->dlpi_addr + header.p_vaddr) < header.p_memsz;
  });
  if (own == headers.end()) return 0;
  std::span<const char> name;
  for (const Elf64_Phdr& header : headers) {
    if (header.p_type == PT_NOTE && name.empty())
      name = find_build_id(segment(*object, header), std::max<size_t>(header.p_align, 4));
  }
  static_cast<Hasher*>(hasher)->add_range(name.empty() ? segment(*object, *own) : name);
  return 1;
}

}  // namespace

Hash128 code_identity() {
  static const Hash128 identity = [] {
    Hasher hasher;
    dl_iterate_phdr(hash_own_build, &hasher);
    return hasher.add(kVersion).add(active_isa()).add(has_fast_gathers()).finish();
  }();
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
