// The manual page, the shell completions and the end of --help, all made from the command line's own declaration.
#pragma once

#include <string>
#include <vector>

namespace scoria::tools {

struct OptionHelp {
  std::vector<std::string> names;  // with their dashes; none for a positional argument
  std::string value;               // such as "DIR"; empty for a flag
  std::vector<std::string> choices;
  std::string description;
  bool required = false;
};

struct CommandHelp {
  std::string name;
  std::string description;
  std::vector<OptionHelp> options;
  bool runs_program = false;
};

std::string help_footer();
std::string manual_page(const std::vector<CommandHelp>& commands);
// `shell` is "bash", "zsh" or "fish".
std::string completion_script(const std::string& shell, const std::vector<CommandHelp>& commands);

}  // namespace scoria::tools
