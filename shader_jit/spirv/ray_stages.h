// The ray-tracing stages: their built-ins, payloads and attributes, and the instructions that call other shaders.
#pragma once

#include <map>

#include "shader_jit/spirv/ray_family.h"

namespace scoria::spirv {

class RayStages : public RayFamily {
 public:
  using RayFamily::RayFamily;

  bool lower();
  // Before any variable: keeps the start of private memory for the jit::RayFrame.
  void begin();
  // Places a payload, callable data or hit attributes, and returns their offset.
  uint32_t declare(Root& root, const TypeInfo& type, spv::StorageClass storage);
  // None if it is not one of theirs.
  std::optional<Expr> system_value(spv::BuiltIn which, uint32_t component);
  // The I64 address of the data in the shader's record.
  Expr record_address();

 private:
  Scalars read_builtin(spv::BuiltIn which);
  void pass_payload(size_t index);
  void request(jit::RayCall call);
  void lower_report();

  std::map<spv::BuiltIn, Scalars> builtins_;  // as last read
};

}  // namespace scoria::spirv
