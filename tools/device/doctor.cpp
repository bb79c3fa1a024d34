#include "tools/device/doctor.h"

#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>

#include "core/base/settings.h"
#include "core/base/wildcards.h"
#include "core/cpu/isa.h"
#include "core/os/file.h"
#include "core/os/process.h"
#include "core/os/shared_folder.h"
#include "shader_jit/cache/disk_cache.h"
#include "tools/device/installation.h"
#include "tools/device/probes.h"
#include "tools/device/registration.h"
#include "tools/device/vulkan_library.h"
#include "tools/os/loader.h"
#include "tools/os/opengl.h"
#include "tools/os/variables.h"

namespace scoria::tools {
namespace {

constexpr const char* kUseRun = "start the program with `scoria run -- PROGRAM`";
constexpr const char* kUseRegister = "run `scoria register`";

std::string lower_case(std::string text) {
  for (char& letter : text) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

// As the loader sees it.
std::string loader_variable(const char* name) { return loader_ignores_variables() ? "" : variable(name); }

bool offers_vulkan_1_4(const Json& library) { return library.value("number", 0u) >= VK_API_VERSION_1_4; }

bool is_scoria(const Json& device_name) { return device_name.get<std::string>().starts_with("Scoria"); }

// Some mounts give every file one owner and mode.
bool keeps_files_private(const fs::path& folder) {
  std::error_code error;
  const SharedFolder shared(fs::canonical(folder, error).string());
  const std::string name = "scoria-doctor-" + std::to_string(process_id());
  if (!shared.is_open() || !shared.create(name.c_str(), {})) return true;
  const std::optional<FileStatus> status = File((folder / name).string(), File::Mode::Read).status();
  shared.remove(name.c_str());
  return !status || status->is_private;
}

class Doctor {
 public:
  Json run(bool opengl) {
    check_settings();
    check_cache();
    if (check_cpu()) {
      check_own_driver();
      check_loader();
      if (opengl) check_opengl();
    }
    return std::move(checks_);
  }

 private:
  void note(const char* status, const char* subject, const std::string& text, const std::string& remedy = {}) {
    checks_.push_back({{"status", status}, {"subject", subject}, {"text", text}, {"remedy", remedy}});
  }

  bool check_cpu() {
    const bool supported = cpu_is_supported();
    if (!supported) note("problem", "cpu", std::string("this CPU lacks ") + kLeastCpu + ", which Scoria needs");
    return supported;
  }

  void check_settings() {
    const size_t earlier = checks_.size();
    settings_ = parse_settings([](const char* name) { return trusted_variable(name); },
                               [&](const std::string& line) { note("problem", "settings", line); });
    for (const std::string& name : variable_names()) {
      const auto is_it = [&](const SettingInfo& setting) { return name == setting.name; };
      if (name.starts_with("SCORIA_") && std::ranges::none_of(setting_table(), is_it)) {
        note("warning", "settings", name + " is not a setting", "`scoria --help` lists the settings");
      }
    }
    if (checks_.size() == earlier) note("ok", "settings", "every SCORIA_* variable has a valid value");
  }

  void check_cache() {
    if (settings_.cache_directory.empty()) return note("ok", "cache", "compiled shaders are not kept");
    std::error_code error;
    fs::path folder = fs::absolute(settings_.cache_directory, error);
    while (!fs::exists(folder, error) && folder.has_relative_path()) folder = folder.parent_path();
    if (fs::is_directory(folder, error) && can_write_in(folder)) {
      if (!settings_.trust_cache && !keeps_files_private(folder)) {
        return note("warning", "cache", settings_.cache_directory + " is not used, as " + jit::kUntrustedCache);
      }
      return note("ok", "cache", "compiled shaders are kept in " + settings_.cache_directory);
    }
    note("warning", "cache", settings_.cache_directory + " cannot be written, so every run compiles its shaders",
         "set SCORIA_CACHE to another folder");
  }

  // Returns whether the manifest's driver works without the loader.
  bool check_driver(const fs::path& manifest) {
    try {
      const fs::path library = library_of(manifest);
      const Json result = probe_library(library.string());
      if (result.contains("error")) throw Failure(kNoDriver, result["error"]);
      if (result["devices"].empty()) throw Failure(kNoDriver, library.string() + " offers no device");
      note("ok", "driver", library.string() + " loads, and offers " + result["devices"][0].get<std::string>());
      return true;
    } catch (const Failure& failure) {
      note("problem", "driver", "the driver of " + manifest.string() + " does not load: " + failure.what(),
           "install what is missing, or install Scoria again");
      return false;
    }
  }

  void check_own_driver() {
    try {
      manifest_ = own_manifest();
      check_driver(manifest_);
    } catch (const Failure& failure) {
      note("problem", "driver", failure.what(), "keep the command in the tree that it was built or installed in");
    }
  }

  // The manifests of Scoria among `places`, which are files or folders. `source` is the variable that names them.
  std::vector<fs::path> find_manifests(const std::vector<std::string>& places, const char* source) {
    std::vector<fs::path> found;
    for (const fs::path place : places) {
      std::error_code error;
      std::vector<fs::path> files;
      for (fs::directory_iterator entry(place, error), end; !error && entry != end; entry.increment(error)) {
        if (entry->path().extension() == ".json") files.push_back(entry->path());
      }
      if (fs::is_regular_file(place, error)) files.push_back(place);
      if (source != nullptr && !fs::exists(place, error)) {
        note("warning", "search", std::string(source) + " names " + place.string() + ", which does not exist");
      }
      for (const fs::path& file : files) {
        const auto mentions_scoria = [](const fs::path& path) {
          return path.filename().string().find("scoria") != std::string::npos;
        };
        try {
          if (mentions_scoria(file) || mentions_scoria(library_of(file))) found.push_back(file);
        } catch (const Failure& failure) {
          if (source != nullptr) note("warning", "search", failure.what());
        }
      }
    }
    return found;
  }

  // Returns whether a filter of the loader's shuts the manifest out.
  bool check_filters(const fs::path& manifest) {
    const auto matches = [&](const char* name) {
      return std::ranges::any_of(split(loader_variable(name), ','), [&](const std::string& pattern) {
        return pattern == "~all~" || fits(lower_case(pattern), lower_case(manifest.filename().string()));
      });
    };
    const bool selects = !loader_variable("VK_LOADER_DRIVERS_SELECT").empty();
    const char* name = selects ? "VK_LOADER_DRIVERS_SELECT" : "VK_LOADER_DRIVERS_DISABLE";
    if (matches(name) == selects) return false;
    note("problem", "search", std::string(name) + "=" + variable(name) + " shuts out " + manifest.string(),
         std::string("unset it, or ") + kUseRun);
    return true;
  }

  void explain_absence() {
    const char* source = !loader_variable("VK_DRIVER_FILES").empty()    ? "VK_DRIVER_FILES"
                         : !loader_variable("VK_ICD_FILENAMES").empty() ? "VK_ICD_FILENAMES"
                                                                        : nullptr;
    const std::vector<fs::path> manifests =
        source != nullptr ? find_manifests(split(variable(source), list_separator()), source) : standard_manifests();
    const std::string remedy = kUseRun + (manifest_.empty() ? "" : ", or set VK_DRIVER_FILES=" + manifest_.string());
    if (manifests.empty() && loader_ignores_variables()) {
      return note("problem", "search", std::string(kElevated) + ", and Scoria is not registered", kUseRegister);
    }
    if (manifests.empty()) {
      return note("problem", "search",
                  source != nullptr ? std::string(source) + "=" + variable(source) +
                                          " names no manifest of Scoria, and the loader then looks nowhere else"
                                    : std::string("no manifest of Scoria is in ") + kLoaderWords.standard_place,
                  remedy);
    }
    for (const fs::path& manifest : manifests) {
      if (check_filters(manifest) || !check_driver(manifest)) continue;
      note("problem", "search", "the loader does not take " + manifest.string() + ", though its driver works",
           "run a Vulkan program with VK_LOADER_DEBUG=error,warn,driver to see the loader's reason");
    }
  }

  std::vector<fs::path> standard_manifests() {
    std::vector<fs::path> manifests =
        find_manifests(split(loader_variable("VK_ADD_DRIVER_FILES"), list_separator()), "VK_ADD_DRIVER_FILES");
    for (const fs::path& manifest : find_manifests(standard_places(), nullptr)) manifests.push_back(manifest);
    return manifests;
  }

  void check_loader() {
    Json result = probe_library(system_loader());
    if (const fs::path own = own_loader(); !own.empty() && !offers_vulkan_1_4(result)) {
      // The system's loader is still judged, if it works, since programs that are started directly get it.
      const bool works = !result.contains("error");
      note("warning", "loader",
           (works ? "the system's loader offers only Vulkan " + result["version"].get<std::string>()
                  : "the system's loader does not work: " + result["error"].get<std::string>()),
           kUseRun + (", or add " + own.parent_path().string() + " to " + kLoaderWords.library_variable));
      if (!works) result = probe_library(own.string());
    }
    if (result.contains("error")) {
      const std::string layers = variable("VK_INSTANCE_LAYERS");
      return note("problem", "loader", "the Vulkan loader does not work: " + result["error"].get<std::string>(),
                  layers.empty()
                      ? std::string(kLoaderWords.how_to_install) + "; if another driver breaks it, " + kUseRun
                      : "see that VK_INSTANCE_LAYERS=" + layers + " names only layers that are installed");
    }
    note("ok", "loader", "the loader is version " + result["version"].get<std::string>());
    const Json& devices = result["devices"];
    if (std::none_of(devices.begin(), devices.end(), is_scoria)) return explain_absence();
    if (loader_ignores_variables() && !manifest_.empty() && !is_registered(manifest_)) {
      return note("problem", "search", std::string(kElevated) + ", and another copy of Scoria is registered",
                  kUseRegister);
    }
    if (is_scoria(devices[0]))
      return note("ok", "search", "the loader lists " + devices[0].get<std::string>() + " first");
    note("warning", "search",
         "the loader lists " + devices[0].get<std::string>() + " before Scoria, and most programs take the first",
         loader_ignores_variables() ? "start the program from a process that is not elevated" : kUseRun);
  }

  void check_opengl() {
    const Json result = probe_zink();
    const char* const remedy = kHowToInstallZink;
    if (result.contains("error")) {
      return note("problem", "opengl", "OpenGL does not work: " + result["error"].get<std::string>(), remedy);
    }
    const std::string name = result["name"];
    if (name.find("Scoria") == std::string::npos)
      return note("problem", "opengl", "OpenGL is drawn by " + name, remedy);
    note("ok", "opengl", "OpenGL " + result["version"].get<std::string>() + " is drawn by " + name);
  }

  Json checks_ = Json::array();
  Settings settings_;
  fs::path manifest_;
};

}  // namespace

ExitCode run_doctor(bool opengl, Style style) {
  const Json checks = Doctor().run(opengl);
  const bool healthy =
      std::none_of(checks.begin(), checks.end(), [](const Json& check) { return check["status"] == "problem"; });
  if (style == Style::AsJson) {
    print_json({{"healthy", healthy}, {"checks", checks}});
  } else {
    for (const Json& check : checks) {
      print_line(padded(check["status"], 9) + padded(check["subject"], 10) + check["text"].get<std::string>());
      if (const std::string remedy = check["remedy"]; !remedy.empty()) print_line(padded("", 19) + "to fix: " + remedy);
    }
  }
  return healthy ? kSuccess : kNegative;
}

}  // namespace scoria::tools
