// Opens a window system's library at run time.
#pragma once

#include <dlfcn.h>

#include "icd/wsi/window.h"

namespace scoria::icd {

// Null if it is missing. Libraries stay open, as the driver stays loaded.
inline void* open_library(const char* name) { return dlopen(name, RTLD_NOW | RTLD_LOCAL); }

template <typename Pointer>
bool find_symbol(void* library, const char* name, Pointer& pointer) {
  pointer = library ? reinterpret_cast<Pointer>(dlsym(library, name)) : nullptr;
  return pointer != nullptr;
}

}  // namespace scoria::icd
