// What the families of instructions have in common. A family lowers one subject, such as memory or images, and keeps
// its own state. Its `lower()` takes the current instruction, and returns false if it does not know it.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "shader_jit/ir/expression.h"
#include "shader_jit/spirv/interface_layout.h"
#include "shader_jit/spirv/lower.h"
#include "shader_jit/spirv/types.h"

namespace scoria::spirv {

using ir::Expr;
using Scalars = std::vector<Expr>;

// A SPIR-V value.
struct Object {
  const TypeInfo* type = nullptr;
  Scalars scalars;
  const TypeInfo* pointee = nullptr;  // of a pointer: its target with the layout that it has there, if known
};

// A variable that pointers and handles start from. Root 0 is the null pointer's.
struct Root {
  enum class Home : uint8_t { Nowhere, Local, Interface, Buffer, Handle, Memory };

  Home home = Home::Nowhere;
  Id id = 0;
  uint32_t index = 0;  // Local: the IR variable. Buffer, Handle: the resource.
  ir::Space space = ir::Space::Buffer;
  bool is_volatile = false;
  bool is_output = false;
  std::vector<InterfaceCell> cells = {};  // also of a Local that stands for an output
  std::optional<uint32_t> mirror = {};    // where shared memory holds a copy of a built-in output that is read back
  // With descriptor heaps.
  bool is_heap = false;
  const jit::HeapMapping* mapping = nullptr;
  uint32_t first_element = 0;            // the variable's, among those of its mapping
  std::optional<uint32_t> sampler = {};  // the resource that goes with a combined image sampler's
};

// Offsets count cells in Local and Interface roots, and bytes elsewhere.
struct Pointer {
  spv::StorageClass storage = {};
  const TypeInfo* type = nullptr;  // of the target
  Expr root;                       // constant, unless it is a variable pointer
  Expr element;                    // the descriptor, vertex or primitive
  Expr offset;                     // for a physical pointer: the address
  uint32_t constant_offset = 0;
  uint32_t end = 0;  // the cell that `offset` cannot reach, once it is dynamic
  // They replace the strides in `type` where a variable pointer may have come from matrices of any layout.
  struct Strides {
    Expr column;
    Expr component;
  };
  std::optional<Strides> strides = {};
};

// What code may depend on before lowering has come to it. If a run learns more of them after they were relied on,
// lowering starts again.
struct Facts {
  std::set<std::pair<Id, uint32_t>> written_outputs;  // variable and cell
  std::set<Id> storage_buffers;                       // which a variable pointer may point into
  std::set<Id> handles;  // the images and samplers that a call, phi or select may choose between
  bool outputs_relied_on = false;
  bool handles_relied_on = false;
  bool buffers_relied_on = false;
  bool stale = false;
};

class Lowering;

// What belongs to no one family: the input, the output, and the value of each id.
struct LoweringState {
  struct Definition {
    const TypeInfo* type = nullptr;
    const TypeInfo* pointee = nullptr;
    uint32_t first = 0;  // in `pool`
  };

  // `current` follows the instruction being lowered, for the caller's error message.
  LoweringState(const Module& source, const Options& given, Facts& known, Instruction& current, ir::Shader& result);

  const Module& module;
  const Options& options;
  Facts& facts;
  Instruction& inst;
  ir::Shader& shader;
  ir::Builder builder;
  ir::WorkBudget budget;
  Types types;
  std::vector<Definition> definitions;
  ir::Values pool;
};

class Family {
 public:
  Family(Lowering& lowering, LoweringState& state);

 protected:
  Expr expr(ir::Value value) { return {&builder_, value}; }
  Expr word(uint32_t value) { return expr(builder_.i32(value)); }
  Expr emit(ir::Op op, ir::Type type, std::initializer_list<ir::Value> args = {}, uint64_t imm = 0) {
    return expr(builder_.emit(op, type, args, imm));
  }
  std::optional<uint64_t> constant_of(Expr value) const;
  Object object(Id id);
  Object operand(size_t index);
  Scalars scalars(size_t index) { return operand(index).scalars; }
  Scalars scalars(size_t index, size_t count);
  Expr scalar(size_t index) { return scalars(index, 1)[0]; }
  // An integer operand as I32.
  Expr word_operand(size_t index) { return scalar(index).resize(ir::Type::I32); }
  uint64_t integer_constant(Id id);
  uint64_t constant_operand(size_t index) { return integer_constant(inst_[index]); }
  const TypeInfo& result_type() const { return types_[inst_[0]]; }
  Scalars zeros(const TypeInfo& type);
  void check_scalars(const TypeInfo& type, const Scalars& values) const;
  void bind(Id id, const TypeInfo& type, const Scalars& values, const TypeInfo* pointee = nullptr);
  void define(const Scalars& values, const TypeInfo* pointee = nullptr) {
    bind(inst_[1], result_type(), values, pointee);
  }
  bool is_defined(Id id) const { return id < state_.definitions.size() && state_.definitions[id].type != nullptr; }
  // Of a variable.
  const TypeInfo* pointee_of(Id id) const { return state_.definitions[id].pointee; }
  void require_stage(VkShaderStageFlags stages) const;

  Lowering& lowering_;  // for the other families
  const Module& module_;
  const Options& options_;
  Facts& facts_;
  Instruction& inst_;
  ir::Shader& shader_;
  ir::Reflection& reflection_;
  ir::Builder& builder_;
  ir::WorkBudget& budget_;
  Types& types_;

 private:
  LoweringState& state_;
};

}  // namespace scoria::spirv
