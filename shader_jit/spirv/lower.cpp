#include "shader_jit/spirv/lower.h"

#include <algorithm>
#include <string>
#include <utility>

#include "core/base/printable.h"
#include "core/cpu/float_mode.h"
#include "shader_jit/abi/stage_name.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/spirv/lowering.h"
#include "shader_jit/spirv/outside_tools.h"
#include "shader_jit/spirv/requirements.h"

namespace scoria::spirv {
namespace {

std::string describe(std::span<const uint32_t> words, const Instruction& inst) {
  constexpr size_t kMaxLength = 160;
  const std::string place = " at word " + std::to_string(inst.position);
  const std::map<uint32_t, std::string> lines = disassemble(words);
  if (const auto line = lines.find(inst.position); line != lines.end() && line->second.size() <= kMaxLength) {
    return "`" + printable(line->second) + "`" + place;
  }
  const std::string name = opcode_name(inst.opcode);
  return (name.starts_with("Op") ? name : "opcode " + std::to_string(static_cast<uint32_t>(inst.opcode))) + place;
}

}  // namespace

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
    if (current.position != 0) message += describe(words, current) + ": ";
    throw Error(error.result(), message + error.what() + (missing.empty() ? "" : "; ") + missing);
  }
}

}  // namespace scoria::spirv
