// The stored form of one routine, in a pipeline cache and on disk: a versioned header with a checksum, then the code.
#pragma once

#include <cstddef>
#include <optional>
#include <span>

#include "core/base/hash.h"

namespace scoria::jit {

struct StoredCode {
  Hash128 key;
  std::span<const std::byte> code;
};

size_t stored_size(size_t code_bytes);
void write_stored_code(const StoredCode& entry, std::span<std::byte> out);
// The entry that `data` starts with, unless it is cut short, damaged, or from another build or instruction set.
std::optional<StoredCode> read_stored_code(std::span<const std::byte> data);

}  // namespace scoria::jit
