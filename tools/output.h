// What the command prints, and how it spells numbers. Every line is made safe for a terminal on its way out.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "capture/event_json.h"

namespace scoria::tools {

using capture::Json;

enum class Style : uint8_t { Text, AsJson };

void print_line(std::string_view line = {});
// On standard error, after "scoria: ".
void print_remark(std::string_view line);
// As ASCII.
void print_json(const Json& json);

// Such as "1,200".
std::string grouped(uint64_t number);
// Such as "1 triangle" or "1,200 triangles".
std::string counted(uint64_t number, std::string_view noun);
// With up to `digits` significant digits.
std::string decimal(double number, int digits = 6);
// Such as "3.2 MiB".
std::string byte_size(uint64_t bytes);
std::string padded(std::string text, size_t width);

}  // namespace scoria::tools
