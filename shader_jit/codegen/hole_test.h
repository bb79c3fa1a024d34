// Looks addresses up in the map of core/image/holes.h.
#pragma once

#include "core/image/holes.h"
#include "shader_jit/codegen/memory.h"

namespace scoria::jit {

// `map` is a Ptr and `addresses` are U64, of any value. The result is a Bool for each.
inline Val is_in_hole(Val map, Val addresses) {
  static_assert(kHoleMapBlocks == uint64_t{1} << 32);
  const Val block = convert(addresses >> kSparseBlockShift, kU32);
  const Val offset = (block >> 5) * 4;
  const Val word = offset.is_vector() ? compact_gather(kU32, map, as_signed(offset)) : load(kU32, map + offset);
  return ((word >> block) & 1) != 0;
}

}  // namespace scoria::jit
