// Reads a capture from bytes. It is safe on any bytes: what it returns is consistent, and all else is a FormatError.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "capture/container.h"
#include "capture/events.h"
#include "core/common/function_ref.h"
#include "core/format/format.h"

namespace scoria::capture {

inline constexpr uint32_t kMaxCoordinate = 65536;

// Where the columns that this release knows lie in a row, in bytes.
struct FragmentLayout {
  uint32_t row_bytes = 0;
  uint32_t x = 0, y = 0, layer = 0, sample = 0, fate = 0, flags = 0, instance = 0, primitive = 0, depth = 0;
  struct Target {
    std::optional<uint32_t> output;  // colour attachments only
    uint32_t after = 0;
  };
  std::vector<Target> attachments;
};

struct ShapeLayout {
  uint32_t row_bytes = 0;
  uint32_t flags = 0, corners = 0, layer = 0, points = 0;
};

// A pass with its draws and clears, in order. A program that died within it left no end.
struct Pass {
  const PassBegin* begin = nullptr;
  const PassEnd* end = nullptr;
  std::vector<const Event*> steps;
  FragmentLayout fragments;
  ShapeLayout shapes;
};

// The format that an Image names, or null. Only formats with uncompressed texels in one plane count.
const FormatInfo* find_format(std::string_view name);

class Capture {
 public:
  // `file` must outlive the capture. Data records are unpacked, and so checked, only when they are asked for.
  explicit Capture(ByteSpan file);
  Capture(const Capture&) = delete;
  Capture& operator=(const Capture&) = delete;

  const Start& start() const { return std::get<Start>(events_.front()); }
  std::span<const Event> events() const { return events_; }
  std::span<const Pass> passes() const { return passes_; }
  std::span<const Record> data() const { return data_; }
  // Any id that an event of this capture holds is valid.
  const Pass& pass(uint32_t id) const { return passes_[id - 1]; }
  const State& state(uint32_t id) const { return *states_[id - 1]; }
  const Shader& shader(uint32_t id) const { return *shaders_[id - 1]; }
  const Content& content(uint32_t id) const { return *contents_[id - 1]; }
  const Binding& binding(uint32_t id) const { return *bindings_[id - 1]; }
  // By id, less one.
  std::span<const Draw* const> draws() const { return draws_; }
  std::span<const Dispatch* const> dispatches() const { return dispatches_; }
  std::span<const Transfer* const> transfers() const { return transfers_; }

  Bytes read_table(const Table& table, uint32_t row_bytes) const;
  // A buffer's bytes, or an image's texels. Empty if they were left out.
  Bytes read(const Content& content) const;
  // Calls `visit` with the bytes of each row.
  void for_each_row(const Table& table, uint32_t row_bytes, FunctionRef<void(const uint8_t* row)> visit) const;
  // The texels of all samples of one pixel; empty if the image was left out, or has no such pixel.
  Bytes read_pixel(const Image& image, uint32_t x, uint32_t y, uint32_t layer) const;

 private:
  class Checker;

  std::vector<Event> events_;
  std::vector<Record> data_;
  std::vector<Pass> passes_;
  std::vector<const State*> states_;
  std::vector<const Shader*> shaders_;
  std::vector<const Content*> contents_;
  std::vector<const Binding*> bindings_;
  std::vector<const Draw*> draws_;
  std::vector<const Dispatch*> dispatches_;
  std::vector<const Transfer*> transfers_;
};

inline bool contains(const Box& box, uint32_t x, uint32_t y) {
  return x >= box[0] && x - box[0] < box[2] && y >= box[1] && y - box[1] < box[3];
}

}  // namespace scoria::capture
