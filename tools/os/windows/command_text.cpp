#include "tools/os/windows/command_text.h"

#include "tools/exit_code.h"

namespace scoria::tools {
namespace {

// Backslashes count only before a quote, where each pair stands for one.
std::string quoted(const std::string& word) {
  std::string text = "\"";
  size_t backslashes = 0;
  for (const char letter : word) {
    if (letter == '"') text.append(backslashes + 1, '\\');
    backslashes = letter == '\\' ? backslashes + 1 : 0;
    text += letter;
  }
  return text.append(backslashes, '\\') + '"';
}

std::string joined(std::span<const std::string> words, const char* special) {
  std::string line;
  for (const std::string& word : words) {
    if (!line.empty()) line += ' ';
    line += word.empty() || word.find_first_of(special) != std::string::npos ? quoted(word) : word;
  }
  return line;
}

}  // namespace

std::string command_text(std::span<const std::string> words) { return joined(words, " \t\n\v\"*?"); }

std::string batch_text(std::span<const std::string> words) {
  for (const std::string& word : words) {
    if (word.find_first_of("\"%\r\n") == std::string::npos) continue;
    throw Failure(kCannotRun, "a batch file cannot be given a quote, a percent sign or a new line, as in " + word);
  }
  // The switches turn off what the registry may add, and `!`, and make it strip only the outer quotes.
  return "cmd.exe /d /v:off /s /c \"" + joined(words, " \t\v&|<>^(),;=*?") + '"';
}

}  // namespace scoria::tools
