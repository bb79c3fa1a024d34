// Appends to one capture file, within its size limit. Each record is in the file when the call returns, so a program
// that crashes leaves a valid capture. All members are thread-safe, and none throws when the disk fails.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "capture/container.h"
#include "capture/events.h"
#include "core/base/hash.h"
#include "core/os/file.h"

namespace scoria::capture {

// Tables are cut into records of about this size.
inline constexpr size_t kChunkBytes = size_t{2} << 20;

// What is given up as the file fills, in that order, so that the rest says as much as it can.
enum class Tier : uint8_t { Inputs, Fragments, Images, Events };

class Writer {
 public:
  // Makes the next "capture-N.scoria" in `folder`, and the folder. A failure is logged, and nothing is accepted.
  Writer(const std::string& folder, uint64_t limit_bytes);
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;

  bool accepts(Tier tier) const { return given_up_.load() <= static_cast<int>(tier); }

  void add(const Event& event);
  // Returns the number of the data record, which may be that of an earlier one with the same bytes.
  std::optional<uint32_t> add_rows(ByteSpan rows, size_t row_bytes, Tier tier) {
    return accepts(tier) ? add_rows(rows, row_bytes, tier, hash_rows(rows, row_bytes)) : std::nullopt;
  }
  // Rows that the file has are found even when their tier has been given up.
  std::optional<uint32_t> add_rows(ByteSpan rows, size_t row_bytes, Tier tier, const Hash128& hash);
  static Hash128 hash_rows(ByteSpan rows, size_t row_bytes) { return Hasher().add(row_bytes).add_range(rows).finish(); }

 private:
  bool append(ByteSpan record, Tier tier);
  bool write_record(ByteSpan record);

  std::mutex mutex_;
  std::string path_;
  File file_;
  uint64_t limit_bytes_;
  uint64_t length_ = kHeaderBytes;
  uint64_t input_bytes_ = 0;
  std::atomic<int> given_up_ = 0;  // how many tiers
  std::unordered_map<Hash128, uint32_t> data_;
};

// N of a name "capture-N.scoria", or 0.
uint32_t capture_number(std::string_view file_name);

}  // namespace scoria::capture
