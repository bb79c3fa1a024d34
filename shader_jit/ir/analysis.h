// How each value of a shader varies across the lanes of a subgroup, and where its control flow diverges.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

struct ValueInfo {
  Shape shape = Shape::Varying;
  // Uniform, and the same for the whole draw or dispatch. Its operands are invariant too and it has no side effect, so
  // it can be computed before the shader starts, wherever it stands. Never true of control or its results, nor of a
  // load through a physical address.
  bool invariant = false;
  // If: the condition is not uniform.
  // Break: some lanes that are still running inside the target may not take it. When false it can be a plain jump.
  // Block: some Break to it is divergent, so lanes reach its end at different times.
  // Loop: some Break out of it is divergent within the loop, so lanes leave in different iterations.
  bool divergent = false;
  // If, Block, Loop: a Break to a Block further out may take some lanes from inside it while others go on to its end
  // (for a Loop: to the next iteration).
  bool loses_lanes = false;
  int32_t stride = 0;
};

// What the stage knows of its inputs. The default is all varying.
struct StageShapes {
  // Set shape, stride and invariant.
  std::array<ValueInfo, kBuiltinCount> builtins;
  // LoadInput with uniform operands is uniform, as when one vector works on one patch.
  bool uniform_inputs = false;
  // The same, for inputs of the second record only.
  bool uniform_second_record = false;

  ValueInfo& operator[](Builtin builtin) { return builtins[static_cast<size_t>(builtin)]; }
};

// Indexed by Value. A Load or image instruction has the shape of its results. A Load with uniform operands is uniform
// except from Space::Private; of the image instructions only the size, level and sample queries can be. Atomics are
// varying. Ballot, BroadcastFirst, a whole-subgroup Reduce and a Shuffle from a uniform lane are uniform. A Descriptor
// without kNonUniform has the shape of its index.
std::vector<ValueInfo> analyse(const Shader& shader, const StageShapes& stage);

}  // namespace scoria::ir
