// The code of a shader's parts for one state of its images. Each is made when it is first called.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/base/hash.h"
#include "core/common/function_ref.h"
#include "shader_jit/abi/callable.h"
#include "shader_jit/cache/tiered_code.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_state.h"

namespace scoria::jit {

// What the parts of one routine have in common. All of it must outlive them.
struct PartContext {
  std::span<const SetLayout> set_layouts;
  const ImagePlan* images = nullptr;  // of the whole shader
  ImageStateKey image_states;
  bool hot = false;
  CodeHome home;
  std::string name;
  bool eager = false;  // each part is compiled when it is first called
};

// The parts that one routine calls.
class PartTable {
 public:
  PartTable(const ir::Shader& caller, const PartContext& context);
  ~PartTable();

  // For Callable::parts.
  Callable* const* callables() const { return callables_.data(); }

  // Compiles the parts that are busy in `model`, a table of the same shader, or without one all of them. It stops
  // when `is_wanted` says so. Throws Error.
  void compile_like(const PartTable* model, FunctionRef<bool()> is_wanted);

 private:
  class Part;

  std::vector<std::unique_ptr<Part>> parts_;
  std::vector<Callable*> callables_;
};

}  // namespace scoria::jit
