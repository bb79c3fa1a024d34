// The state of one run from SPIR-V to IR. Its members are defined by subject, in the files that the comments name.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <unordered_map>
#include <vector>

#include "core/function_ref.h"
#include "shader_jit/ir/expression.h"
#include "shader_jit/spirv/flow_graph.h"
#include "shader_jit/spirv/interface_layout.h"
#include "shader_jit/spirv/lower.h"
#include "shader_jit/spirv/scalar_functions.h"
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

class Lowering {
 public:
  // `current` follows the instruction being lowered, for the caller's error message.
  Lowering(const Module& module, const Options& options, Facts& facts, Instruction& current, ir::Shader& shader);
  void run();

 private:
  struct Definition {
    const TypeInfo* type = nullptr;
    const TypeInfo* pointee = nullptr;
    uint32_t first = 0;  // in pool_
  };

  // One inlined call.
  struct Call {
    const FlowGraph* graph = nullptr;
    ir::Value exit = ir::kNone;
    std::vector<ir::Value> forward;   // by node: the Block that a branch to it leaves
    std::vector<ir::Value> backward;  // by node: the Block that repeats its loop
    std::unordered_map<Id, uint32_t> phi_variables;
    std::unordered_map<Id, const TypeInfo*> physical_targets;  // by phi
    std::optional<uint32_t> result_variable;
    Object result;
  };

  // lowering.cpp: ids, and the choice of who lowers an instruction.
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
  uint64_t constant_operand(size_t index);
  const TypeInfo& result_type() const { return types_[inst_[0]]; }
  uint8_t float_flags() const;
  ir::Rounding rounding() const;
  Scalars zeros(const TypeInfo& type);
  void check_scalars(const TypeInfo& type, const Scalars& values) const;
  void bind(Id id, const TypeInfo& type, const Scalars& values, const TypeInfo* pointee = nullptr);
  void define(const Scalars& values, const TypeInfo* pointee = nullptr) {
    bind(inst_[1], result_type(), values, pointee);
  }
  void set_source_line(Id file, uint32_t line);
  void use_source_line(uint32_t index);
  void name_value(Id id, Expr value);
  void lower_instruction();
  void lower_extended();
  // Runs `lower` under DenormFlushToZero, and returns whether it knew the instruction.
  bool with_flushing(FunctionRef<bool()> lower);
  void flush(Scalars& values);
  void require_stage(VkShaderStageFlags stages) const;

  // declarations.cpp
  void find_entry_point();
  void declare_globals();
  bool declare_constant();
  std::optional<uint64_t> specialisation(Id id) const;
  void read_float_modes();
  void apply_execution_mode();
  void declare_variable(const Instruction& variable);
  uint32_t declare_resource(Id id, const TypeInfo& type, spv::StorageClass storage, Root& root);
  uint32_t allocate_shared(uint32_t bytes);
  void initialise_globals();
  void clear_shared_memory();

  // control_flow.cpp
  Object inline_function(Id function, const std::vector<Object>& arguments, const TypeInfo& result);
  void lower_call();
  void lower_from(Call& call, uint32_t node);
  uint32_t lower_body(Call& call, const FlowNode& node, size_t inner_joins);
  void open_joins(Call& call, std::span<const uint32_t> joins);
  void declare_phis(Call& call, const FlowNode& node);
  uint32_t lower_terminator(Call& call, const FlowNode& node);
  uint32_t lower_switch(Call& call, const FlowNode& node);
  uint32_t take_edge(Call& call, const FlowNode& from, uint32_t to);
  void take_edge_if(Call& call, Expr condition, const FlowNode& from, uint32_t to);
  uint32_t new_variable(const TypeInfo& type);
  Scalars load_variable(uint32_t variable);
  void store_variable(uint32_t variable, const Scalars& values);

  // memory.cpp
  bool lower_memory();
  Pointer pointer(const Object& object);
  Pointer pointer(size_t index) { return pointer(operand(index)); }
  // Where the operand's type is untyped, the pointer is to `target`.
  Pointer pointer_to(size_t index, const TypeInfo& target);
  Pointer reinterpreted(Pointer pointer, const TypeInfo& target);
  bool may_have_matrix_layout(const TypeInfo& target) const;
  // For a value that joins others in a phi, select or return. `target` is that of the others, or null for the first.
  void join_physical_target(const TypeInfo*& target, const Object& value) const;
  Scalars pointer_scalars(const Pointer& pointer);
  // Null for a variable or physical pointer.
  const Root* root_of(const Pointer& pointer) const;
  Pointer step(Pointer pointer, Expr index);
  void advance(Pointer& pointer, Expr index, uint32_t stride);
  void lower_access_chain(bool has_element, bool untyped);
  void lower_pointer_comparison();
  void lower_array_length(bool untyped);
  void lower_copy();
  void lower_sized_copy();
  bool is_volatile_access(size_t mask_index) const;
  void load(const Pointer& pointer, bool is_volatile, Scalars& values);
  void store(const Pointer& pointer, bool is_volatile, std::span<const Expr> values);
  Scalars access_memory(ir::Op op, const Pointer& pointer, ir::Type type, ir::MemoryInfo info,
                        const ir::Values& values);
  template <typename Access>
  Scalars with_buffer(const Pointer& pointer, ir::Type type, uint32_t results, const Access& access);
  Expr descriptor(const Root& root, Expr element);
  void lower_barrier(size_t memory_scope);

  // atomics.cpp
  bool lower_atomic();
  Expr atomic(const Object& target, ir::AtomicOp op, ir::Type type, Expr value, Expr comparator);
  Expr flushing_atomic(const Object& target, ir::AtomicOp op, Expr value);

  // stage_io.cpp
  bool lower_stage_instruction();
  void lower_interpolation(uint32_t number);
  std::vector<uint32_t> reachable_cells(const Pointer& pointer, uint32_t component) const;
  void note_interface_use(const Root& root, uint32_t cell, bool writes);
  Expr load_interface(const Pointer& pointer, uint32_t component);
  void store_interface(const Pointer& pointer, uint32_t component, Expr value);
  Expr load_interface_cell(const Root& root, uint32_t cell, Expr element);
  void store_interface_cell(const Root& root, uint32_t cell, Expr element, Expr value);
  void flush_outputs(std::optional<uint32_t> stream);
  Expr builtin(ir::Builtin which, uint32_t component = 0);
  Expr system_value(spv::BuiltIn which, uint32_t component);
  Expr local_invocation_index();
  Expr local_invocation_id(uint32_t axis);
  uint32_t workgroup_invocations() const;

  // composites.cpp
  bool lower_composite();
  void lower_bitcast();

  // arithmetic.cpp
  bool lower_arithmetic();
  void lower_componentwise(ScalarFunction function, size_t first_operand, bool widens);
  void lower_matrix_product();
  void lower_integer_dot(bool first_signed, bool second_signed, bool accumulates);
  void lower_derivative(ir::Op along_x, ir::Op along_y);

  // cooperative_matrix.cpp
  void declare_cooperative_matrix();
  bool lower_cooperative_matrix();
  std::vector<Pointer> matrix_components(const TypeInfo& type, size_t pointer_index, size_t layout_index);
  void lower_matrix_multiply_add();

  // glsl_std.cpp
  void lower_glsl(uint32_t number);
  void lower_split(uint32_t number);

  // inspections.cpp
  Expr inspect(ir::Inspection inspection, Expr operand, uint32_t number);
  std::string variable_name(Id variable, const TypeInfo& type) const;
  // The index to step from `base` by.
  Expr inspect_index(const Pointer& base, Expr index);
  // For a barrier or atomic; `semantics` is the place of that operand.
  void inspect_order(size_t semantics);
  void lower_print();

  // image_choice.cpp
  using ImageUse = FunctionRef<Scalars(const Object& image)>;
  // Runs `use` with an image, sampled image or texel pointer whose variables are known, and gives its results. They are
  // like `zeros`.
  Scalars with_known_image(const Object& image, const Scalars& zeros, ImageUse use);
  bool may_be_chosen(const Object& image, size_t slot, const TypeInfo& declared);

  // images.cpp
  bool lower_image();
  Scalars lower_image_access(const Object& image);
  Scalars lower_image_query(const Object& image);
  Expr image_atomic(const Object& texel, ir::AtomicOp op, Expr value, Expr comparator);
  struct ImageAccess;
  ImageAccess begin_image_access(const Object& image);
  void read_image_operands(ImageAccess& access, size_t mask_index);

  // subgroups.cpp
  bool lower_subgroup();
  bool lower_ballot();
  void lower_group_arithmetic(ir::GroupOp op);
  void define_moved(size_t value_index, std::optional<Expr> invocation);
  Expr ballot(Expr condition);
  Expr subgroup_mask(spv::BuiltIn which);
  bool packs_subgroups() const { return options_.subgroup_size < reflection_.lanes; }
  Expr subgroup_invocation();
  Expr subgroup_first_lane();
  Expr shuffle(Expr value, Expr invocation);
  Expr broadcast_first(Expr value);

  const Module& module_;
  const Options& options_;
  Facts& facts_;
  Instruction& inst_;
  ir::Shader& shader_;
  ir::Reflection& reflection_;
  ir::Builder builder_;
  ir::WorkBudget budget_;
  Types types_;

  std::vector<Definition> definitions_;
  ir::Values pool_;
  std::deque<Root> roots_;
  std::vector<uint32_t> promoted_outputs_;  // roots
  std::unordered_map<Id, FlowGraph> graphs_;
  std::vector<Id> call_stack_;
  std::map<std::pair<Id, uint32_t>, uint32_t> line_numbers_;
  std::unordered_map<Id, uint32_t> file_numbers_;

  uint32_t source_line_ = 0;  // in Shader::lines
  Id entry_function_ = 0;
  std::set<Id> interface_;
  ir::Value shader_exit_ = ir::kNone;
  uint32_t fast_math_ = ~0u;  // an FPFastMathMode: what every float type allows by default
  FloatTypes flushes_;
  FloatTypes rounds_toward_zero_;
  bool flushes_operands_ = false;
  std::unordered_map<ir::Value, Expr> unflushed_;  // by the flushed value
  bool captures_ = false;
  bool quad_derivatives_ = false;
  bool compute_derivatives_ = false;
};

}  // namespace scoria::spirv
