// Keeps SPIR-V beside the machine code, so that an identifier can stand for a module.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/hash.h"
#include "shader_jit/cache/code_store.h"

namespace scoria::jit {

Hash128 module_identifier(std::span<const uint32_t> spirv);

// In both, `store` may be null. The second gives nothing if no cache has the module.
void keep_module(std::span<const uint32_t> spirv, CodeStore* store);
std::vector<uint32_t> find_module(const Hash128& identifier, CodeStore* store);

}  // namespace scoria::jit
