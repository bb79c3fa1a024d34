// The code of a shader's parts for one state of its images. Each is made when it is first called.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/base/hash.h"
#include "shader_jit/abi/callable.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/texel/image_state.h"

namespace scoria::jit {

class CodeStore;

// What the parts of one routine have in common. All of it must outlive them.
struct PartContext {
  std::span<const SetLayout> set_layouts;
  const ImagePlan* images = nullptr;  // of the whole shader
  ImageStateKey image_states;
  bool hot = false;
  CodeStore* store = nullptr;
  std::string name;
};

// The parts that one routine calls.
class PartTable {
 public:
  PartTable(const ir::Shader& caller, const PartContext& context);
  ~PartTable();

  // For Callable::parts.
  Callable* const* callables() const { return callables_.data(); }

 private:
  class Part;

  std::vector<std::unique_ptr<Part>> parts_;
  std::vector<Callable*> callables_;
};

}  // namespace scoria::jit
