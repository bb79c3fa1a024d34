#include "tools/launch/environment.h"

#include "tools/device/installation.h"
#include "tools/device/registration.h"
#include "tools/device/vulkan_library.h"
#include "tools/exit_code.h"
#include "tools/os/loader.h"
#include "tools/os/variables.h"

namespace scoria::tools {
namespace {

bool system_loader_suffices() {
  try {
    return VulkanLibrary(system_loader()).instance_version() >= VK_API_VERSION_1_4;
  } catch (const Failure&) {
    return false;
  }
}

}  // namespace

void select_driver() {
  const std::string manifest = own_manifest().string();
  if (manifest.find(list_separator()) != std::string::npos) {
    throw Failure(kNoDriver, std::string("the Vulkan loader cannot take a path with a ") +
                                 (list_separator() == ':' ? "colon" : "semicolon") + " in it: " + manifest);
  }
  if (loader_ignores_variables() && !is_registered(manifest)) {
    throw Failure(kNoDriver, std::string(kElevated) + "; run `scoria register` first");
  }
  set_variable("VK_DRIVER_FILES", manifest);
  set_variable("VK_ICD_FILENAMES", manifest);  // for loaders before 1.3.207
  for (const char* name : {"VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE"})
    unset_variable(name);
  if (const fs::path loader = own_loader(); !loader.empty() && !system_loader_suffices()) prefer_loader(loader);
}

}  // namespace scoria::tools
