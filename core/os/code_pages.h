// Pages of machine code. They are never writable and executable at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria {

enum class CodeRefusal : uint8_t {
  NoMemory,
  NoExecutableMemory,
  Policy,  // the system forbids executable memory, and will go on doing so
};

struct CodePages {
  std::byte* start = nullptr;  // give them back with unmap_pages()
  CodeRefusal refusal = {};    // if that is null
};

// A copy of `code` that can be run.
CodePages map_code(std::span<const std::byte> code);

}  // namespace scoria
