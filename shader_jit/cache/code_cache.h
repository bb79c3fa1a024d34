// Finds a routine's machine code in the process, in a CodeStore or on disk, and compiles it only when none has it.
#pragma once

#include <memory>
#include <string_view>

#include "core/base/hash.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/module.h"

namespace scoria::jit {

// What the caches know a routine by.
Hash128 cache_key(const Hash128& key, const CompileOptions& options);

// `key` covers all that `body` depends on, except the driver's build and compile_options(). `name` is for logs and
// profilers. `store` may be null; it is given the code. Thread-safe; the code is freed with its last user.
std::shared_ptr<const Executable> obtain_routine(const Hash128& key, std::string_view name, CodeStore* store,
                                                 RoutineBody body);
// The same, but null if no cache has the code, even if another thread is compiling it.
std::shared_ptr<const Executable> find_routine(const Hash128& key, std::string_view name, CodeStore* store);
// The routine's steps for the interpreter, through the same caches. Empty if it cannot be interpreted.
std::vector<std::byte> obtain_steps(const Hash128& key, std::string_view name, CodeStore* store, RoutineBody body);
// Any other bytes, through the same caches. Where none has them they are `offered`, which may be empty.
std::vector<std::byte> obtain_bytes(const Hash128& key, CodeStore* store, std::span<const std::byte> offered);

// The code of compile_resumption(), through the same caches.
std::shared_ptr<const Executable> obtain_resumption(const Hash128& key, std::string_view name, CodeStore* store,
                                                    RoutineBody body, uint32_t step);

}  // namespace scoria::jit
