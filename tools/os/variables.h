// The environment, which the programs that this one starts inherit.
#pragma once

#include <string>
#include <vector>

namespace scoria::tools {

// Empty if it is not set.
std::string variable(const char* name);
void set_variable(const char* name, const std::string& value);
void unset_variable(const char* name);
std::vector<std::string> variable_names();

// What stands between the paths in a variable such as PATH.
char list_separator();
// The parts that are not empty.
std::vector<std::string> split(const std::string& text, char separator);
void prepend_to_list(const char* name, const std::string& path);

}  // namespace scoria::tools
