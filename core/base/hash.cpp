#include "core/base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <cinttypes>
#include <cstdio>

namespace scoria {

std::string Hash128::hex() const {
  char digits[33];
  std::snprintf(digits, sizeof digits, "%016" PRIx64 "%016" PRIx64, high, low);
  return digits;
}

Hash128 hash_bytes(const void* data, size_t size) {
  const XXH128_hash_t hash = XXH3_128bits(data, size);
  return {hash.low64, hash.high64};
}

Hasher& Hasher::add_bytes(const void* data, size_t size) {
  const Hash128 chain[] = {state_, hash_bytes(data, size)};
  state_ = hash_bytes(chain, sizeof chain);
  return *this;
}

}  // namespace scoria
