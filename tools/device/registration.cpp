#include "tools/device/registration.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tools/device/installation.h"
#include "tools/os/loader.h"

namespace scoria::tools {

bool is_registered(const fs::path& manifest) {
  return std::ranges::any_of(standard_places(), [&](const std::string& place) {
    std::error_code error;
    return fs::equivalent(place, manifest, error);
  });
}

void run_register(Style style) {
  const std::string manifest = own_manifest().string();
  const std::string place = register_driver(manifest);
  if (style == Style::AsJson) return print_json({{"manifest", manifest}, {"place", place}});
  print_line("registered " + manifest + " in " + place);
}

void run_unregister(Style style) {
  const std::vector<std::string> removed = unregister_drivers();
  if (style == Style::AsJson) return print_json({{"removed", removed}});
  for (const std::string& name : removed) print_line("unregistered " + name);
  if (removed.empty()) print_line("Scoria was not registered");
}

}  // namespace scoria::tools
