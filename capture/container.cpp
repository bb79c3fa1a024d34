#include "capture/container.h"

#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <new>
#include <string>

namespace scoria::capture {
namespace {

constexpr uint8_t kMagic[8] = {0x89, 'S', 'C', 'O', 'R', 'I', 'A', '\n'};
// Setting deflate up takes longer than writing this many bytes as they are.
constexpr size_t kWorthDeflating = 512;
// No zlib stream unpacks to more than this many times its size.
constexpr uint64_t kMaxDeflateRatio = 1032;

struct Header {
  uint8_t magic[8];
  uint32_t version;
  uint32_t checksum;  // of `length`
  uint64_t length;
};

struct RecordHead {
  char kind[4];
  uint32_t encoding;  // 0: as it is, 1: a zlib stream
  uint32_t stored_size;
  uint32_t size;
  uint32_t checksum;  // of the fields above, then the stored bytes
};

static_assert(sizeof(Header) == kHeaderBytes && sizeof(RecordHead) == kRecordHeadBytes);

uint32_t checksum_of(uint64_t length) {
  return static_cast<uint32_t>(crc32_z(0, reinterpret_cast<const Bytef*>(&length), sizeof length));
}

uint32_t checksum_of(const RecordHead& head, ByteSpan stored) {
  const uLong start = crc32_z(0, reinterpret_cast<const Bytef*>(&head), offsetof(RecordHead, checksum));
  return static_cast<uint32_t>(stored.empty() ? start : crc32_z(start, stored.data(), stored.size()));
}

[[noreturn]] void damaged(size_t offset, const char* what) {
  throw FormatError("the capture is damaged: the record at byte " + std::to_string(offset) + " " + what);
}

uint64_t checked_length(ByteSpan file) {
  if (file.empty()) throw FormatError("the capture is empty");
  if (std::memcmp(file.data(), kMagic, std::min(file.size(), sizeof kMagic)) != 0) {
    throw FormatError("this is not a Scoria capture");
  }
  if (file.size() < kHeaderBytes) throw FormatError("the capture is truncated: it ends within its header");
  Header header;
  std::memcpy(&header, file.data(), sizeof header);
  if (header.version > kFormatVersion) {
    throw FormatError("the capture has format version " + std::to_string(header.version) +
                      ", and this release reads up to " + std::to_string(kFormatVersion) +
                      ": it is damaged, or needs a newer Scoria");
  }
  if (header.version == 0 || header.checksum != checksum_of(header.length) || header.length < kHeaderBytes) {
    throw FormatError("the capture is damaged: its header fails its checksum");
  }
  if (header.length > file.size()) {
    throw FormatError("the capture is truncated: it has " + std::to_string(file.size()) + " of its " +
                      std::to_string(header.length) + " bytes");
  }
  return header.length;
}

}  // namespace

Bytes make_header(uint64_t length) {
  Header header{{}, kFormatVersion, checksum_of(length), length};
  std::memcpy(header.magic, kMagic, sizeof kMagic);
  Bytes bytes(sizeof header);
  std::memcpy(bytes.data(), &header, sizeof header);
  return bytes;
}

Bytes deflate_bytes(ByteSpan bytes, int level) {
  uLongf size = compressBound(bytes.size());
  Bytes packed(size);
  if (compress2(packed.data(), &size, bytes.data(), bytes.size(), level) != Z_OK) throw std::bad_alloc();
  packed.resize(size);
  return packed;
}

Bytes make_record(std::string_view kind, ByteSpan payload) {
  const Bytes packed = payload.size() >= kWorthDeflating ? deflate_bytes(payload, Z_BEST_SPEED) : Bytes();
  const bool deflated = !packed.empty() && packed.size() < payload.size();
  const ByteSpan stored = deflated ? ByteSpan(packed) : payload;
  RecordHead head{{}, deflated ? 1u : 0u, static_cast<uint32_t>(stored.size()), static_cast<uint32_t>(payload.size())};
  kind.copy(head.kind, sizeof head.kind);
  head.checksum = checksum_of(head, stored);
  Bytes bytes(sizeof head + stored.size());
  std::memcpy(bytes.data(), &head, sizeof head);
  std::ranges::copy(stored, bytes.begin() + sizeof head);
  return bytes;
}

std::vector<Record> split_records(ByteSpan file) {
  // What follows the length is a record that its writer did not live to finish.
  file = file.first(checked_length(file));
  std::vector<Record> records;
  for (size_t offset = kHeaderBytes; offset != file.size();) {
    const ByteSpan rest = file.subspan(offset);
    if (rest.size() < kRecordHeadBytes) damaged(offset, "runs past the end");
    RecordHead head;
    std::memcpy(&head, rest.data(), sizeof head);
    if (head.stored_size > rest.size() - sizeof head) damaged(offset, "runs past the end");
    const ByteSpan stored = rest.subspan(sizeof head, head.stored_size);
    if (head.checksum != checksum_of(head, stored)) damaged(offset, "fails its checksum");
    if (head.encoding > 1) damaged(offset, "has an unknown encoding");
    const bool possible =
        head.encoding == 0 ? head.size == head.stored_size : head.size <= head.stored_size * kMaxDeflateRatio;
    if (!possible || head.size > kMaxRecordBytes) damaged(offset, "has an impossible size");
    const std::string_view kind(reinterpret_cast<const char*>(rest.data()), sizeof head.kind);
    records.push_back({kind, offset, head.encoding == 1, head.size, stored});
    offset += sizeof head + stored.size();
  }
  return records;
}

Bytes unpack(const Record& record) {
  if (!record.deflated) return {record.stored.begin(), record.stored.end()};
  Bytes bytes(record.size);
  uLongf size = bytes.size();
  uLong consumed = record.stored.size();
  const int result = uncompress2(bytes.data(), &size, record.stored.data(), &consumed);
  if (result == Z_MEM_ERROR) throw std::bad_alloc();
  if (result != Z_OK || size != bytes.size() || consumed != record.stored.size()) {
    damaged(record.offset, "does not unpack to its size");
  }
  return bytes;
}

// Both go through the rows in stretches that stay in cache while each of their bytes is visited.
constexpr size_t kStretchRows = 512;

Bytes rows_to_planes(ByteSpan rows, size_t row_bytes) {
  const size_t count = rows.size() / row_bytes;
  Bytes planes(count * row_bytes);
  for (size_t first = 0; first < count; first += kStretchRows) {
    const size_t end = std::min(count, first + kStretchRows);
    for (size_t byte = 0; byte < row_bytes; ++byte) {
      const uint8_t* from = rows.data() + byte;
      uint8_t* to = planes.data() + byte * count;
      uint8_t previous = first == 0 ? 0 : from[(first - 1) * row_bytes];
      for (size_t row = first; row < end; ++row) {
        const uint8_t value = from[row * row_bytes];
        to[row] = static_cast<uint8_t>(value - previous);
        previous = value;
      }
    }
  }
  return planes;
}

Bytes planes_to_rows(ByteSpan planes, size_t row_bytes) {
  const size_t count = planes.size() / row_bytes;
  Bytes rows(count * row_bytes);
  for (size_t first = 0; first < count; first += kStretchRows) {
    const size_t end = std::min(count, first + kStretchRows);
    for (size_t byte = 0; byte < row_bytes; ++byte) {
      const uint8_t* from = planes.data() + byte * count;
      uint8_t* to = rows.data() + byte;
      uint8_t value = first == 0 ? 0 : to[(first - 1) * row_bytes];
      for (size_t row = first; row < end; ++row) to[row * row_bytes] = value += from[row];
    }
  }
  return rows;
}

}  // namespace scoria::capture
