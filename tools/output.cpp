#include "tools/output.h"

#include <cstdio>
#include <nlohmann/json.hpp>

#include "core/base/printable.h"
#include "tools/os/system.h"

namespace scoria::tools {

void print_line(std::string_view line) { write_text(stdout, printable(line) + '\n'); }

void print_remark(std::string_view line) { write_text(stderr, "scoria: " + printable(line) + '\n'); }

void print_json(const Json& json) { std::puts(json.dump(2, ' ', true, Json::error_handler_t::replace).c_str()); }

std::string grouped(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string counted(uint64_t number, std::string_view noun) {
  const char* plural = noun.ends_with("s") || noun.ends_with("ch") ? "es" : "s";
  return grouped(number) + " " + std::string(noun) + (number == 1 ? "" : plural);
}

std::string decimal(double number, int digits) {
  char text[32];
  std::snprintf(text, sizeof text, "%.*g", digits, number);
  return text;
}

std::string byte_size(uint64_t bytes) {
  if (bytes < 1024) return counted(bytes, "byte");
  auto size = static_cast<double>(bytes) / 1024;
  const char* unit = "KMGT";
  for (; size >= 1000 && unit[1] != 0; ++unit) size /= 1024;
  return decimal(size, 3) + " " + *unit + "iB";
}

std::string padded(std::string text, size_t width) {
  text.resize(std::max(text.size() + 1, width), ' ');
  return text;
}

}  // namespace scoria::tools
