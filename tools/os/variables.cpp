#include "tools/os/variables.h"

#include <sstream>

#include "core/os/process.h"

namespace scoria::tools {

std::string variable(const char* name) {
  const char* const value = trusted_variable(name);
  return value != nullptr ? value : "";
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) {
    if (!part.empty()) parts.push_back(part);
  }
  return parts;
}

void prepend_to_list(const char* name, const std::string& path) {
  const std::string others = variable(name);
  set_variable(name, others.empty() ? path : path + list_separator() + others);
}

}  // namespace scoria::tools
