#include "shader_jit/ir/dead_code.h"

#include <vector>

namespace scoria::ir {
namespace {

class DeadCode {
 public:
  explicit DeadCode(Shader& shader) : shader_(shader), nodes_(shader.insts.size()) {}

  void run() {
    survey(kRootRegion, kNone);
    while (!work_.empty()) {
      const Value value = work_.back();
      work_.pop_back();
      follow(value);
    }
    sweep(kRootRegion);
    std::erase_if(shader_.names, [&](const ValueName& name) { return !nodes_[name.value].live; });
  }

 private:
  struct Node {
    Value parent = kNone;
    // From a construct, a list of the Yields and Breaks that give its results or next carried values.
    Value next_exit = kNone;
    bool live = false;
  };

  void survey(RegionId region, Value parent) {
    for (const Value value : shader_.regions[region]) {
      const Inst& inst = shader_[value];
      nodes_[value].parent = parent;
      if (has_side_effect(inst) && inst.flags != kWeak) mark(value);
      if (has_body(inst.op)) survey(inst.body(), value);
      if (inst.op == Op::If) survey(inst.else_body(), value);
      if (inst.op == Op::Yield || inst.op == Op::Break) {
        Node& construct = nodes_[inst.op == Op::Break ? inst.target() : parent];
        nodes_[value].next_exit = construct.next_exit;
        construct.next_exit = value;
      }
    }
  }

  void mark(Value value) {
    if (value == kNone || nodes_[value].live) return;
    nodes_[value].live = true;
    work_.push_back(value);
  }

  void mark_incoming(Value construct, uint64_t index) {
    for (Value exit = nodes_[construct].next_exit; exit != kNone; exit = nodes_[exit].next_exit) {
      mark(shader_.arg(exit, index));
    }
  }

  void follow(Value value) {
    const Inst& inst = shader_[value];
    mark(nodes_[value].parent);
    switch (inst.op) {
      case Op::Block:
        for (Value exit = nodes_[value].next_exit; exit != kNone; exit = nodes_[exit].next_exit) mark(exit);
        break;
      case Op::Carried:
        mark(shader_.arg(nodes_[value].parent, inst.imm));
        mark_incoming(nodes_[value].parent, inst.imm);
        break;
      case Op::Extract:
        mark(shader_.arg(value, 0));
        if (has_body(shader_[shader_.arg(value, 0)].op)) mark_incoming(shader_.arg(value, 0), inst.imm);
        break;
      case Op::Loop:
      case Op::Yield:
      case Op::Break:
        break;
      default:
        for (const Value arg : shader_.args(value)) mark(arg);
    }
  }

  // `kept` are live Extracts or Carried values, which still have their old numbers.
  void keep_args(Value value, std::span<const Value> kept) {
    Inst& inst = shader_.insts[value];
    for (size_t k = 0; k < kept.size(); ++k)
      shader_.operands[inst.first_arg + k] = shader_.arg(value, shader_[kept[k]].imm);
    inst.arg_count = static_cast<uint32_t>(kept.size());
  }

  void keep_results(Value construct, std::span<const Value> kept) {
    for (Value exit = nodes_[construct].next_exit; exit != kNone; exit = nodes_[exit].next_exit) keep_args(exit, kept);
    for (size_t k = 0; k < kept.size(); ++k) shader_.insts[kept[k]].imm = k;
  }

  void narrow_load(Value load, std::span<const Value> extracts) {
    Inst& inst = shader_.insts[load];
    MemoryInfo info = inst.memory();
    const uint64_t first = shader_[extracts.front()].imm;
    info.offset += static_cast<uint32_t>(first) * bit_width(inst.type) / 8;
    info.count = static_cast<uint8_t>(shader_[extracts.back()].imm - first + 1);
    inst.imm = std::bit_cast<uint64_t>(info);
    for (const Value extract : extracts) shader_.insts[extract].imm -= first;
  }

  void narrow_image(Value access, std::span<const Value> extracts) {
    ImageInfo info = shader_[access].image();
    info.result_mask = 0;
    for (const Value extract : extracts) info.result_mask |= static_cast<uint8_t>(1u << shader_[extract].imm);
    shader_.insts[access].imm = std::bit_cast<uint64_t>(info);
  }

  void forget_dead_operands(const Inst& inst) {
    for (Value& operand : std::span(shader_.operands).subspan(inst.first_arg, inst.arg_count)) {
      if (!nodes_[operand].live && !shader_.is_constant(operand)) operand = kNone;
    }
  }

  std::span<const Value> run_of(Op op, const std::vector<Value>& body, size_t first) const {
    size_t end = first;
    while (shader_[body[end]].op == op) ++end;
    return std::span(body).subspan(first, end - first);
  }

  void sweep(RegionId region) {
    std::vector<Value>& body = shader_.regions[region];
    const Value last = body.back();
    std::erase_if(body,
                  [&](Value value) { return !nodes_[value].live && value != last && shader_[value].flags != kWeak; });
    if (body.size() < 2 || shader_[body[body.size() - 2]].op != Op::Loop) shader_.insts[last].flags = 0;
    for (size_t i = 0; i + 1 < body.size(); ++i) {
      const Value value = body[i];
      const Inst& inst = shader_[value];
      if (has_body(inst.op)) sweep(inst.body());
      if (inst.op == Op::If) sweep(inst.else_body());
      if (inst.op == Op::Loop) {
        const std::span<const Value> carried = run_of(Op::Carried, shader_.regions[inst.body()], 0);
        keep_args(value, carried);
        keep_results(value, carried);
      } else if (has_body(inst.op)) {
        keep_results(value, run_of(Op::Extract, body, i + 1));
      } else if (inst.op == Op::Load) {
        narrow_load(value, run_of(Op::Extract, body, i + 1));
      } else if (is_image(inst.op)) {
        narrow_image(value, run_of(Op::Extract, body, i + 1));
      } else if (inst.flags == kWeak) {
        forget_dead_operands(inst);
      }
    }
  }

  Shader& shader_;
  std::vector<Node> nodes_;
  std::vector<Value> work_;
};

}  // namespace

void remove_dead_code(Shader& shader) { DeadCode(shader).run(); }

void strengthen_inspections(Shader& shader) {
  for (Inst& inst : shader.insts) {
    if (inst.flags == kWeak) inst.flags = 0;
  }
}

}  // namespace scoria::ir
