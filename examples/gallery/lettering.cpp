#include "examples/gallery/lettering.h"

namespace gallery {
namespace {

constexpr std::string_view kLetters = "0123456789ACDEFGHIJLNOPRSTY";
constexpr size_t kLettersPerBand = 14;
constexpr std::string_view kRows[] = {
    ".###. ..#.. .###. ####. #...# ##### .###. ##### .###. .###. .###. .#### ####. #####",
    "#...# .##.. #...# ....# #...# #.... #.... ....# #...# #...# #...# #.... #...# #....",
    "#...# ..#.. ....# ....# #...# #.... #.... ....# #...# #...# #...# #.... #...# #....",
    "#...# ..#.. ...#. .###. ##### ####. ####. ...#. .###. .#### ##### #.... #...# ####.",
    "#...# ..#.. ..#.. ....# ....# ....# #...# ..#.. #...# ....# #...# #.... #...# #....",
    "#...# ..#.. .#... ....# ....# ....# #...# ..#.. #...# ....# #...# #.... #...# #....",
    ".###. .###. ##### ####. ....# ####. .###. ..#.. .###. .###. #...# .#### ####. #####",

    "##### .#### #...# .###. ....# #.... #...# .###. ####. ####. .#### ##### #...#",
    "#.... #.... #...# ..#.. ....# #.... ##..# #...# #...# #...# #.... ..#.. #...#",
    "#.... #.... #...# ..#.. ....# #.... #.#.# #...# #...# #...# #.... ..#.. .#.#.",
    "####. #..## ##### ..#.. ....# #.... #..## #...# ####. ####. .###. ..#.. ..#..",
    "#.... #...# #...# ..#.. ....# #.... #...# #...# #.... #..#. ....# ..#.. ..#..",
    "#.... #...# #...# ..#.. #...# #.... #...# #...# #.... #...# ....# ..#.. ..#..",
    "#.... .#### #...# .###. .###. ##### #...# .###. #.... #...# ####. ..#.. ..#..",
};

}  // namespace

std::vector<std::array<int, 2>> ink_of(std::string_view text) {
  std::vector<std::array<int, 2>> ink;
  int left = 0;
  for (const char character : text) {
    const size_t letter = kLetters.find(character);
    for (int cell = 0; letter != std::string_view::npos && cell < 35; ++cell) {
      const std::string_view row = kRows[letter / kLettersPerBand * 7 + cell / 5];
      if (row[letter % kLettersPerBand * kLetterAdvance + cell % 5] == '#') ink.push_back({left + cell % 5, cell / 5});
    }
    left += kLetterAdvance;
  }
  return ink;
}

}  // namespace gallery
