#include "tools/report/page_data.h"

#include <algorithm>

#include "core/tasks/scheduler.h"

namespace scoria::tools {
namespace {

using capture::Bytes;
using capture::ByteSpan;

// Smaller pieces share a pack: they compress better together, and the page inflates fewer streams.
constexpr size_t kOwnPackBytes = size_t{64} << 10;
constexpr size_t kSharedPackBytes = size_t{4} << 20;
constexpr size_t kWorthMeasuring = 256;
constexpr int kPackLevel = 6;
// For its element, or its entry in the list of places.
constexpr uint64_t kOwnPackCost = 48;
constexpr uint64_t kPlaceCost = 8;

void seal(Piece& piece) {
  piece.cost = piece.size = piece.bytes.size();
  piece.stands_alone = piece.size >= kOwnPackBytes;
  if (piece.size >= kWorthMeasuring) {
    Bytes packed = capture::deflate_bytes(piece.bytes, piece.stands_alone ? kPackLevel : 1);
    piece.cost = packed.size();
    if (piece.stands_alone) piece.bytes = std::move(packed);
    piece.bytes.shrink_to_fit();
  }
  piece.cost += piece.stands_alone ? kOwnPackCost : kPlaceCost;
}

}  // namespace

Piece::Piece(std::span<const ByteSpan> planes) : rows(planes.empty() ? 0 : planes[0].size()), bytes(2 * planes.size()) {
  for (size_t i = 0; i < planes.size() && rows != 0; ++i) {
    const bool varies = std::any_of(planes[i].begin() + 1, planes[i].end(), [](uint8_t step) { return step != 0; });
    bytes[2 * i] = varies ? 1 : 0;
    bytes[2 * i + 1] = planes[i][0];
    if (varies) bytes.insert(bytes.end(), planes[i].begin(), planes[i].end());
  }
  seal(*this);
}

Piece::Piece(std::string_view text) : bytes(text.begin(), text.end()) { seal(*this); }

uint32_t PageData::add(Piece piece) {
  pieces_.push_back(std::move(piece));
  return static_cast<uint32_t>(pieces_.size() - 1);
}

Pieces PageData::add_table(const capture::Table& table, uint32_t row_bytes) {
  Pieces pieces;
  std::vector<std::pair<uint32_t, uint32_t>> fresh;
  for (const uint32_t record : table) {
    const auto [entry, is_new] = records_.try_emplace({record, row_bytes});
    if (is_new) fresh.emplace_back(record, entry->second = add({}));
    pieces.push_back(entry->second);
  }
  parallel_for(static_cast<uint32_t>(fresh.size()), [&](uint32_t i, uint32_t) {
    const Bytes bytes = capture::unpack(capture_.data()[fresh[i].first]);
    const size_t rows = bytes.size() / row_bytes;
    std::vector<ByteSpan> planes(row_bytes);
    for (size_t plane = 0; plane < row_bytes; ++plane) planes[plane] = ByteSpan(bytes).subspan(plane * rows, rows);
    pieces_[fresh[i].second] = Piece(planes);
  });
  return pieces;
}

void PageData::offer(Pieces pieces, Worth worth, const char* noun, Pieces needs) {
  if (pieces.empty()) return;
  std::ranges::sort(pieces);
  pieces.erase(std::ranges::unique(pieces).begin(), pieces.end());
  uint64_t cost = 0;
  for (const uint32_t piece : pieces) cost += pieces_[piece].cost;
  offers_.push_back({std::move(pieces), worth, noun, std::move(needs), cost});
}

std::map<std::string, uint64_t> PageData::choose(uint64_t budget) {
  chosen_.assign(pieces_.size(), false);
  std::vector<uint32_t> order(offers_.size());
  for (uint32_t i = 0; i < order.size(); ++i) order[i] = i;
  std::ranges::sort(order, {}, [&](uint32_t i) { return std::tuple(offers_[i].worth, offers_[i].cost, i); });
  std::map<std::string, uint64_t> refused;
  for (const uint32_t i : order) {
    const Offer& offer = offers_[i];
    uint64_t cost = 0;
    for (const uint32_t piece : offer.pieces) cost += chosen_[piece] ? 0 : pieces_[piece].cost;
    if ((cost > budget && offer.worth != Worth::Asked) ||
        !std::ranges::all_of(offer.needs, [&](uint32_t piece) { return chosen_[piece]; }) ||
        std::ranges::any_of(offer.pieces, [&](uint32_t piece) { return pieces_[piece].cost == 0; })) {
      ++refused[offer.noun];
      continue;
    }
    budget -= std::min(budget, cost);
    for (const uint32_t piece : offer.pieces) chosen_[piece] = true;
  }
  return refused;
}

Json PageData::append_to(std::string& page) const {
  Json places = Json::array();
  uint32_t packs = 1;
  uint32_t shared_pack = 0;
  Bytes shared;
  const auto close_shared = [&] {
    append_element(page, "pack-" + std::to_string(shared_pack), capture::deflate_bytes(shared, kPackLevel));
    shared.clear();
    shared_pack = packs++;
  };
  for (size_t i = 0; i < pieces_.size(); ++i) {
    const Piece& piece = pieces_[i];
    if (!chosen_[i]) {
      places.push_back(nullptr);
    } else if (piece.stands_alone) {
      places.push_back({packs, -1, piece.size, piece.rows});
      append_element(page, "pack-" + std::to_string(packs++), piece.bytes);
    } else {
      places.push_back({shared_pack, shared.size(), piece.size, piece.rows});
      shared.insert(shared.end(), piece.bytes.begin(), piece.bytes.end());
      if (shared.size() >= kSharedPackBytes) close_shared();
    }
  }
  close_shared();
  return places;
}

void append_element(std::string& page, const std::string& id, ByteSpan bytes) {
  static constexpr char kDigits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  page += R"(<script type="text/plain" id=")" + id + "\">";
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const size_t count = std::min<size_t>(3, bytes.size() - at);
    uint32_t bits = 0;
    for (size_t i = 0; i < count; ++i) bits |= bytes[at + i] << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i) page += i <= count ? kDigits[bits >> (18 - 6 * i) & 63] : '=';
  }
  page += "</script>\n";
}

Bytes deflate_text(std::string_view text) {
  return capture::deflate_bytes({reinterpret_cast<const uint8_t*>(text.data()), text.size()}, kPackLevel);
}

}  // namespace scoria::tools
