#include "tools/os/variables.h"

#include <unistd.h>

#include <cstdlib>
#include <cstring>

namespace scoria::tools {

void set_variable(const char* name, const std::string& value) { setenv(name, value.c_str(), 1); }

void unset_variable(const char* name) { unsetenv(name); }

std::vector<std::string> variable_names() {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) names.emplace_back(*entry, std::strcspn(*entry, "="));
  return names;
}

char list_separator() { return ':'; }

}  // namespace scoria::tools
