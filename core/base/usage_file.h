// The file that SCORIA_USAGE names, by which `scoria run` learns how far a program came with the driver.
#pragma once

#include <string_view>

namespace scoria {

// The first word of each line. A refusal is followed by a space and the reason.
inline constexpr std::string_view kUsageInstance = "instance";
inline constexpr std::string_view kUsageDevice = "device";
inline constexpr std::string_view kUsageRefusal = "refused";

// Does nothing without the setting, or if the file cannot be written.
void note_usage(std::string_view word, std::string_view reason = {}) noexcept;

}  // namespace scoria
