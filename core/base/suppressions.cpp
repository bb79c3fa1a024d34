#include "core/base/suppressions.h"

#include <algorithm>
#include <optional>

#include "core/base/printable.h"
#include "core/base/wildcards.h"

namespace scoria {
namespace {

constexpr std::string_view kKeys[] = {"stage",   "shader", "variable", "file", "line",
                                      "command", "label",  "object",   "rule", "message"};
constexpr std::string_view kBlanks = " \t\r";

// Blanks part them, except within double quotes. None if a quote does not end.
std::optional<std::vector<std::string>> words_of(std::string_view line) {
  std::vector<std::string> words;
  bool is_quoted = false;
  bool is_in_word = false;
  for (const char c : line) {
    if (!is_quoted && kBlanks.find(c) != std::string_view::npos) {
      is_in_word = false;
      continue;
    }
    if (c == '#' && !is_in_word) break;
    if (!std::exchange(is_in_word, true)) words.emplace_back();
    c == '"' ? void(is_quoted = !is_quoted) : words.back().push_back(c);
  }
  return is_quoted ? std::nullopt : std::optional(words);
}

// Returns what is wrong, if anything is.
std::string read_rule(const std::vector<std::string>& words, Signature& rule) {
  rule.check = words[0];
  if (rule.check.empty() || rule.check.find_first_not_of("abcdefghijklmnopqrstuvwxyz-*") != std::string::npos) {
    return quote(rule.check) + " is not the name of a check";
  }
  for (size_t i = 1; i < words.size(); ++i) {
    const size_t sign = words[i].find('=');
    if (sign == std::string::npos) return quote(words[i]) + " is not of the form KEY=PATTERN";
    const std::string key = words[i].substr(0, sign);
    if (std::ranges::count(kKeys, key) == 0) return quote(key) + " is not a key";
    rule.facts.emplace_back(key, words[i].substr(sign + 1));
  }
  return {};
}

}  // namespace

std::string Signature::line() const {
  std::string text = check;
  for (auto [key, value] : facts) {
    std::ranges::replace_if(
        value,
        [](char c) { return c == '"' || static_cast<unsigned char>(c) < ' ' || static_cast<unsigned char>(c) > '~'; },
        '*');
    text += " " + key + "=" + (value.find_first_of(" #") != std::string::npos ? '"' + value + '"' : value);
  }
  return text;
}

Suppressions::Suppressions(std::string_view text) {
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  if (text.find('\0') != std::string_view::npos) {
    complaints_.emplace_back("it is not UTF-8 text");
    return;
  }
  if (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  for (size_t number = 1; !text.empty(); ++number) {
    const size_t end = std::min(text.find_first_of("\r\n"), text.size());
    const std::optional words = words_of(text.substr(0, end));
    text.remove_prefix(std::min(end + (text.substr(end).starts_with("\r\n") ? 2 : 1), text.size()));
    const auto complain = [&](const std::string& what) {
      complaints_.push_back("line " + std::to_string(number) + ": " + what);
    };
    if (!words) {
      complain("a quote does not end");
    } else if (!words->empty() && words->front() == "version") {
      if (words->size() == 2 && words->back() == "1") continue;
      complain("this release reads only version 1");
      rules_.clear();
      return;
    } else if (Signature rule; !words->empty()) {
      const std::string wrong = read_rule(*words, rule);
      wrong.empty() ? rules_.push_back(std::move(rule)) : complain(wrong);
    }
  }
}

bool Suppressions::matches(const Signature& finding) const {
  const auto holds = [&](const auto& wanted) {
    return std::ranges::any_of(finding.facts, [&](const auto& fact) {
      return fact.first == wanted.first && fits(wanted.second, fact.second);
    });
  };
  return std::ranges::any_of(rules_, [&](const Signature& rule) {
    return fits(rule.check, finding.check) && std::ranges::all_of(rule.facts, holds);
  });
}

}  // namespace scoria
