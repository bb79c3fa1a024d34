// Room for deep recursion. An application may call the driver from a thread or a fiber with very little stack.
#pragma once

#include "core/common/function_ref.h"

namespace scoria {

// Runs `body` with at least 4 MiB of stack: on this thread's if it has as much left, and else on a new one.
// An exception reaches the caller either way.
void with_deep_stack(FunctionRef<void()> body);

}  // namespace scoria
