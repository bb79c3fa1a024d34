#include "shader_jit/cache/dump.h"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>

#include "core/base/log.h"
#include "core/base/settings.h"

namespace scoria::jit {

bool dumping() { return !settings().dump_directory.empty(); }

std::string plain_name(std::string name) {
  std::ranges::replace_if(name, [](unsigned char c) { return std::isalnum(c) == 0 && c != '-'; }, '_');
  return name;
}

void dump_text(const std::string& name, std::string_view extension, std::string_view text) {
  std::error_code ignored;
  std::filesystem::create_directories(settings().dump_directory, ignored);
  const std::string path = (settings().dump_directory + '/' + plain_name(name)).append(extension);
  if (!(std::ofstream(std::filesystem::path(path), std::ios::binary) << text).flush())
    log_message(LogLevel::Warn, "SCORIA_DUMP: cannot write %s", path.c_str());
}

}  // namespace scoria::jit
