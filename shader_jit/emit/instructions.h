// Generates each instruction of a shader other than control.
#pragma once

#include <unordered_map>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/address_spaces.h"
#include "shader_jit/emit/body.h"
#include "shader_jit/emit/descriptors.h"
#include "shader_jit/emit/part_calls.h"
#include "shader_jit/emit/value_table.h"

namespace scoria::jit {

class InstructionEmitter {
 public:
  // `live` holds the lanes that are not helpers; it is absent when there can be no helpers.
  InstructionEmitter(const Body& body, ValueTable& values, const Subgroup& subgroup, Var live);

  // `mask` is the active lanes. It may be empty only for arithmetic and hoisted instructions.
  void emit(ir::Value value, Val mask);
  void end_root(ir::Value yield, Val mask) const { calls_.return_results(yield, mask); }
  // Whether the instruction is generated in the prologue.
  bool is_hoisted(ir::Value value) const { return hoisted_[value]; }

 private:
  void find_hoisted(ir::RegionId region);
  void check(ir::Value value, Val mask);
  Results generate(ir::Value value, Val mask);
  Val arithmetic(ir::Value value) const;
  Val builtin(ir::Builtin which) const;
  Val across_lanes(ir::Value value, Val mask) const;
  Val stage_interface(ir::Value value, Val mask) const;
  void call_ray_host(RayCall which, Val mask) const;
  void prepare_descriptor(ir::Value descriptor);
  Val without_holes(ir::Value value, const BufferRange& buffer, Val lanes) const;
  Results memory(ir::Value value, Val mask);
  Results image(ir::Value value, Val mask);
  // Runs `access` once for each distinct pair of array indices among the active lanes. `second` may be ir::kNone.
  Results for_each_descriptor(ir::Value first, ir::Value second, Val mask,
                              FunctionRef<Results(Val first_index, Val second_index, Val lanes)> access) const;
  Val without_helpers(Val mask) const { return live_.present() ? mask & live_.get() : mask; }

  const Body& body_;
  const ir::Shader& shader_;
  ValueTable& values_;
  Subgroup subgroup_;
  Var live_;
  Descriptors descriptors_;
  AddressSpaces spaces_;
  PartCalls calls_;
  std::vector<bool> hoisted_;
  // By Descriptor instruction, for the hoisted ones.
  std::unordered_map<ir::Value, BufferRange> buffers_;
  std::unordered_map<ir::Value, DescriptorUse> images_;
  Results last_results_;  // for the Extracts that follow
};

}  // namespace scoria::jit
