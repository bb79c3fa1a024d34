// What recorded commands act on.
#pragma once

#include <cstdint>
#include <span>

namespace scoria::pipeline {
struct Draw;
}

namespace scoria::icd {

class Executor;
struct CommandState;

// A queue's executor, or a worker that runs one stretch of draws.
class Replay {
 public:
  CommandState& state() { return state_; }
  const CommandState& state() const { return state_; }
  virtual void draw(const pipeline::Draw& draw) = 0;

 protected:
  explicit Replay(CommandState& state) : state_(state) {}
  ~Replay() = default;

 private:
  CommandState& state_;
};

struct Command {
  void (*run)(const Command& command, Replay& replay);
  Command* next = nullptr;
  bool lasts = false;  // it sets state that no later command of its stretch sets again

  static void run_list(const Command* first, Replay& replay) {
    for (const Command* command = first; command; command = command->next) command->run(*command, replay);
  }
};

// Consecutive commands that only set state and make small draws. A worker can run them from a copy of the state, while
// the queue goes on after just the settings that last.
struct DrawStretch {
  const Command* first;
  std::span<const Command* const> settings;
  uint32_t draws;
  uint32_t vertices;
};

}  // namespace scoria::icd
