// The only way that instructions are made. It checks types, folds constants, simplifies, numbers values and keeps
// control in its plainest form, so a pass that copies a shader through it gets all of that.
#pragma once

#include <bit>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "shader_jit/ir/ir.h"

namespace scoria::ir {

using Values = std::vector<Value>;

// Until a variable is placed, a Load or Store of Space::Private has this as its base, in an I64 constant, and counts
// its offsets in cells. A Store of no values marks where the variable's life begins.
struct VariableRef {
  uint32_t variable = 0;
  uint32_t end = 0;  // a dynamic offset reaches only cells below this one
};

class Builder {
 public:
  // Replaces the code of `shader`, which must outlive the builder.
  explicit Builder(Shader& shader);
  // Ends the root region.
  void finish();

  const Shader& shader() const { return shader_; }
  Type type(Value value) const { return shader_.type(value); }
  bool is_constant(Value value) const { return shader_.is_constant(value); }
  uint64_t bits(Value constant) const { return shader_[constant].imm; }
  // Whether an instruction made now may use `value`.
  bool is_visible(Value value) const { return region_open_[region_of_[value]] != 0; }
  // False after a Break, until its region ends.
  bool reachable() const { return frames_.back().reachable; }
  void set_line(uint32_t line) { line_ = line; }
  // From now on, a kFusable sum of a kFusable product becomes an Fma.
  void enable_fusion() { fuse_ = true; }

  Value constant(Type type, uint64_t bits);
  Value i32(uint32_t value) { return constant(Type::I32, value); }
  Value boolean(bool value) { return constant(Type::Bool, value ? 1 : 0); }
  // `value` in any type.
  Value number(Type type, double value);

  // Arithmetic, which throws Error on operands of the wrong type. Operations on F16 are done in F32.
  Value op(Op op, Value a, Value b = kNone, Value c = kNone, uint8_t flags = 0);
  Value select(Value condition, Value a, Value b) { return op(Op::Select, condition, a, b); }
  // A conversion to the value's own type gives the value.
  Value convert(Op op, Type type, Value a);

  // Anything but arithmetic and control; the caller answers for the types. Result k of a Load or image instruction is
  // result(instruction, k).
  Value emit(Op op, Type type, std::span<const Value> args, uint64_t imm = 0, uint8_t flags = 0);
  Value emit(Op op, Type type, std::initializer_list<Value> args, uint64_t imm = 0, uint8_t flags = 0) {
    return emit(op, type, std::span(args.begin(), args.size()), imm, flags);
  }
  static Value result(Value instruction, uint32_t index) { return instruction + 1 + index; }
  // Load, Store or Atomic, with as much of `offset` as is constant moved into the constant offset.
  Value access(Op op, Type type, Value base, Value offset, MemoryInfo info, std::span<const Value> values = {});

  uint32_t add_variable(std::vector<Type> cells);
  void begin_life(uint32_t variable);
  Value load_cell(VariableRef ref, Type type, Value offset, uint32_t cell);
  void store_cell(VariableRef ref, Value offset, uint32_t cell, Value value);
  // For a value that is no longer visible: carries it here through a variable.
  Value recover(Value value);

  // The values given for an arm or body that does not reach its end are ignored. Each end_*() returns the results.
  void begin_if(Value condition);
  void begin_else();
  Values end_if(std::span<const Value> then_values = {}, std::span<const Value> else_values = {});
  Value begin_block();
  // Its values may be given later, before the Block ends.
  Value break_to(Value block);
  void set_break_values(Value break_inst, std::span<const Value> values);
  Values end_block(std::span<const Value> values = {});
  Values begin_loop(std::span<const Value> first_values = {});
  void end_loop(std::span<const Value> next_values = {});

 private:
  struct Frame {
    Value construct = kNone;
    RegionId region = kRootRegion;
    bool reachable = true;
    bool then_reachable = true;
    bool in_else = false;
    Values breaks = {};
  };

  Value create(Op op, Type type, std::span<const Value> args, uint64_t imm, uint8_t flags);
  void set_args(Value value, std::span<const Value> args);
  void append(Value value) { append_to(frames_.back().region, value); }
  void append_to(RegionId region, Value value);
  // The table entry that holds an equal instruction, or the empty one where it would go.
  Value& table_entry(Op op, Type type, std::span<const Value> args, uint64_t imm, uint8_t flags);
  void grow_table();
  bool is_repeatable(Op op, std::span<const Value> args, uint64_t imm) const;
  Value arithmetic(Op op, Type type, Value a, Value b, Value c, uint8_t flags);
  void insert_spills();

  // simplify.cpp. Each returns kNone when it has nothing better.
  Value simplify(Op op, Type type, Value a, Value b, Value c, uint8_t flags);
  Value simplify_integer(Op op, Value a, Value b);
  Value simplify_with_constant(Op op, Value a, Value b);
  Value simplify_float(Op op, Value a, Value b, Value c, uint8_t flags);
  Value simplify_select(Value condition, Value a, Value b);
  Value simplify_comparison(Op op, Value a, Value b);
  Value simplify_conversion(Op op, Type type, Value a);
  Value fuse(Op op, Value a, Value b);
  bool is(Value value, Op op) const { return shader_[value].op == op; }
  bool is_number(Value value, double number) const;

  // builder_control.cpp
  RegionId new_region();
  void push_frame(Value construct, RegionId region);
  Frame pop_frame();
  void terminate(RegionId region, bool reachable, std::span<const Value> values);
  void splice(RegionId region);
  uint32_t speculation_cost(RegionId region) const;
  void speculate(RegionId region, Value condition, bool when);
  Values add_results(Value construct, std::span<const Value> like);
  uint32_t remove_tail_breaks(RegionId region, Value block, uint32_t moves_left);

  Shader& shader_;
  std::vector<Frame> frames_;
  std::vector<RegionId> region_of_;
  std::vector<uint8_t> region_open_;
  Values table_;  // open addressing
  uint32_t table_load_ = 0;
  std::vector<uint32_t> spill_of_;  // by value: its variable plus one
  uint64_t variable_cells_ = 0;
  uint32_t line_ = 0;
  bool fuse_ = false;
};

}  // namespace scoria::ir
