// A font of 5 by 7 pixels, with the digits and the capitals that the topology chart needs.
#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace gallery {

constexpr int kLetterAdvance = 6;

// The column and row of each inked pixel. A character that the font lacks is a space.
std::vector<std::array<int, 2>> ink_of(std::string_view text);

}  // namespace gallery
