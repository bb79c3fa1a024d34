// Finds a routine's machine code in the process, in a CodeStore or on disk, and compiles it only when none has it.
#pragma once

#include <memory>
#include <string_view>

#include "core/hash.h"
#include "shader_jit/cache/code_store.h"
#include "shader_jit/codegen/executable.h"
#include "shader_jit/codegen/module.h"

namespace scoria::jit {

// `key` covers all that `body` depends on, except the driver's build and instruction set. `name` is for logs and
// profilers. `store` may be null; it is given the code. Thread-safe; the code is freed with its last user.
std::shared_ptr<const Executable> obtain_routine(const Hash128& key, std::string_view name, CodeStore* store,
                                                 RoutineBody body);
// The same, but null if no cache has the code.
std::shared_ptr<const Executable> find_routine(const Hash128& key, std::string_view name, CodeStore* store);
// The routine's steps for the interpreter, through the same caches. Empty if it cannot be interpreted.
std::vector<std::byte> obtain_steps(const Hash128& key, std::string_view name, CodeStore* store, RoutineBody body);

}  // namespace scoria::jit
