// Checks a shader against the rules of shader_jit/ir/ir.h, independently of the builder that is meant to keep them.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "shader_jit/ir/ir.h"

namespace scoria::test {

class IrRules {
 public:
  explicit IrRules(const ir::Shader& shader) : shader_(shader), visible_(shader.insts.size()) {
    check_region(ir::kRootRegion, {});
  }

  // The first rule that is broken, or nothing.
  const std::string& violation() const { return violation_; }

 private:
  using Op = ir::Op;
  using Type = ir::Type;
  using Types = std::vector<Type>;

  void expect(bool holds, ir::Value value, const char* rule) {
    if (!holds && violation_.empty()) violation_ = "%" + std::to_string(value) + ": " + rule;
  }

  Types arg_types(ir::Value value) const {
    Types types;
    for (const ir::Value arg : shader_.args(value)) types.push_back(shader_.type(arg));
    return types;
  }

  // The types of the Extracts or Carried values from `first` on, which must be numbered from 0.
  Types numbered(Op op, const std::vector<ir::Value>& body, size_t first) {
    Types types;
    for (; first < body.size() && shader_[body[first]].op == op; ++first) {
      expect(shader_[body[first]].imm == types.size(), body[first], "results are numbered in order");
      types.push_back(shader_.type(body[first]));
    }
    return types;
  }

  void check_region(ir::RegionId region, const Types& yielded) {
    const std::vector<ir::Value>& body = shader_.regions[region];
    expect(!body.empty(), 0, "a region has a terminator");
    ir::Value producer = ir::kNone;
    for (size_t i = 0; i < body.size(); ++i) {
      const ir::Value value = body[i];
      const ir::Inst& inst = shader_[value];
      expect((inst.op == Op::Yield || inst.op == Op::Break) == (i + 1 == body.size()), value, "one terminator, last");
      for (const ir::Value arg : shader_.args(value)) {
        expect(shader_[arg].op == Op::Const || visible_[arg], value, "operands are in scope");
      }
      if (inst.op == Op::Yield) expect(arg_types(value) == yielded, value, "a Yield gives the results' types");
      if (inst.op == Op::Extract) check_extract(value, producer);
      if (inst.op != Op::Extract) producer = value;
      if (ir::has_body(inst.op)) check_construct(value, numbered(Op::Extract, body, i + 1));
      check_operands(value);
      visible_[value] = true;
    }
    for (const ir::Value value : body) visible_[value] = false;
  }

  void check_extract(ir::Value value, ir::Value producer) {
    const ir::Inst& of = shader_[producer];
    expect(shader_.arg(value, 0) == producer, value, "an Extract follows its instruction");
    expect(ir::has_body(of.op) || of.type == shader_.type(value), value, "an Extract has its instruction's type");
    expect(of.op != Op::Load || shader_[value].imm < of.memory().count, value, "a Load has this result");
  }

  void check_construct(ir::Value value, const Types& results) {
    const ir::Inst& inst = shader_[value];
    if (inst.op == Op::Loop) {
      expect(numbered(Op::Carried, shader_.regions[inst.body()], 0) == arg_types(value), value, "carried types agree");
    }
    if (inst.op == Op::Block) blocks_.emplace_back(value, results);
    check_region(inst.body(), inst.op == Op::Loop ? arg_types(value) : results);
    if (inst.op == Op::If) check_region(inst.else_body(), results);
    if (inst.op == Op::Block) blocks_.pop_back();
  }

  void check_operands(ir::Value value) {
    const ir::Inst& inst = shader_[value];
    const Types types = arg_types(value);
    const auto all_from = [&](size_t first, Type type) {
      return std::all_of(types.begin() + static_cast<ptrdiff_t>(first), types.end(), [&](Type t) { return t == type; });
    };
    if (inst.op < Op::Equal) expect(all_from(0, inst.type) && inst.type != Type::F16, value, "arithmetic has one type");
    if (inst.op >= Op::Equal && inst.op < Op::Select) expect(all_from(1, types[0]), value, "compared types agree");
    if (inst.op == Op::Select) expect(types[0] == Type::Bool && all_from(1, inst.type), value, "selected types agree");
    if (inst.op == Op::If || inst.op == Op::Demote) expect(types == Types{Type::Bool}, value, "a condition is Bool");
    if (inst.op == Op::Break) {
      const auto block =
          std::find_if(blocks_.begin(), blocks_.end(), [&](auto& b) { return b.first == inst.target(); });
      expect(block != blocks_.end() && block->second == types, value, "a Break gives its Block's result types");
    }
    if (inst.op >= Op::Load && inst.op <= Op::Atomic) {
      const ir::Space space = inst.memory().space;
      const Type base = space == ir::Space::Buffer     ? Type::Handle
                        : space == ir::Space::Physical ? Type::I64
                                                       : Type::Void;
      expect(types[0] == base && types[1] == Type::I32, value, "an address suits its space");
      expect(inst.type != Type::Bool && std::count(types.begin(), types.end(), Type::Bool) == 0, value,
             "no Bool in memory");
    }
    if (ir::is_image(inst.op)) {
      expect(types.size() == ir::kImageArgCount && types[0] == Type::Handle, value, "an image access has its image");
    }
    if (inst.op >= Op::LoadInput && inst.op <= Op::InterpolateOffset) {
      expect(inst.io().slot < ir::kSlotLimit, value, "the slot exists");
    }
  }

  const ir::Shader& shader_;
  std::vector<bool> visible_;
  std::vector<std::pair<ir::Value, Types>> blocks_;
  std::string violation_;
};

}  // namespace scoria::test
