// The bulk of a report: pieces of tables and of text, of which as many go into the page as its size allows.
#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "capture/reader.h"
#include "tools/output.h"

namespace scoria::tools {

// Rows as the capture stores them, a plane of differences for each byte. First come two bytes for each plane: whether
// it varies, and its first value. Then come the planes that vary.
struct Piece {
  Piece() = default;  // one that was not worth making
  explicit Piece(std::span<const capture::ByteSpan> planes);
  explicit Piece(std::string_view text);

  uint64_t rows = 0;
  uint64_t size = 0;
  uint64_t cost = 0;          // in the page, before base64
  bool stands_alone = false;  // and is deflated; small pieces are deflated together
  capture::Bytes bytes;
};

using Pieces = std::vector<uint32_t>;

// In the order in which room is given. Within one, the cheapest goes first.
enum class Worth : uint8_t { Asked, Picture, Detail, Nicety };

class PageData {
 public:
  explicit PageData(const capture::Capture& capture) : capture_(capture) {}

  uint32_t add(Piece piece);
  Pieces add_text(std::string_view text) { return {add(Piece(text))}; }
  // A record that is in several tables becomes one piece.
  Pieces add_table(const capture::Table& table, uint32_t row_bytes);

  // The pieces go in together or not at all, and only if those that they need do. `noun` is for the list of omissions.
  void offer(Pieces pieces, Worth worth, const char* noun, Pieces needs = {});

  // Chooses, and returns how many offers of each noun were turned down.
  std::map<std::string, uint64_t> choose(uint64_t budget);
  // Appends the packs. Returns each piece's pack, offset, size and rows, or null if it is not there.
  Json append_to(std::string& page) const;

 private:
  struct Offer {
    Pieces pieces;
    Worth worth;
    const char* noun;
    Pieces needs;
    uint64_t cost;
  };

  const capture::Capture& capture_;
  std::vector<Piece> pieces_;
  std::vector<bool> chosen_;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> records_;
  std::vector<Offer> offers_;
};

// As base64, in an element that no browser runs or shows.
void append_element(std::string& page, const std::string& id, capture::ByteSpan bytes);
capture::Bytes deflate_text(std::string_view text);

}  // namespace scoria::tools
