// Opens a window system's library at run time.
#pragma once

#include <dlfcn.h>

#include <string>

#include "core/common/error.h"

namespace scoria::icd {

// Null if it is missing. Libraries stay open, as the driver stays loaded.
inline void* open_library(const char* name) { return dlopen(name, RTLD_NOW | RTLD_LOCAL); }

template <typename Pointer>
bool find_symbol(void* library, const char* name, Pointer& pointer) {
  pointer = library ? reinterpret_cast<Pointer>(dlsym(library, name)) : nullptr;
  return pointer != nullptr;
}

class MissingLibrary : public Error {
 public:
  explicit MissingLibrary(const char* library)
      : Error(VK_ERROR_SURFACE_LOST_KHR, std::string("presenting to this surface needs ") + library) {}
};

}  // namespace scoria::icd
