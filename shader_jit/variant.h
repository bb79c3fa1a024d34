// A shader's routine for one state. Private to shader_jit.
#pragma once

#include <atomic>
#include <cstring>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "shader_jit/lowered_shader.h"
#include "shader_jit/parts/part_code.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {

// `key` points to the bytes of the stage's key.
using Generator = void (*)(const Stage& stage, const void* key);

// What a Variant is asked for by, beside the stage's key.
struct ImageChoice {
  ImageStateKey states;
  uint32_t hot = 0;
  uint32_t skips_holes = 0;
};

class Variant final : public Routine {
 public:
  // Unless it is `specialised`, its code suits any images.
  Variant(const LoweredShader& lowered, CodeHome home, Generator generator, std::span<const std::byte> key,
          const ImageChoice& images, bool specialised);

  bool matches(std::span<const std::byte> key, const ImageChoice& images) const {
    return std::memcmp(key.data(), key_.data(), key.size()) == 0 && std::memcmp(&images, &images_, sizeof images) == 0;
  }

  bool ready() const override { return ready_.load(std::memory_order_acquire); }
  void prepare() override;
  void compile() override;
  bool is_compiled() const override { return ready() && code_->is_compiled(); }
  void compile_to_replace(const Routine& model) override;
  std::string assembly() const override;

  // Whether work has asked for it, and not only a guess.
  bool is_used() const { return used_.load(std::memory_order_relaxed); }
  // For a job in the background: compiles it with all its parts, for as long as nothing else needs the worker.
  void compile_on_a_guess() noexcept;

 private:
  void emit(const ImageStateKey& inlined, Val args) const;
  void make_code(bool eager);
  void compile_like(const Variant* model, FunctionRef<bool()> is_wanted) noexcept;
  bool is_orphaned() const { return context_.home.owner.use_count() <= 1; }

  const LoweredShader& lowered_;
  Generator generator_;
  std::vector<std::byte> key_;
  ImageChoice images_;
  PartContext context_;
  std::mutex mutex_;
  std::atomic<bool> ready_ = false;
  std::atomic<bool> requested_ = false;
  std::atomic<bool> used_ = false;
  std::unique_ptr<PartTable> parts_;
  std::unique_ptr<TieredCode> code_;
};

}  // namespace scoria::jit
