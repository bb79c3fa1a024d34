#include "shader_jit/spirv/lower.h"

#include <algorithm>
#include <string>
#include <utility>

#include "core/cpu/float_mode.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/spirv/lowering.h"
#include "shader_jit/spirv/requirements.h"

namespace scoria::spirv {

ir::Shader lower(std::span<const uint32_t> words, const Options& options) {
  const FloatMode mode;
  Instruction current;
  std::string missing;
  try {
    const Module module(words, current);
    // What a module lacks may be for another of its entry points. It is then named only if this one fails.
    missing = missing_requirements(module);
    if (!missing.empty() && std::ranges::count(module.globals(), spv::Op::OpEntryPoint, &Instruction::opcode) <= 1) {
      refuse(std::exchange(missing, {}));
    }
    Facts facts;
    ir::Shader shader;
    do {
      facts.stale = facts.outputs_relied_on = facts.buffers_relied_on = facts.handles_relied_on = false;
      shader = {};
      LoweringState state(module, options, facts, current, shader);
      Lowering(state).run();
    } while (facts.stale);
    current = {};
    ir::optimise(shader);
    return shader;
  } catch (const Error& error) {
    std::string message = std::string(jit::stage_name(options.stage)) + " shader: ";
    if (current.position != 0) {
      const std::string name = opcode_name(current.opcode);
      message += name.starts_with("Op") ? name : "opcode " + std::to_string(static_cast<uint32_t>(current.opcode));
      message += " at word " + std::to_string(current.position) + ": ";
    }
    throw Error(error.result(), message + error.what() + (missing.empty() ? "" : "; ") + missing);
  }
}

}  // namespace scoria::spirv
