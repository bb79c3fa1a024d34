#include "tools/os/loader.h"

#include <dlfcn.h>

#include <nlohmann/json.hpp>

#include "tools/device/installation.h"
#include "tools/exit_code.h"
#include "tools/os/variables.h"
#include "tools/output.h"

namespace scoria::tools {
namespace {

std::string variable_or(const char* name, const std::string& otherwise) {
  return variable(name).empty() ? otherwise : variable(name);
}

std::string data_home() { return variable_or("XDG_DATA_HOME", variable("HOME") + "/.local/share"); }

// An installation under that folder has scoria_icd.json there.
fs::path registration() { return fs::path(data_home()) / "vulkan/icd.d/scoria_registered_icd.json"; }

}  // namespace

const LoaderWords kLoaderWords = {"a folder that the loader searches, such as /usr/share/vulkan/icd.d",
                                  "LD_LIBRARY_PATH", "install it (on Debian, libvulkan1)"};

std::string system_loader() { return "libvulkan.so.1"; }

void prefer_loader(const fs::path& loader) {
  const std::string folder = loader.parent_path();
  if (folder.find_first_of(":;") != std::string::npos) return;
  prepend_to_list("LD_LIBRARY_PATH", folder);
  // That counts only for new processes. In this one, a library that is loaded serves whoever asks for its name.
  dlopen(loader.c_str(), RTLD_LAZY | RTLD_LOCAL);
}

bool loader_ignores_variables() { return false; }

// As the loader's documentation gives them.
std::vector<std::string> standard_places() {
  std::vector<std::string> folders = split(variable_or("XDG_CONFIG_HOME", variable("HOME") + "/.config") + ":" +
                                               variable_or("XDG_CONFIG_DIRS", "/etc/xdg") + ":/etc:" + data_home() +
                                               ":" + variable_or("XDG_DATA_DIRS", "/usr/local/share:/usr/share"),
                                           ':');
  for (std::string& folder : folders) folder += "/vulkan/icd.d";
  return folders;
}

std::string register_driver(const fs::path& manifest) {
  if (variable("HOME").empty() && variable("XDG_DATA_HOME").empty()) {
    throw Failure(kBadFile, "there is no home folder to register the driver in");
  }
  const std::string library = library_of(manifest);
  Json json = Json::parse(read_file(manifest));
  json["ICD"]["library_path"] = library;
  std::error_code ignored;
  fs::create_directories(registration().parent_path(), ignored);
  write_file(registration(), json.dump(2) + "\n");
  return registration();
}

std::vector<std::string> unregister_drivers() {
  std::error_code error;
  if (fs::remove(registration(), error)) return {registration()};
  if (error) throw Failure(kBadFile, "cannot remove " + registration().string() + ": " + error.message());
  return {};
}

}  // namespace scoria::tools
