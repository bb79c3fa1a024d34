// Watches one queue for SCORIA_CHECK and SCORIA_TIMEOUT: gives each draw and dispatch its Watch, gathers what the
// workers find and print, and publishes it as a submit ends.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "core/common/function_ref.h"
#include "icd/observers/checks/deadline.h"
#include "icd/observers/checks/device_checks.h"
#include "icd/recording/command_state.h"
#include "shader_jit/abi/watch.h"

namespace scoria::icd {

class Executor;
class Inspector;

// What neighbouring draws have in common.
struct DrawScope {
  DrawPlace place;
  Robustness robustness;
};

struct DrawWatch : jit::Watch {
  Inspector* inspector = nullptr;
  std::shared_ptr<const DrawScope> scope;
  Position position;
  uint64_t sequence = 0;                             // rises with each
  VkShaderStageFlags rasterized_stage = 0;           // whose positions are rasterized, if any are
  uint32_t set_bytes[jit::kMaxDescriptorSets] = {};  // UINT32_MAX: as many as its layout says

  DrawPlace place() const;
};

// Of the invocations that meet one place, the least is described, whichever worker comes first.
using Order = std::array<uint64_t, 3>;

class Inspector {
 public:
  Inspector(Executor& executor, DeviceChecks& checks);

  // The one that watches the calling thread's submit, if any.
  static Inspector* current();
  const Robustness& device_robustness() const { return checks_.robustness(); }

  // These are for the queue's thread.
  void begin_submit();
  // Throws Error if the submit has run out of time.
  void end_submit();
  // After a failure.
  void abandon() noexcept;
  // Before a draw or dispatch: gives the bound sets their Watch.
  const DrawWatch& begin_action(Action action);
  // No work is in progress.
  void forget_actions() { watches_.clear(); }
  size_t open_actions() const { return watches_.size(); }
  void publish();
  // A finding about the command in progress, which is published once for each `kind` of fault, pipeline and labels.
  void note_command(Action action, uint64_t kind, Finding finding, uint64_t count = 1);
  // The same for the draw or dispatch that would come next.
  void note_next_command(Action action, uint64_t kind, Finding finding);

  bool expired() const { return deadline_.expired().load(std::memory_order_relaxed) != 0; }
  void throw_if_expired() const;

  // These are for any thread.
  void note(uint64_t id, const Order& order, uint64_t count, FunctionRef<Finding()> describe);
  void note_print(const DrawWatch& watch, const Order& order, ShaderPlace shader, std::string text);
  void note_overrun(const DrawWatch& watch, ShaderPlace shader, bool in_loop);

 private:
  struct Entry {
    Order order{};
    Finding finding;
    uint64_t count = 0;  // since it was last published
    bool published = false;
  };
  struct Printed {
    Order order;
    std::shared_ptr<const DrawScope> scope;
    Position position;
    ShaderPlace shader;
    std::string text;
  };
  struct Overrun {
    ShaderPlace shader;
    DrawPlace place;
    bool in_loop;
  };

  const std::shared_ptr<const DrawScope>& current_scope(Action action);
  void measure_sets(const jit::BoundSets& sets, DrawWatch& watch) const;
  void note_at(const Position& position, Action action, uint64_t kind, Finding finding, uint64_t count);
  void publish_prints(std::vector<Printed> prints) const;
  void report_timeout();

  Executor& executor_;
  DeviceChecks& checks_;
  Deadline deadline_;
  std::deque<DrawWatch> watches_;
  uint64_t sequence_ = 0;
  std::shared_ptr<const DrawScope> scope_;
  BoundObjects scope_objects_;
  uint64_t scope_labels_ = 0;

  std::mutex mutex_;
  std::unordered_map<uint64_t, Entry> entries_;
  std::vector<uint64_t> pending_;  // the entries that have a count
  std::vector<Printed> prints_;
  std::optional<Overrun> overrun_;
};

}  // namespace scoria::icd
