#include "capture/table_sink.h"

#include <algorithm>
#include <utility>

namespace scoria::capture {

void TableSink::append(ByteSpan rows) {
  const size_t chunk_bytes = kChunkBytes / row_bytes_ * row_bytes_;
  std::unique_lock lock(mutex_);
  while (!rows.empty() && complete_) {
    const ByteSpan part = rows.first(std::min(rows.size(), chunk_bytes - waiting_.size()));
    waiting_.insert(waiting_.end(), part.begin(), part.end());
    rows = rows.subspan(part.size());
    if (waiting_.size() == chunk_bytes) write_chunk(lock);
  }
}

// Other threads go on while this one compresses.
void TableSink::write_chunk(std::unique_lock<std::mutex>& lock) {
  const Bytes rows = std::exchange(waiting_, {});
  const size_t place = table_.size();
  table_.emplace_back();
  lock.unlock();
  const std::optional<uint32_t> number = writer_.add_rows(rows, row_bytes_, tier_);
  lock.lock();
  table_[place] = number.value_or(0);
  complete_ = complete_ && number.has_value();
}

std::optional<Table> TableSink::finish() {
  std::unique_lock lock(mutex_);
  if (!waiting_.empty()) write_chunk(lock);
  Table table = std::exchange(table_, {});
  if (std::exchange(complete_, true)) return table;
  return {};
}

}  // namespace scoria::capture
