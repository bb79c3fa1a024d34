// Failures beneath generated code, through which nothing can be thrown. One stays with its thread until the task that
// ran the code ends, so it fails that work and no other.
#pragma once

namespace scoria {

// Call only inside a catch block. The first failure counts.
void defer_current_exception() noexcept;

bool has_deferred_failure() noexcept;

// Throws the calling thread's deferred failure, if it has one, and forgets it.
void throw_deferred_failure();

}  // namespace scoria
