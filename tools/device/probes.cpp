#include "tools/device/probes.h"

#include <nlohmann/json.hpp>

#include "tools/device/vulkan_library.h"
#include "tools/exit_code.h"
#include "tools/files.h"
#include "tools/launch/environment.h"
#include "tools/os/child_process.h"
#include "tools/os/opengl.h"

namespace scoria::tools {
namespace {

Json try_library(const std::string& path) {
  VulkanLibrary library(path);
  Json result = {{"version", version_text(library.instance_version())},
                 {"number", library.instance_version()},
                 {"devices", Json::array()}};
  for (VkPhysicalDevice device : library.list_devices())
    result["devices"].push_back(library.properties(device).deviceName);
  return result;
}

Json try_zink() {
  select_driver();
  select_zink();
  const OpenGlRenderer renderer = probe_opengl();
  return {{"name", renderer.name}, {"version", renderer.version}};
}

// No library stands for Zink.
Json outcome(const std::string& library) {
  try {
    return library.empty() ? try_zink() : try_library(library);
  } catch (const std::exception& error) {
    return {{"error", error.what()}};
  }
}

Json probe(const std::string& library) {
  const TemporaryFolder folder;
  const fs::path answer = folder.path() / "answer";
  const std::vector<std::string> arguments = {kProbeArgument, library, answer.string()};
  const std::string fate = run_apart([&] { return answer_probe(arguments); }, arguments);
  if (!fate.empty()) return {{"error", fate}};
  return fs::exists(answer) ? Json::parse(read_file(answer)) : Json{{"error", "it ends the process"}};
}

}  // namespace

Json probe_library(const std::string& path) { return probe(path); }

Json probe_zink() { return probe(""); }

int answer_probe(const std::vector<std::string>& arguments) noexcept {
  if (arguments.size() != 3) return kBadUsage;
  try {
    write_file(arguments[2], outcome(arguments[1]).dump(-1, ' ', true, Json::error_handler_t::replace));
    return kSuccess;
  } catch (const std::exception&) {
    return kBadFile;
  }
}

}  // namespace scoria::tools
