#include "tools/device/installation.h"

#include <nlohmann/json.hpp>

#include "tools/exit_code.h"
#include "tools/os/system.h"
#include "tools/output.h"

namespace scoria::tools {

fs::path own_loader() {
  std::error_code error;
  for (const char* place : {SCORIA_BUILT_LOADER_FROM_COMMAND, SCORIA_LOADER_FROM_COMMAND}) {
    fs::path loader = (own_program().parent_path() / place).lexically_normal();
    if (fs::is_regular_file(loader, error)) return loader;
  }
  return {};
}

fs::path own_manifest() {
  std::error_code error;
  const fs::path folder = own_program().parent_path();
  const fs::path built = (folder / "../scoria_icd.json").lexically_normal();
  const fs::path installed = (folder / SCORIA_MANIFEST_FROM_COMMAND).lexically_normal();
  for (const fs::path& manifest : {built, installed}) {
    if (fs::is_regular_file(manifest, error)) return manifest;
  }
  throw Failure(kNoDriver, "the driver's manifest is neither " + installed.string() + " nor " + built.string());
}

fs::path library_of(const fs::path& manifest) {
  const Json json = Json::parse(read_file(manifest), nullptr, false);
  if (json.is_discarded()) throw Failure(kNoDriver, manifest.string() + " is not valid JSON");
  const Json::json_pointer key("/ICD/library_path");
  if (!json.contains(key) || !json[key].is_string())
    throw Failure(kNoDriver, manifest.string() + " has no ICD.library_path");
  const fs::path library = json[key].get<std::string>();
  std::error_code ignored;
  return library.has_parent_path() ? fs::weakly_canonical(fs::absolute(manifest).parent_path() / library, ignored)
                                   : library;
}

}  // namespace scoria::tools
