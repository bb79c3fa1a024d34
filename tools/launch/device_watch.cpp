#include "tools/launch/device_watch.h"

#include <fstream>

#include "core/base/settings.h"
#include "core/base/usage_file.h"
#include "core/os/process.h"
#include "tools/os/opengl.h"
#include "tools/os/variables.h"

namespace scoria::tools {
namespace {

Settings current_settings() {
  return parse_settings([](const char* name) { return trusted_variable(name); }, [](const std::string&) {});
}

}  // namespace

DeviceWatch::DeviceWatch() : outer_file_(current_settings().usage_file) {
  write_file(file_, "");
  set_variable("SCORIA_USAGE", file_.string());
}

std::string DeviceWatch::finish(bool through_zink) const {
  std::error_code error;
  std::ofstream outer;
  if (fs::is_regular_file(outer_file_, error)) outer.open(outer_file_, std::ios::app | std::ios::binary);
  bool has_instance = false;
  bool has_device = false;
  std::string refusal;
  std::ifstream file(file_);
  for (std::string line; std::getline(file, line);) {
    outer << line + '\n' << std::flush;
    has_instance = has_instance || line == kUsageInstance;
    has_device = has_device || line == kUsageDevice;
    if (line.starts_with(kUsageRefusal)) refusal = line.substr(kUsageRefusal.size());
  }
  if (has_device) return {};

  const std::string fact = "the program made no device on Scoria: ";
  if (!refusal.empty()) return fact + "it was refused one, as" + refusal;
  if (has_instance && current_settings().conformance_version[0] == 0) {
    return fact +
           "it saw the driver and passed it over. wgpu hides a driver that is not certified; for that, add "
           "--conformance-version 1.4.0.0. Other programs may need an option that allows a CPU device";
  }
  if (has_instance)
    return fact + "it saw the driver and passed it over. It may need an option that allows a CPU device";
  if (!through_zink) return fact + "it did not use Vulkan. For OpenGL or EGL, add --opengl; else see `scoria doctor`";
  return fact + "Zink did not start" + advice_on_zink();
}

}  // namespace scoria::tools
