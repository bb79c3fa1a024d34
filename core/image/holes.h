// Which blocks of this process's address space are parts of sparse resources that have no memory. Such a hole reads as
// zeros, and whatever writes to a sparse resource leaves it out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/image/sparse_blocks.h"

namespace scoria {

// The map has a bit for each block, in words of 32. A block's number is that of its address, modulo this.
inline constexpr uint64_t kHoleMapBlocks = uint64_t{1} << 32;

// Null until the first hole is marked. It then stays.
const uint32_t* hole_map();

// `blocks` are whole. Thread-safe. Throws std::bad_alloc, but only before the first hole.
void mark_holes(std::span<const std::byte> blocks, bool are_holes);

bool is_hole(const std::byte* address);

// How many of the bytes from the start of `range` are like its first: in holes, or outside them.
size_t alike_bytes(std::span<const std::byte> range);

// Makes the holes in `range` zeros again, after a write that did not leave them out.
void clear_holes(std::span<std::byte> range);

}  // namespace scoria
