#include "rasterizer/bin_set.h"

#include <algorithm>

#include "core/tasks/scheduler.h"
#include "rasterizer/line_stipple.h"

namespace scoria::raster {
namespace {

// The room that a tile's bin keeps from one pass to the next.
constexpr size_t kKeptRuns = 256;
// Appending fewer takes less time than calling other workers.
constexpr size_t kRunsWorthSharing = 2048;

}  // namespace

BinSet::BinSet(BlockPool& pool, uint32_t binners) : pool_(pool), binners_(binners) {}
BinSet::~BinSet() = default;

void BinSet::begin(const TileGrid& grid) {
  grid_ = grid;
  empty([](uint32_t) { return Kept::Nothing; });
}

Binner& BinSet::binner(uint32_t worker) {
  std::unique_ptr<Binner>& binner = binners_[worker];
  if (!binner) {
    binner = std::make_unique<Binner>(pool_);
    binner->reset(grid_);
  }
  return *binner;
}

void BinSet::append_group(std::span<const RunTickets* const> lists, uint32_t group) {
  for (const RunTickets* list : lists) {
    for (const auto& [run, tile] : list->of_group(group)) {
      std::vector<Run*>& bin = bins_[tile];
      if (bin.empty()) groups_[group].used_tiles.push_back(tile);
      bin.push_back(run);
    }
  }
}

void BinSet::append(std::span<const RunTickets* const> lists, float& stipple) {
  size_t runs = 0;
  for (const RunTickets* list : lists) {
    runs += list->starts[RunTickets::kGroups];
    if (list->tile_end > bins_.size()) bins_.resize(list->tile_end);
    for (const RunTicket& ticket : list->of_group(RunTickets::kGroups)) {
      stipple = join_stipple(*ticket.run->batch->stipple, stipple);
    }
  }
  if (runs >= kRunsWorthSharing) {
    return parallel_for(RunTickets::kGroups, [&](uint32_t group, uint32_t) { append_group(lists, group); });
  }
  for (uint32_t group = 0; group < RunTickets::kGroups; ++group) append_group(lists, group);
}

void BinSet::empty(KeptByWorker kept) {
  for (Group& group : groups_) {
    for (const uint32_t tile : group.used_tiles) {
      bins_[tile].clear();
      if (bins_[tile].capacity() > kKeptRuns) bins_[tile].shrink_to_fit();
    }
    group.used_tiles.clear();
  }
  for (uint32_t worker = 0; worker < binners_.size(); ++worker) {
    if (!binners_[worker]) continue;
    const Kept what = kept(worker);
    if (what == Kept::Nothing) binners_[worker]->reset(grid_);
    if (what == Kept::State) binners_[worker]->forget_runs();
  }
}

size_t BinSet::bytes_used() const {
  size_t total = 0;
  for (const auto& binner : binners_) total += binner ? binner->bytes_used() : 0;
  return total;
}

bool BinSet::needs_whole_tiles() const {
  return std::ranges::any_of(binners_, [](const auto& binner) { return binner && binner->needs_whole_tiles(); });
}

void BinSet::list_used_tiles(std::vector<uint32_t>& tiles) const {
  tiles.clear();
  for (const Group& group : groups_) tiles.insert(tiles.end(), group.used_tiles.begin(), group.used_tiles.end());
}

}  // namespace scoria::raster
