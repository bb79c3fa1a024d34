// The capture of this process: which frames and submits it takes, and the file that all queues write to.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>

#include "capture/snapshots.h"
#include "capture/writer.h"
#include "core/base/settings.h"
#include "core/common/function_ref.h"
#include "core/image/surface.h"

namespace scoria::capture {

// All members are thread-safe.
class Session {
 public:
  // Null while SCORIA_CAPTURE is off.
  static Session* get();

  explicit Session(const Settings& settings);

  // Counts a submit, and returns its frame and number if it is to be captured. writer() and snapshots() are then valid.
  std::optional<Origin> begin_submit();
  // Ends a frame.
  void present(const Surface& surface);

  Writer& writer() { return *writer_; }

  Snapshots& snapshots() { return *snapshots_; }

  // These number what they write, and return the number. A state, binding or shader is written only once.
  uint32_t add(PassBegin pass);
  uint32_t add(Draw draw);
  uint32_t add(Dispatch dispatch);
  uint32_t add(Transfer transfer);
  uint32_t add(State state);
  uint32_t add(Binding binding);
  uint32_t add_shader(const Hash128& key, FunctionRef<Shader()> describe);

 private:
  bool open_writer();
  template <typename Kind>
  uint32_t add_next(Kind& event, uint32_t& count);
  template <typename Kind>
  uint32_t add_once(Kind& event, std::unordered_map<Hash128, uint32_t>& known);

  std::string folder_;
  uint64_t limit_bytes_;
  NumberRange frames_;
  NumberRange submits_;

  std::mutex mutex_;
  std::unique_ptr<Writer> writer_;  // made with the first thing to write
  std::unique_ptr<Snapshots> snapshots_;
  uint64_t frame_ = 1;
  uint64_t submit_ = 0;
  uint32_t passes_ = 0;
  uint32_t draws_ = 0;
  uint32_t dispatches_ = 0;
  uint32_t transfers_ = 0;
  std::unordered_map<Hash128, uint32_t> bindings_;
  std::unordered_map<Hash128, uint32_t> states_;
  std::unordered_map<Hash128, uint32_t> shaders_;
};

}  // namespace scoria::capture
