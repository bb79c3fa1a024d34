// Spans of time for SCORIA_TRACE, written as the JSON trace events that Perfetto opens.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace scoria {

// Whether SCORIA_TRACE names a file that could be created.
bool open_trace() noexcept;
inline bool tracing() {
  static const bool on = open_trace();
  return on;
}

// Categories and names are string literals.
struct TraceEvent {
  struct Count {
    const char* name = nullptr;
    uint64_t value = 0;
  };

  const char* category = nullptr;
  const char* name = nullptr;
  std::array<Count, 2> counts{};
  std::array<Count, 2> shaders{};  // by stage; their ids are written as messages give them
  uint32_t track = 0;              // from new_trace_track(), for a span that is not one thread's
};

// In nanoseconds.
uint64_t trace_clock() noexcept;
// Records a span of the calling thread that ends now. `label`, unless empty, is shown in place of the name.
void add_to_trace(const TraceEvent& event, uint64_t start, std::string_view label = {}) noexcept;
// For spans of which none overlaps another. `name` is a literal.
uint32_t new_trace_track(const char* name) noexcept;
// Writes out what has been recorded. The file is whole JSON after each call.
void flush_trace() noexcept;

// Records its own lifetime. With tracing off it costs one predictable branch.
class TraceSpan {
 public:
  // `label` must outlive the span.
  explicit TraceSpan(const TraceEvent& event, std::string_view label = {})
      : event_(event), label_(label), start_(tracing() ? trace_clock() : 0) {}
  ~TraceSpan() {
    if (start_ != 0) add_to_trace(event_, start_, label_);
  }
  TraceSpan(const TraceSpan&) = delete;
  TraceSpan& operator=(const TraceSpan&) = delete;

 private:
  TraceEvent event_;
  std::string_view label_;
  uint64_t start_;
};

}  // namespace scoria
