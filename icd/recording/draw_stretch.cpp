#include "icd/recording/draw_stretch.h"

#include <algorithm>
#include <bit>

#include "icd/recording/command_state.h"
#include "pipeline/vertex_draw.h"
#include "pipeline/worker.h"

namespace scoria::icd {
namespace {

class WorkerReplay final : public Replay {
 public:
  WorkerReplay(CommandState& state, pipeline::Worker& worker) : Replay(state), worker_(worker) {}

  void draw(const pipeline::Draw& draw) override {
    DrawState& graphics = state().graphics;
    if (graphics.dirty & pipeline::dirty::kFixedFunction) graphics.settle();
    pipeline::run_vertex_draw(worker_, graphics, draw);
  }

 private:
  pipeline::Worker& worker_;
};

struct StretchWork {
  CommandState state;
  const Command* first;

  void operator()(pipeline::Worker& worker) const {
    worker.linker.forget();
    StretchWork rest = *this;
    WorkerReplay replay(rest.state, worker);
    for (; rest.first != nullptr; rest.first = rest.first->next) {
      if (worker.must_pause()) return worker.defer([rest, &worker] { rest(worker); });
      rest.first->run(*rest.first, replay);
    }
  }
};

}  // namespace

bool enqueue_stretch(const DrawStretch& stretch, Replay& queue, pipeline::Pass& pass) {
  CommandState& state = queue.state();
  if (state.discarding || state.graphics.feedback.active || !pass.admit_unlinked(state.graphics.shaders)) return false;
  const StretchWork work{state, stretch.first};
  // Each pipeline and shader that the stretch binds is among its settings.
  for (const Command* setting : stretch.settings) {
    const uint32_t dirty = std::exchange(state.graphics.dirty, 0);
    setting->run(*setting, queue);
    const bool binds = (state.graphics.dirty & pipeline::dirty::kShaders) != 0;
    state.graphics.dirty |= dirty;
    if (binds && !pass.admit_unlinked(state.graphics.shaders)) {
      state = work.state;
      return false;
    }
  }
  const size_t views = std::max(std::popcount(pass.targets().view_mask), 1);
  pass.enqueue(views * pipeline::estimate_draws(stretch.draws, stretch.vertices), work);
  return true;
}

}  // namespace scoria::icd
