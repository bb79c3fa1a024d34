// Makes text that a program supplied safe to show on a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace scoria {

// Control characters, the marks that reorder text, and bytes that are not UTF-8 become \n, \t or \xNN.
std::string printable(std::string_view text);

// printable(), in double quotes.
std::string quote(std::string_view text);

// Eight hexadecimal digits, as a shader's id is shown everywhere.
std::string hex_id(uint32_t id);

}  // namespace scoria
