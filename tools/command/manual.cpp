#include "tools/command/manual.h"

#include <sstream>

#include "core/base/settings.h"
#include "tools/exit_code.h"
#include "tools/output.h"

namespace scoria::tools {
namespace {

constexpr size_t kHelpWidth = 100;

std::string wrapped(const std::string& text, size_t indent) {
  std::istringstream words(text);
  std::string result;
  std::string line;
  for (std::string word; words >> word;) {
    if (!line.empty() && indent + line.size() + word.size() >= kHelpWidth) {
      result += std::string(indent, ' ') + line + '\n';
      line.clear();
    }
    line += (line.empty() ? "" : " ") + word;
  }
  return result + std::string(indent, ' ') + line + '\n';
}

std::string describe(const SettingInfo& setting) {
  return std::string(setting.description) + " Takes " + setting.values + ". Default: " + setting.default_value + ".";
}

std::string joined(const std::vector<std::string>& words, const char* separator) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : separator) + word;
  return text;
}

// Puts a backslash before each of `special`.
std::string escaped(const std::string& text, std::string_view special) {
  std::string result;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string roff(const std::string& text) { return escaped(text, "-\\"); }

std::string paragraph(const std::string& heading, const std::string& text) {
  return ".TP\n" + heading + "\n\\&" + roff(text) + "\n";
}

std::string manual_section(const CommandHelp& command) {
  std::string usage = "scoria " + command.name;
  std::string options;
  for (const OptionHelp& option : command.options) {
    const std::string value = option.choices.empty() ? option.value : joined(option.choices, "|");
    if (option.names.empty()) usage += option.required ? " " + value : " [" + value + "]";
    options += paragraph(
        "\\fB" + roff(joined(option.names, ", ")) + (option.names.empty() ? "" : " ") + "\\fI" + roff(value) + "\\fR",
        option.description);
  }
  if (command.runs_program) usage += " [OPTIONS] -- PROGRAM [ARGUMENTS]";
  return ".SS " + roff(usage) + "\n" + roff(command.description) + "\n" + options;
}

std::string bash_script(const std::vector<CommandHelp>& commands) {
  std::string names;
  std::string words;
  std::string values;
  for (const CommandHelp& command : commands) {
    names += command.name + " ";
    std::string flags = "--help";
    std::string choices;
    for (const OptionHelp& option : command.options) {
      if (option.names.empty()) choices = joined(option.choices, " ");
      for (const std::string& name : option.names) {
        flags += " " + name;
        if (option.value.empty()) continue;
        values += "    " + command.name + ":" + name + ") flags='' choices='" + joined(option.choices, " ") +
                  "' action=file ;;\n";
      }
    }
    words += "    " + command.name + ") flags='" + flags + "' choices='" + choices + "'" +
             (command.runs_program ? " action=command" : "") + " ;;\n";
  }
  return R"(# Bash completion for scoria.
_scoria() {
  local word=${COMP_WORDS[COMP_CWORD]} flags='--help --version' choices=')" +
         names + R"(' action=file i
  ((COMP_CWORD == 1)) || case ${COMP_WORDS[1]} in
)" + words +
         R"(  esac
  case ${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD - 1]} in
)" + values +
         R"(  esac
  for ((i = 2; i < COMP_CWORD; i++)); do
    [[ ${COMP_WORDS[i]} == -- ]] || continue
    flags='' choices=''
    ((i + 1 == COMP_CWORD)) || action=file
  done
  if [[ $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$flags" -- "$word")
  elif [[ -n $choices ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
  else
    mapfile -t COMPREPLY < <(compgen -A "$action" -- "$word")
  fi
}
complete -o filenames -F _scoria scoria
)";
}

std::string first_sentence(const std::string& text) {
  return text.substr(0, std::min(text.find(". "), text.rfind('.')));
}

std::string zsh_script(const std::vector<CommandHelp>& commands) {
  const auto summary = [](const std::string& text) { return escaped(first_sentence(text), "\"$`[]:"); };
  std::string names;
  std::string cases;
  for (const CommandHelp& command : commands) {
    names += "  \"" + command.name + ":" + summary(command.description) + "\"\n";
    cases += "  " + command.name + ") _arguments -S";
    for (const OptionHelp& option : command.options) {
      const std::string action = option.choices.empty() ? "_files" : "(" + joined(option.choices, " ") + ")";
      const std::string value = option.value.empty() ? "" : ":" + option.value + ":" + action;
      if (option.names.empty()) cases += " \\\n    \"" + value + '"';
      for (const std::string& name : option.names)
        cases += " \\\n    \"" + name + "[" + summary(option.description) + "]" + value + '"';
    }
    cases += command.runs_program ? " \\\n    '*::program:_normal' ;;\n" : " ;;\n";
  }
  return "#compdef scoria\nlocal -a subcommands=(\n" + names +
         ")\nif ((CURRENT == 2)); then\n  _describe command subcommands\n  return\nfi\nshift "
         "words\n((CURRENT--))\ncase $words[1] in\n" +
         cases + "esac\n";
}

std::string fish_script(const std::vector<CommandHelp>& commands) {
  const auto summary = [](const std::string& text) { return " -d '" + escaped(first_sentence(text), "'\\") + "'\n"; };
  std::string script = "# Fish completion for scoria.\n";
  for (const CommandHelp& command : commands) {
    script += "complete -c scoria -f -n __fish_use_subcommand -a " + command.name + summary(command.description);
    for (const OptionHelp& option : command.options) {
      if (option.names.empty() && option.choices.empty()) continue;
      script += "complete -c scoria -n '__fish_seen_subcommand_from " + command.name + "'";
      for (const std::string& name : option.names)
        script += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
      if (!option.names.empty() && !option.value.empty()) script += " -r";
      if (!option.choices.empty()) script += " -f -a '" + joined(option.choices, " ") + "'";
      script += summary(option.description);
    }
  }
  return script;
}

}  // namespace

std::string help_footer() {
  std::string text = "Settings, which the driver reads from the environment:\n";
  for (const SettingInfo& setting : setting_table())
    text += "  " + std::string(setting.name) + "\n" + wrapped(describe(setting), 6);
  text += "\nExit codes (run and capture pass on the program's own, and its signals):\n";
  for (const ExitCodeInfo& exit : kExitCodes) text += "  " + padded(std::to_string(exit.code), 5) + exit.meaning + "\n";
  return text + "\n`scoria COMMAND --help` describes a command.";
}

std::string manual_page(const std::vector<CommandHelp>& commands) {
  std::string page = R"(.TH SCORIA 1 "" "Scoria )" SCORIA_VERSION R"("
.nh
.ad l
.SH NAME
scoria \- run, check and capture Vulkan programs on a CPU driver
.SH SYNOPSIS
.B scoria
.I COMMAND
.RI [ OPTIONS ]
.br
.BR "scoria \-\-help" " | " \-\-version
.SH DESCRIPTION
Scoria is a Vulkan driver that renders on the CPU.
This command runs unchanged programs on it, and says why their pictures are wrong.
.SH COMMANDS
)";
  for (const CommandHelp& command : commands) page += manual_section(command);
  page += ".SH ENVIRONMENT\n";
  for (const SettingInfo& setting : setting_table())
    page += paragraph(std::string(".B ") + setting.name, describe(setting));
  page += ".SH EXIT STATUS\n.B run\nand\n.B capture\npass on the program's own exit status and signals. Otherwise:\n";
  for (const ExitCodeInfo& exit : kExitCodes) page += paragraph(".B " + std::to_string(exit.code), exit.meaning);
  return page + R"(.SH EXAMPLES
.nf
scoria run \-\-check \-\- ctest
scoria capture \-\-frames 10 \-\-report cube.html \-\- vkcube \-\-c 10
scoria pixel scoria\-capture 250 250
scoria diff \-\-tolerance 2 \-\-heat\-map heat.png golden.png new.png
.fi
)";
}

std::string completion_script(const std::string& shell, const std::vector<CommandHelp>& commands) {
  return shell == "bash" ? bash_script(commands) : shell == "zsh" ? zsh_script(commands) : fish_script(commands);
}

}  // namespace scoria::tools
