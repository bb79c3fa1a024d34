// Where programs get the Vulkan loader from, and where that finds drivers.
#pragma once

#include <string>
#include <vector>

#include "tools/os/system.h"

namespace scoria::tools {

// What open_library() takes for the loader of a program that brings none.
std::string system_loader();
// Has the programs that this one starts take `loader` in its place.
void prefer_loader(const fs::path& loader);

// Whether the loader ignores VK_DRIVER_FILES and its kin, as it does in an elevated process on Windows.
bool loader_ignores_variables();

// The manifests, or folders of them, that the loader reads unasked.
std::vector<std::string> standard_places();

// Adds the driver to those, in place of one that was added before, and says where. Both throw Failure.
std::string register_driver(const fs::path& manifest);
// Gives what it has removed.
std::vector<std::string> unregister_drivers();

// The doctor's words for all that.
struct LoaderWords {
  const char* standard_place;
  const char* library_variable;
  const char* how_to_install;
};
extern const LoaderWords kLoaderWords;

}  // namespace scoria::tools
