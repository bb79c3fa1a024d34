// Formats what debugPrintfEXT is given.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace scoria::icd {

// `types` is as in ir::Inspection, and `words` holds the arguments. Safe on any format: a specifier that is unknown, or
// has no argument, stays as text.
std::string format_print(std::string_view format, std::string_view types, std::span<const uint32_t> words);

}  // namespace scoria::icd
