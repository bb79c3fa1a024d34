// One run from SPIR-V to IR: the families of instructions, and the table that gives each instruction to one of them.
#pragma once

#include "shader_jit/spirv/arithmetic.h"
#include "shader_jit/spirv/atomics.h"
#include "shader_jit/spirv/bfloat.h"
#include "shader_jit/spirv/composites.h"
#include "shader_jit/spirv/control_flow.h"
#include "shader_jit/spirv/cooperative_matrix.h"
#include "shader_jit/spirv/declarations.h"
#include "shader_jit/spirv/extended_instructions.h"
#include "shader_jit/spirv/float_modes.h"
#include "shader_jit/spirv/heaps.h"
#include "shader_jit/spirv/images.h"
#include "shader_jit/spirv/inspections.h"
#include "shader_jit/spirv/matrix_functions.h"
#include "shader_jit/spirv/memory.h"
#include "shader_jit/spirv/ray_queries.h"
#include "shader_jit/spirv/ray_stages.h"
#include "shader_jit/spirv/source_lines.h"
#include "shader_jit/spirv/stage_io.h"
#include "shader_jit/spirv/subgroups.h"

namespace scoria::spirv {

class Lowering {
  LoweringState& state_;

 public:
  explicit Lowering(LoweringState& state) : state_(state) {}

  void run();
  // These two take the current instruction. The second returns false if OpSpecConstantOp may not hold it.
  void lower_instruction();
  bool lower_constant_operation();

  Arithmetic arithmetic{*this, state_};
  Atomics atomics{*this, state_};
  BrainFloats bfloats{*this, state_};
  Composites composites{*this, state_};
  ControlFlow control_flow{*this, state_};
  Declarations declarations{*this, state_};
  ExtendedInstructions extended{*this, state_};
  FloatModes floats{*this, state_};
  Heaps heaps{*this, state_};
  Images images{*this, state_};
  Inspections inspections{*this, state_};
  SourceLines lines{*this, state_};
  CooperativeMatrices matrices{*this, state_};
  MatrixFunctions matrix_functions{*this, state_};
  Memory memory{*this, state_};
  RayQueries ray_queries{*this, state_};
  RayStages ray_stages{*this, state_};
  StageIo stage_io{*this, state_};
  Subgroups subgroups{*this, state_};
};

}  // namespace scoria::spirv
