#include "shader_jit/cache/module_cache.h"

#include <algorithm>

#include "shader_jit/cache/code_cache.h"

namespace scoria::jit {

Hash128 module_identifier(std::span<const uint32_t> spirv) {
  return Hasher().add_string("module").add_range(spirv).finish();
}

void keep_module(std::span<const uint32_t> spirv, CodeStore* store) {
  obtain_bytes(module_identifier(spirv), store, std::as_bytes(spirv));
}

std::vector<uint32_t> find_module(const Hash128& identifier, CodeStore* store) {
  const std::vector<std::byte> bytes = obtain_bytes(identifier, store, {});
  std::vector<uint32_t> spirv(bytes.size() / sizeof(uint32_t));
  std::copy_n(bytes.begin(), spirv.size() * sizeof(uint32_t), std::as_writable_bytes(std::span(spirv)).begin());
  if (module_identifier(spirv) != identifier) spirv.clear();
  return spirv;
}

}  // namespace scoria::jit
