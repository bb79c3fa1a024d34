#include "icd/observers/checks/print_format.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <optional>

namespace scoria::icd {
namespace {

constexpr std::string_view kFloatConversions = "aAeEfFgG";
constexpr size_t kMaxDigits = 2;  // of a width or precision

struct Specifier {
  std::string options;  // flags, width and precision
  char conversion = 0;
  size_t length = 0;
};

// `text` follows a '%'. The argument tells its own size and components, so those in the format are only skipped.
std::optional<Specifier> parse(std::string_view text) {
  size_t end = 0;
  const auto skip = [&](std::string_view characters, size_t most) {
    const size_t start = end;
    while (end < text.size() && end - start < most && characters.find(text[end]) != std::string_view::npos) ++end;
    return end != start;
  };
  skip("-+ #0", 5);
  skip("0123456789", kMaxDigits);
  if (skip(".", 1)) skip("0123456789", kMaxDigits);
  Specifier specifier = {.options = std::string(text.substr(0, end))};
  if (skip("v", 1) && !skip("234", 1)) return std::nullopt;
  skip("lh", 2);
  if (!skip("diuoxXpaAeEfFgG", 1)) return std::nullopt;
  specifier.conversion = text[end - 1];
  specifier.length = end;
  return specifier;
}

// Numbers read the same whatever locale the application has chosen.
std::string with_plain_point(std::string number) {
  std::array<char, 16> half{};
  const auto size = static_cast<size_t>(std::snprintf(half.data(), half.size(), "%.1f", 0.5));
  const std::string_view point(&half[1], size - 2);
  if (const size_t at = number.find(point); at != std::string::npos) number.replace(at, point.size(), ".");
  return number;
}

// A conversion for the other kind of number reads the same bits, as on a GPU.
std::string format_number(const Specifier& specifier, uint64_t bits, bool wide) {
  std::array<char, 512> text{};
  const std::string start = "%" + specifier.options;
  const char conversion = specifier.conversion;
  if (kFloatConversions.find(conversion) != std::string_view::npos) {
    const double number = wide ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<uint32_t>(bits));
    std::snprintf(text.data(), text.size(), (start + conversion).c_str(), number);
    return with_plain_point(text.data());
  }
  if (conversion == 'd' || conversion == 'i') {
    const long long number = wide ? static_cast<int64_t>(bits) : static_cast<int32_t>(bits);
    std::snprintf(text.data(), text.size(), (start + "lld").c_str(), number);
  } else {
    const std::string format = conversion == 'p' ? "0x" + start + "llx" : start + "ll" + conversion;
    std::snprintf(text.data(), text.size(), format.c_str(), static_cast<unsigned long long>(bits));
  }
  return text.data();
}

}  // namespace

std::string format_print(std::string_view format, std::string_view types, std::span<const uint32_t> words) {
  std::string text;
  while (!format.empty()) {
    const char next = format[0];
    format.remove_prefix(1);
    const std::optional<Specifier> specifier = next == '%' && !types.empty() ? parse(format) : std::nullopt;
    if (!specifier) {
      if (next == '%' && format.starts_with('%')) format.remove_prefix(1);
      text += next;
      continue;
    }
    const bool wide = types[0] == 'l' || types[0] == 'd';
    for (char component = '0'; component < types[1]; ++component) {
      if (component != '0') text += ", ";
      text += format_number(*specifier, wide ? uint64_t{words[1]} << 32 | words[0] : words[0], wide);
      words = words.subspan(wide ? 2 : 1);
    }
    types.remove_prefix(2);
    format.remove_prefix(specifier->length);
  }
  return text;
}

}  // namespace scoria::icd
