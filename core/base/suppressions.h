// The file of findings that are not to be reported. docs/checks.md has its format.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace scoria {

// A check's name and some facts, each with its key. In a rule they are patterns, in which `*` stands for any text.
struct Signature {
  std::string check;
  std::vector<std::pair<std::string, std::string>> facts = {};

  // As a line of the file, which matches what has these facts.
  std::string line() const;
};

inline constexpr std::string_view kSuppressionsHeader = "version 1";

class Suppressions {
 public:
  Suppressions() = default;
  // Lines that are wrong are left out, and all are for a version that is too new.
  explicit Suppressions(std::string_view text);

  // Such as "line 3: ...".
  const std::vector<std::string>& complaints() const { return complaints_; }
  // A key may come several times in `finding`, and then any of its values will do.
  bool matches(const Signature& finding) const;

 private:
  std::vector<Signature> rules_;
  std::vector<std::string> complaints_;
};

}  // namespace scoria
