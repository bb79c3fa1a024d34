// Maps each scalar of an Input or Output variable to a slot or a built-in, and records what it declares.
#pragma once

#include <cstdint>
#include <vector>

#include "shader_jit/ir/reflection.h"
#include "shader_jit/spirv/types.h"

namespace scoria::spirv {

struct InterfaceCell {
  enum class Place : uint8_t { Slot, SystemValue, BuiltinOutput };

  Place place = Place::Slot;
  ir::Type type = ir::Type::Void;
  bool is_signed = false;
  bool second_record = false;
  uint8_t stream = 0;
  uint16_t slot = 0;
  uint16_t component = 0;  // SystemValue, BuiltinOutput: which scalar of the built-in
  spv::BuiltIn system_value = {};
  ir::BuiltinOutput output = {};
};

struct InterfaceLayout {
  bool arrayed = false;  // by vertex or primitive; the cells are those of one element
  std::vector<InterfaceCell> cells;
};

// `reflection` has the stage; `captures` says that the shader has the Xfb execution mode.
InterfaceLayout lay_out_interface(const Module& module, Id variable, const TypeInfo& type, bool is_output,
                                  bool captures, ir::Reflection& reflection);

// Whether the variable, or the first member of its block, has the decoration.
bool variable_has(const Module& module, Id variable, const TypeInfo& type, spv::Decoration kind);

}  // namespace scoria::spirv
