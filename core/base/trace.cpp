#include "core/base/trace.h"

#include <cctype>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "core/base/log.h"
#include "core/base/printable.h"
#include "core/base/settings.h"
#include "core/os/file.h"
#include "core/os/process.h"
#include "core/os/thread.h"

namespace scoria {
namespace {

constexpr std::string_view kHeader = R"({"otherData":{"format":"scoria-trace","version":1},"traceEvents":[)";
constexpr std::string_view kTrailer = "\n]}\n";
constexpr uint64_t kMaxFileBytes = uint64_t{1} << 30;
// Bounds the memory of a submission with millions of draws.
constexpr size_t kMaxBufferedSpans = size_t{1} << 18;

struct Span {
  TraceEvent event;
  std::string label;
  uint64_t start;
  uint64_t end;
  int64_t thread;
};

std::string quoted(std::string_view text) {
  std::string result = "\"";
  for (const char c : text)
    result += std::isprint(static_cast<unsigned char>(c)) != 0 && c != '"' && c != '\\' ? c : '_';
  return result + '"';
}

// Without printf, whose decimal point follows the application's locale.
std::string microseconds(uint64_t nanoseconds) {
  return std::to_string(nanoseconds / 1000) + '.' + std::to_string(1000 + nanoseconds % 1000).substr(1);
}

class TraceFile {
 public:
  bool open(std::string path) {
    if (const size_t place = path.find("%p"); place != std::string::npos)
      path.replace(place, 2, std::to_string(process_));
    file_ = File(path, File::Mode::Replace);
    if (!file_.is_open()) {
      log_message(LogLevel::Error, "SCORIA_TRACE: cannot create %s: %s", path.c_str(), std::strerror(errno));
      return false;
    }
    append(std::string(kHeader) + R"({"ph":"M","name":"process_name","pid":)" + std::to_string(process_) +
           R"(,"args":{"name":"Scoria"}})");
    return file_.is_open();
  }

  void add(const TraceEvent& event, uint64_t start, uint64_t end, std::string_view label) {
    thread_local int64_t thread = 0;
    const std::lock_guard lock(mutex_);
    if (!file_.is_open()) return;
    if (thread == 0) name_track(thread = thread_id(), thread_name().data());
    spans_.push_back({event, std::string(label), start, end, event.track != 0 ? event.track : thread});
    if (spans_.size() >= kMaxBufferedSpans) write_spans();
  }

  uint32_t add_track(const char* name) {
    const std::lock_guard lock(mutex_);
    name_track(++last_track_, name);
    return last_track_;
  }

  void flush() {
    const std::lock_guard lock(mutex_);
    if (file_.is_open()) write_spans();
  }

 private:
  std::string start_of_event(const char* phase, std::string_view name, int64_t thread) const {
    return std::string(",\n{\"ph\":\"") + phase + R"(","name":)" + quoted(name) +
           ",\"pid\":" + std::to_string(process_) + ",\"tid\":" + std::to_string(thread);
  }

  void name_track(int64_t thread, const char* name) {
    text_ += start_of_event("M", "thread_name", thread) + R"(,"args":{"name":)" + quoted(name) + "}}";
  }

  void write_spans() {
    for (const Span& span : spans_) {
      text_ += start_of_event("X", span.label.empty() ? span.event.name : span.label, span.thread);
      text_ += ",\"cat\":" + quoted(span.event.category) + ",\"ts\":" + microseconds(span.start);
      text_ += ",\"dur\":" + microseconds(span.end - span.start) + ",\"args\":{";
      for (const TraceEvent::Count& count : span.event.counts) {
        if (count.name == nullptr) break;
        text_ += (text_.back() == '{' ? "" : ",") + quoted(count.name) + ':' + std::to_string(count.value);
      }
      for (const TraceEvent::Count& shader : span.event.shaders) {
        if (shader.name == nullptr) continue;
        text_ += (text_.back() == '{' ? "" : ",") + quoted(shader.name) + ':' + quoted(hex_id(shader.value));
      }
      text_ += "}}";
    }
    spans_.clear();
    append(std::exchange(text_, {}));
  }

  // Overwrites the trailer of the last call.
  void append(std::string text) {
    const uint64_t end = size_ + text.size();
    if (end > kMaxFileBytes) return stop("the file has reached 1 GiB");
    text += kTrailer;
    if (!write_at_end(text)) return stop(std::strerror(errno));
    size_ = end;
  }

  bool write_at_end(std::string_view text) const { return file_.write_at(size_, std::as_bytes(std::span(text))); }

  void stop(const char* reason) {
    const bool whole = size_ != 0 && file_.truncate(size_) && write_at_end(kTrailer);
    log_message(LogLevel::Warn, "SCORIA_TRACE: the trace %s: %s", whole ? "ends here" : "cannot be written", reason);
    file_ = File();
  }

  const int64_t process_ = process_id();
  std::mutex mutex_;
  File file_;
  uint64_t size_ = 0;               // without the trailer
  uint32_t last_track_ = 1u << 30;  // above any thread's id
  std::vector<Span> spans_;
  std::string text_;
};

// Never destroyed: a queue may still run while the process exits.
TraceFile& trace_file() {
  static auto* const file = new TraceFile;
  return *file;
}

// A trace is not worth the failure of what it traces.
template <typename Action>
void tolerate_failure(const Action& action) noexcept {
  try {
    action();
  } catch (const std::exception& error) {
    log_message(LogLevel::Warn, "SCORIA_TRACE: events are lost: %s", error.what());
  }
}

}  // namespace

bool open_trace() noexcept {
  bool opened = false;
  tolerate_failure([&] { opened = !settings().trace_file.empty() && trace_file().open(settings().trace_file); });
  return opened;
}

uint64_t trace_clock() noexcept {
  return static_cast<uint64_t>(std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count());
}

void add_to_trace(const TraceEvent& event, uint64_t start, std::string_view label) noexcept {
  tolerate_failure([&] { trace_file().add(event, start, trace_clock(), label); });
}

uint32_t new_trace_track(const char* name) noexcept {
  uint32_t track = 0;
  tolerate_failure([&] { track = trace_file().add_track(name); });
  return track;
}

void flush_trace() noexcept {
  if (tracing()) tolerate_failure([] { trace_file().flush(); });
}

}  // namespace scoria
