// The C library allocates a thread's thread_local storage at its first use, and aborts if that fails. Throwing an
// exception is such a use. So each thread asks for its storage before it needs any, at a point where it can give up.
#pragma once

namespace scoria {

// Returns whether the calling thread has its storage; if not, it must neither throw nor touch a thread_local. No
// thread_local may have a destructor, whose registration can abort too.
bool prepare_thread_storage() noexcept;

}  // namespace scoria
