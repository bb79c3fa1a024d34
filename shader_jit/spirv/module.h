// A SPIR-V module cut into instructions, with its decorations and functions indexed. Every read is bounds-checked.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <spirv/unified1/spirv.hpp11>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "shader_jit/ir/limits.h"

namespace scoria::spirv {

using Id = uint32_t;
using ir::refuse;
using ir::require;

// SPV_HUAWEI_cluster_culling_shader, which SPIRV-Headers lacks.
constexpr auto kClusterCullingModel = static_cast<spv::ExecutionModel>(6272);
constexpr auto kClusterCullingCapability = static_cast<spv::Capability>(6273);
constexpr auto kOpDispatchCluster = static_cast<spv::Op>(6282);
enum class ClusterBuiltIn : uint32_t {
  IndexCount = 6274,
  VertexCount,
  InstanceCount,
  FirstIndex,
  FirstVertex,
  VertexOffset,
  FirstInstance,
  ClusterId,
  ShadingRate = 6283,
};

struct Instruction {
  spv::Op opcode = spv::Op::OpNop;
  uint32_t position = 0;  // in words, from the start of the module
  std::span<const uint32_t> operands;

  size_t size() const { return operands.size(); }
  uint32_t operator[](size_t index) const {
    require(index < operands.size(), "an operand is missing");
    return operands[index];
  }
  template <typename Enum>
  Enum as(size_t index) const {
    return static_cast<Enum>((*this)[index]);
  }
  std::string_view string(size_t index) const;
};

constexpr bool is_variable(spv::Op opcode) {
  return opcode == spv::Op::OpVariable || opcode == spv::Op::OpUntypedVariableKHR;
}
const char* opcode_name(spv::Op opcode);
// Whether its first two operands are a type and a result.
bool gives_value(spv::Op opcode);

// What a decoration applies to.
struct Target {
  static constexpr uint32_t kWhole = ~0u;

  Id id = 0;
  uint32_t member = kWhole;
};

class Module {
 public:
  // `current` follows the instruction being read, for the caller's error message.
  Module(std::span<const uint32_t> words, Instruction& current);

  // Of the ids that are defined, which may be far below what the header declares.
  uint32_t id_bound() const { return static_cast<uint32_t>(definitions_.size()); }
  // Those before the first function.
  std::span<const Instruction> globals() const { return std::span(instructions_).first(global_count_); }
  // From OpFunction to just before OpFunctionEnd.
  std::span<const Instruction> function(Id id) const;
  bool defines(Id id) const { return id < definitions_.size() && definitions_[id] != 0; }
  const Instruction& definition(Id id) const;
  std::string_view name(Id id) const;

  // The decoration's first operand, or 0 if it has none.
  std::optional<uint32_t> decoration(Target target, spv::Decoration kind) const;
  bool has(Target target, spv::Decoration kind) const { return decoration(target, kind).has_value(); }
  bool has_non_uniform_decoration() const { return non_uniform_; }
  bool has_variable_pointers() const { return variable_pointers_; }

 private:
  struct Decoration {
    Id id = 0;
    uint32_t member = 0;
    spv::Decoration kind = {};
    uint32_t operand = 0;
    friend auto operator<=>(const Decoration&, const Decoration&) = default;
  };

  void note(const Instruction& inst);
  void apply_groups();

  std::vector<Instruction> instructions_;
  size_t global_count_ = 0;
  uint32_t declared_bound_ = 0;
  std::vector<uint32_t> definitions_;  // by id: the instruction's index plus one
  std::vector<Decoration> decorations_;
  std::unordered_map<Id, std::span<const Instruction>> functions_;
  std::unordered_map<Id, std::string_view> names_;
  bool non_uniform_ = false;
  bool variable_pointers_ = false;
};

}  // namespace scoria::spirv
