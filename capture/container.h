// The bytes of a capture file: a header, then records that each carry a checksum. docs/capture-format.md is the
// specification, and what it says of version 1 never changes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace scoria::capture {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

inline constexpr uint32_t kFormatVersion = 1;
inline constexpr size_t kHeaderBytes = 24;
inline constexpr size_t kRecordHeadBytes = 20;
inline constexpr size_t kMaxRecordBytes = size_t{16} << 20;  // of a payload, stored or unpacked
inline constexpr std::string_view kEventRecord = "EVNT";
inline constexpr std::string_view kDataRecord = "DATA";

// What is wrong with a capture, in one line for the user.
class FormatError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A record whose checksum is right. It points into the file.
struct Record {
  std::string_view kind;
  size_t offset = 0;  // in the file, for messages
  bool deflated = false;
  uint32_t size = 0;  // once unpacked
  ByteSpan stored;
};

// `length` counts the header and the complete records.
Bytes make_header(uint64_t length);
Bytes make_record(std::string_view kind, ByteSpan payload);
// A zlib stream. `level` runs from 1, the fastest, to 9.
Bytes deflate_bytes(ByteSpan bytes, int level);

// These throw FormatError.
std::vector<Record> split_records(ByteSpan file);
Bytes unpack(const Record& record);

// A table is stored a byte of its rows at a time, as differences from the row before, which deflate packs well.
Bytes rows_to_planes(ByteSpan rows, size_t row_bytes);
Bytes planes_to_rows(ByteSpan planes, size_t row_bytes);

}  // namespace scoria::capture
