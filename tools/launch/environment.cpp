#include "tools/launch/environment.h"

#include <dlfcn.h>

#include <cstdlib>

#include "tools/device/installation.h"
#include "tools/device/vulkan_library.h"
#include "tools/exit_code.h"

namespace scoria::tools {
namespace {

bool system_loader_suffices() {
  try {
    return VulkanLibrary(kLoaderName).instance_version() >= VK_API_VERSION_1_4;
  } catch (const Failure&) {
    return false;
  }
}

void select_loader() {
  const std::string folder = own_loader().parent_path();
  if (folder.empty() || folder.find_first_of(":;") != std::string::npos || system_loader_suffices()) return;
  const std::string others = variable("LD_LIBRARY_PATH");
  set_variable("LD_LIBRARY_PATH", others.empty() ? folder : folder + ":" + others);
  // That counts only for new processes. In this one, a library that is loaded serves whoever asks for its name.
  dlopen(own_loader().c_str(), RTLD_LAZY | RTLD_LOCAL);
}

}  // namespace

std::string variable(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? value : "";
}

void set_variable(const char* name, const std::string& value) { setenv(name, value.c_str(), 1); }

void select_driver() {
  const std::string manifest = own_manifest();
  if (manifest.find(':') != std::string::npos) {
    throw Failure(kNoDriver, "the Vulkan loader cannot take a path with a colon in it: " + manifest);
  }
  set_variable("VK_DRIVER_FILES", manifest);
  set_variable("VK_ICD_FILENAMES", manifest);  // for loaders before 1.3.207
  for (const char* name : {"VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE"})
    unsetenv(name);
  select_loader();
}

void select_zink() {
  // Mesa picks its driver by the first on some paths and by the second on others. The third lets Zink take a CPU.
  set_variable("MESA_LOADER_DRIVER_OVERRIDE", "zink");
  set_variable("GALLIUM_DRIVER", "zink");
  set_variable("LIBGL_ALWAYS_SOFTWARE", "1");

  // EGL's default display would be X11's.
  if (variable("DISPLAY").empty() && variable("WAYLAND_DISPLAY").empty())
    setenv("EGL_PLATFORM", "surfaceless", /*replace=*/0);

  // Another vendor's library would come before Mesa's.
  set_variable("__GLX_VENDOR_LIBRARY_NAME", "mesa");
  std::error_code error;
  const char* const vendor = "/usr/share/glvnd/egl_vendor.d/50_mesa.json";
  if (variable("__EGL_VENDOR_LIBRARY_DIRS").empty() && fs::exists(vendor, error)) {
    setenv("__EGL_VENDOR_LIBRARY_FILENAMES", vendor, /*replace=*/0);
  }
}

}  // namespace scoria::tools
