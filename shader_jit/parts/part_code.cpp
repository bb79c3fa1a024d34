#include "shader_jit/parts/part_code.h"

#include <cstring>
#include <mutex>

#include "core/tasks/deferred_failure.h"
#include "shader_jit/emit/part_frame.h"
#include "shader_jit/parts/part_routine.h"
#include "shader_jit/texel/texel_emitter.h"

namespace scoria::jit {

// It stands in for its code until that is machine code, whose entry point it then takes.
class PartTable::Part : public Callable {
 public:
  Part(const ir::Shader& shader, const PartContext& context) : shader_(shader), context_(context) { function = run; }

  void compile_like(const Part* model, FunctionRef<bool()> is_wanted) {
    if (model != nullptr && !model->prepared_.load(std::memory_order_acquire)) return;
    {
      const std::lock_guard lock(mutex_);
      if (!code_) prepare(false);
    }
    if (model == nullptr || model->code_->is_busy()) code_->compile();
    inner_->compile_like(model != nullptr ? model->inner_.get() : nullptr, is_wanted);
  }

 private:
  // Generated code is the caller, so nothing is thrown.
  static void run(const void* frame, Callable* self) noexcept {
    auto& part = static_cast<Part&>(*self);
    if (!part.prepared_.load(std::memory_order_acquire) && !part.try_to_prepare()) {
      const PartFrame layout(part.shader_, part.shader_.reflection.lanes);
      std::memset(static_cast<std::byte*>(const_cast<void*>(frame)) + layout.results_begin(), 0,
                  layout.size() - layout.results_begin());
      return;
    }
    if (part.code_->is_compiled()) part.function.store(part.code_->function.load(), std::memory_order_release);
    (*part.code_)(frame);
  }

  // The work fails without the part.
  bool try_to_prepare() noexcept {
    if (has_deferred_failure()) return false;
    try {
      const std::lock_guard lock(mutex_);
      if (!code_) prepare(context_.eager);
      return true;
    } catch (...) {
      defer_current_exception();
      return false;
    }
  }

  void prepare(bool eager) {
    plan_ = ImagePlan(shader_, context_.set_layouts);
    states_ = plan_.choose_inlined(*context_.images, context_.image_states, context_.hot);
    inner_ = std::make_unique<PartTable>(shader_, context_);
    const auto body = [this](Val frame) {
      TexelEmitter images(plan_, states_);
      emit_part_routine(shader_, context_.set_layouts, images, frame);
    };
    const Hash128 key = Hasher().add(hash_part(shader_, context_.set_layouts)).add(states_).finish();
    code_ = std::make_unique<TieredCode>(key, context_.name + " part", context_.home, body, eager);
    parts = code_->parts = inner_->callables();
    prepared_.store(true, std::memory_order_release);
  }

  const ir::Shader& shader_;
  const PartContext& context_;
  std::mutex mutex_;
  std::atomic<bool> prepared_ = false;
  ImagePlan plan_;
  ImageStateKey states_;
  std::unique_ptr<PartTable> inner_;
  std::unique_ptr<TieredCode> code_;
};

PartTable::PartTable(const ir::Shader& caller, const PartContext& context) {
  for (const auto& part : caller.parts)
    callables_.push_back(parts_.emplace_back(std::make_unique<Part>(*part, context)).get());
}

PartTable::~PartTable() = default;

void PartTable::compile_like(const PartTable* model, FunctionRef<bool()> is_wanted) {
  for (size_t i = 0; i < parts_.size() && is_wanted(); ++i) {
    parts_[i]->compile_like(model != nullptr ? model->parts_[i].get() : nullptr, is_wanted);
  }
}

}  // namespace scoria::jit
