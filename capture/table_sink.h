// Collects the rows of one table from several threads, and hands them to the writer a chunk at a time.
#pragma once

#include <mutex>
#include <optional>

#include "capture/writer.h"

namespace scoria::capture {

class TableSink {
 public:
  TableSink(Writer& writer, size_t row_bytes, Tier tier) : writer_(writer), row_bytes_(row_bytes), tier_(tier) {}

  // Rows keep the order in which the calls took their turns.
  void append(ByteSpan rows);
  // After the last append(). Empty if the size limit cut the table short. The sink can then take another table.
  std::optional<Table> finish();

 private:
  void write_chunk(std::unique_lock<std::mutex>& lock);

  Writer& writer_;
  size_t row_bytes_;
  Tier tier_;
  std::mutex mutex_;
  Bytes waiting_;
  Table table_;
  bool complete_ = true;
};

}  // namespace scoria::capture
