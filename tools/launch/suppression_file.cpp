#include "tools/launch/suppression_file.h"

#include <algorithm>
#include <set>

#include "core/base/suppressions.h"
#include "tools/exit_code.h"

namespace scoria::tools {

std::string read_suppressions(const fs::path& path) {
  const std::vector<uint8_t> bytes = read_file(path);
  std::string text(bytes.begin(), bytes.end());
  if (const Suppressions suppressions(text); !suppressions.complaints().empty()) {
    throw Failure(kBadFile, path.string() + ": " + suppressions.complaints()[0]);
  }
  return text;
}

size_t add_suppressions(const fs::path& path, std::span<const std::string> lines) {
  std::error_code ignored;
  const bool exists = fs::exists(path, ignored);
  std::string text = exists ? read_suppressions(path) : std::string(kSuppressionsHeader) + '\n';
  std::set<std::string> missing(lines.begin(), lines.end());
  missing.erase("");
  for (size_t at = 0; at < text.size();) {
    const size_t end = std::min(text.find_first_of("\r\n", at), text.size());
    missing.erase(text.substr(at, end - at));
    at = end + 1;
  }
  if (exists && missing.empty()) return 0;
  const char* const line_end = text.find("\r\n") != std::string::npos ? "\r\n" : "\n";
  if (!text.empty() && !text.ends_with('\n')) text += line_end;
  for (const std::string& line : missing) text += line + line_end;
  write_file(path, text);
  return missing.size();
}

}  // namespace scoria::tools
