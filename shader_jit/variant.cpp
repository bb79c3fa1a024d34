#include "shader_jit/variant.h"

#include <algorithm>

#include "core/base/log.h"
#include "core/tasks/background.h"
#include "shader_jit/abi/compile_options.h"
#include "shader_jit/cache/compile_clock.h"
#include "shader_jit/codegen/module.h"
#include "shader_jit/parts/part_routine.h"
#include "shader_jit/texel/texel_emitter.h"

namespace scoria::jit {
namespace {

// The heat that repays a second compile of a shader of kTypicalWeight: four 1080p frames of blocks, or this many
// microseconds of dispatches.
constexpr uint64_t kBlocksWorthARoutine = 500'000;
constexpr uint64_t kTimeWorthARoutine = 200'000;
constexpr uint64_t kTypicalWeight = 1000;

std::string assembly_of_parts(const ir::Shader& caller, std::span<const SetLayout> set_layouts) {
  std::string text;
  for (const std::shared_ptr<const ir::Shader>& part : caller.parts) {
    const ImagePlan plan(*part, set_layouts);
    const auto body = [&](Val frame) {
      TexelEmitter images(plan, {});
      emit_part_routine(*part, set_layouts, images, frame);
    };
    Listings listings;
    compile_routine(compile_options().target, body, &listings);
    text += "\n# A part of the shader.\n" + listings.assembly + assembly_of_parts(*part, set_layouts);
  }
  return text;
}

}  // namespace

Variant::Variant(const LoweredShader& lowered, CodeHome home, Generator generator, std::span<const std::byte> key,
                 const ImageChoice& images, bool specialised)
    : lowered_(lowered),
      generator_(generator),
      key_(key.begin(), key.end()),
      images_(images),
      context_{lowered.set_layouts, &lowered.images, specialised ? images.states : ImageStateKey(),
               images.hot != 0,     std::move(home), lowered.name} {
  const uint64_t typical =
      lowered.info.stage == VK_SHADER_STAGE_COMPUTE_BIT ? kTimeWorthARoutine : kBlocksWorthARoutine;
  hot_at_ = typical * std::max<uint64_t>(lowered.weight, kTypicalWeight) / kTypicalWeight;
}

void Variant::emit(const ImageStateKey& inlined, Val args) const {
  TexelEmitter images(lowered_.own_images, inlined);
  generator_({lowered_.shader, lowered_.set_layouts, images, args}, key_.data());
}

std::string Variant::assembly() const {
  Listings listings;
  compile_routine(compile_options().target, [this](Val args) { emit({}, args); }, &listings);
  return listings.assembly + assembly_of_parts(lowered_.shader, lowered_.set_layouts);
}

void Variant::make_code(bool eager) {
  const std::lock_guard lock(mutex_);
  if (code_) return;
  const Compiling compiling;
  const ImageStateKey inlined =
      lowered_.own_images.choose_inlined(lowered_.images, context_.image_states, context_.hot);
  const Hash128 hash = Hasher().add(lowered_.hash).add_range(key_).add(inlined).finish();
  const auto body = [this, inlined](Val args) { emit(inlined, args); };
  context_.eager = eager;
  parts_ = std::make_unique<PartTable>(lowered_.shader, context_);
  naming_errors(lowered_.info.stage, lowered_.info.id,
                [&] { code_ = std::make_unique<TieredCode>(hash, lowered_.name, context_.home, body, eager); });
  code_->parts = parts_->callables();
  entry_ = code_.get();
}

void Variant::prepare() {
  if (ready()) return;
  used_ = true;
  make_code(false);
  ready_.store(true, std::memory_order_release);
}

void Variant::compile() {
  if (!ready()) make_code(true);
  code_->compile();
  ready_.store(true, std::memory_order_release);
}

// Nothing waits for this. After a failure, the routine that runs already goes on.
void Variant::compile_like(const Variant* model, FunctionRef<bool()> is_wanted) noexcept {
  try {
    make_code(false);
    code_->compile();
    parts_->compile_like(model != nullptr ? model->parts_.get() : nullptr, is_wanted);
    if (code_->is_compiled()) ready_.store(true, std::memory_order_release);
  } catch (const std::exception& error) {
    log_message(LogLevel::Info, "%s is not compiled ahead: %s", lowered_.name.c_str(), error.what());
  }
}

// SCORIA_COMPILE=always and the checks want each routine at a fixed point of the work.
void Variant::compile_to_replace(const Routine& model) {
  if (ready() || requested_.exchange(true)) return;
  if (compile_policy() != CompilePolicy::WhenHot) return prepare();
  const auto job = [this, first = static_cast<const Variant*>(&model)] {
    compile_like(first, [this] { return !is_orphaned(); });
  };
  if (run_for(context_.home.owner, Priority::Improve, job)) return;
  compile_like(static_cast<const Variant*>(&model), [] { return true; });
}

void Variant::compile_on_a_guess() noexcept {
  if (!ready()) compile_like(nullptr, [this] { return !is_orphaned() && !workers_are_wanted(); });
}

}  // namespace scoria::jit
