// Patterns in which `*` stands for any text.
#pragma once

#include <string_view>

namespace scoria {

inline bool fits(std::string_view pattern, std::string_view text) {
  const size_t star = pattern.find('*');
  if (star == std::string_view::npos) return pattern == text;
  if (!text.starts_with(pattern.substr(0, star))) return false;
  text.remove_prefix(star);
  for (pattern.remove_prefix(star + 1); pattern.find('*') != std::string_view::npos;) {
    const std::string_view part = pattern.substr(0, pattern.find('*'));
    const size_t at = text.find(part);
    if (at == std::string_view::npos) return false;
    text.remove_prefix(at + part.size());
    pattern.remove_prefix(part.size() + 1);
  }
  return text.ends_with(pattern);
}

}  // namespace scoria
