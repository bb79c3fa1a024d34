// Each float is traced back through moves to the kinds of NaN that it can be. A use that shows its bits gets a select
// if they can only be computed. If they can be computed or copied, the need passes to the operands of the move.
#include "shader_jit/ir/nan_bits.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <unordered_map>
#include <utility>
#include <vector>

#include "shader_jit/ir/fold.h"

namespace scoria::ir {
namespace {

// The kinds of NaN, as bits.
constexpr uint8_t kComputed = 1;
constexpr uint8_t kCopied = 2;

// One operand of one instruction.
struct Use {
  Value user = kNone;
  uint32_t index = 0;
};

// A value that takes the bits of an operand, apart perhaps from the sign.
struct Move {
  Use from;
  Value to = kNone;
  uint32_t next_from_same = 0;  // links; 0 ends a list
  uint32_t next_to_same = 0;
};

struct Node {
  uint32_t first_move_from = 0;
  uint32_t first_move_to = 0;
  Value loop = kNone;  // of a Carried value
  uint8_t kinds = 0;
  bool settled = false;  // its moves have been asked for exact bits
};

class NanBits {
 public:
  NanBits(Shader& shader, const SlotSet& unseen_outputs)
      : shader_(shader), unseen_outputs_(unseen_outputs), nodes_(shader.insts.size()), moves_(1) {}

  void run() {
    survey(kRootRegion, kNone);
    spread_kinds();
    while (!shown_.empty()) {
      const Use use = shown_.back();
      shown_.pop_back();
      make_exact(use);
    }
    if (!inserted_.empty()) place_inserted();
  }

 private:
  Value operand(Use use) const { return shader_.arg(use.user, use.index); }

  void add_move(Use from, Value to) {
    if (!is_float(shader_.type(to))) return;
    const auto number = static_cast<uint32_t>(moves_.size());
    moves_.push_back({from, to, std::exchange(nodes_[operand(from)].first_move_from, number),
                      std::exchange(nodes_[to].first_move_to, number)});
  }

  // `construct` takes the operands of `exit` as its results or carried values.
  void add_moves(Value exit, Value construct) {
    for (const Value result : results_[construct]) add_move({exit, static_cast<uint32_t>(shader_[result].imm)}, result);
  }

  void show_operands(Value user, uint32_t first) {
    for (uint32_t i = first; i < shader_[user].arg_count; ++i) {
      if (is_float(shader_.type(shader_.arg(user, i)))) shown_.push_back({user, i});
    }
  }

  // Narrower formats are converted, and their codecs see to NaNs.
  bool keeps_float_bits(Value write) const {
    const VkFormat format = shader_.reflection.resources[shader_[shader_.arg(write, ImageArg::Image)].imm].format;
    return format == VK_FORMAT_UNDEFINED || (format >= VK_FORMAT_R32_UINT && format <= VK_FORMAT_R32G32B32A32_SFLOAT);
  }

  bool is_interpolated(IoInfo io) const {
    return shader_.reflection.stage == VK_SHADER_STAGE_FRAGMENT_BIT && !io.second_record &&
           shader_.reflection.inputs[io.slot].mode < InterpolationMode::Flat;
  }

  void note_results(Value construct, const std::vector<Value>& region, size_t first, Op op) {
    std::vector<Value>& results = results_[construct];
    for (size_t i = first; i < region.size() && shader_[region[i]].op == op; ++i) results.push_back(region[i]);
  }

  void survey(RegionId region, Value construct) {
    const std::vector<Value>& body = shader_.regions[region];
    for (size_t i = 0; i < body.size(); ++i) {
      const Value value = body[i];
      const Inst& inst = shader_[value];
      if (inst.op == Op::Loop) {
        note_results(value, shader_.regions[inst.body()], 0, Op::Carried);
        add_moves(value, value);
      } else if (has_body(inst.op)) {
        note_results(value, body, i + 1, Op::Extract);
      } else {
        survey_instruction(value, construct);
      }
      if (has_body(inst.op)) survey(inst.body(), value);
      if (inst.op == Op::If) survey(inst.else_body(), value);
    }
  }

  void survey_instruction(Value value, Value construct) {
    const Inst& inst = shader_[value];
    uint8_t kinds = 0;
    switch (inst.op) {
      case Op::Yield:
        if ((inst.flags & kUnreachable) == 0) add_moves(value, construct);
        break;
      case Op::Break:
        add_moves(value, inst.target());
        break;
      case Op::Carried:
        nodes_[value].loop = construct;
        break;
      case Op::Extract:
        if (!has_body(shader_[shader_.arg(value, 0)].op)) kinds = kCopied;
        break;
      case Op::Select:
        add_move({value, 1}, value);
        add_move({value, 2}, value);
        break;
      case Op::FMin:
      case Op::FMax:  // These never choose a first operand that is NaN.
        add_move({value, 1}, value);
        break;
      case Op::FNeg:
      case Op::FAbs:
      case Op::BroadcastFirst:
      case Op::Shuffle:
        add_move({value, 0}, value);
        break;
      case Op::SToF:
      case Op::UToF:
        break;
      case Op::Bitcast:
        if ((inst.flags & kOrdinary) == 0) show_operands(value, 0);
        kinds = kCopied;
        break;
      case Op::Store:
      case Op::Atomic:
        show_operands(value, 2);
        kinds = kCopied;
        break;
      case Op::ImageWrite:
      case Op::ImageAtomic:
        if (keeps_float_bits(value)) show_operands(value, static_cast<uint32_t>(ImageArg::Data0));
        break;
      case Op::StoreOutput:
        if (!unseen_outputs_.has(inst.io().slot)) show_operands(value, 1);
        break;
      case Op::LoadInput:
        kinds = is_interpolated(inst.io()) ? kComputed : kCopied;
        break;
      case Op::LoadOutput:
        kinds = kCopied;
        break;
      default:
        kinds = kComputed;
    }
    if (is_float(inst.type)) nodes_[value].kinds |= kinds;
  }

  void spread_kinds() {
    std::vector<Value> changed;
    for (Value value = 0; value < nodes_.size(); ++value) {
      const Inst& inst = shader_[value];
      if (inst.op == Op::Const && is_float(inst.type) && std::isnan(float_value(inst.type, inst.imm))) {
        nodes_[value].kinds = kCopied;
      }
      if (nodes_[value].kinds != 0) changed.push_back(value);
    }
    while (!changed.empty()) {
      const Node& source = nodes_[changed.back()];
      changed.pop_back();
      for (uint32_t move = source.first_move_from; move != 0; move = moves_[move].next_from_same) {
        Node& target = nodes_[moves_[move].to];
        if ((source.kinds & ~target.kinds) == 0) continue;
        target.kinds |= source.kinds;
        changed.push_back(moves_[move].to);
      }
    }
  }

  void make_exact(Use use) {
    const Value value = operand(use);
    if (value >= nodes_.size() || (nodes_[value].kinds & kComputed) == 0) return;
    Node& node = nodes_[value];
    const bool accumulates = is_accumulator(value);
    if (node.kinds == kComputed || accumulates) insert_select(use, accumulates ? has_repeated(node.loop) : kNone);
    if (node.kinds == kComputed || std::exchange(node.settled, true)) return;
    for (uint32_t move = node.first_move_to; move != 0; move = moves_[move].next_to_same) {
      if (!accumulates || moves_[move].from.user == node.loop) shown_.push_back(moves_[move].from);
    }
  }

  // Whether a carried value can be a copied NaN in the first iteration alone. Its select then stays out of the chain
  // from one iteration to the next.
  bool is_accumulator(Value value) const {
    const Node& node = nodes_[value];
    if (node.loop == kNone || node.kinds == kComputed) return false;
    for (uint32_t move = node.first_move_to; move != 0; move = moves_[move].next_to_same) {
      const Use from = moves_[move].from;
      if (from.user == node.loop) continue;
      if (operand(from) >= nodes_.size() || (nodes_[operand(from)].kinds & kCopied) != 0) return false;
    }
    return true;
  }

  Value create(Op op, Type type, std::initializer_list<Value> args, uint64_t imm = 0, uint32_t line = 0) {
    shader_.insts.push_back({.op = op,
                             .type = type,
                             .line = line,
                             .first_arg = static_cast<uint32_t>(shader_.operands.size()),
                             .arg_count = static_cast<uint32_t>(args.size()),
                             .imm = imm});
    shader_.operands.insert(shader_.operands.end(), args);
    return static_cast<Value>(shader_.insts.size() - 1);
  }

  void append_operand(Value user, Value value) {
    std::vector<Value> args(shader_.args(user).begin(), shader_.args(user).end());
    args.push_back(value);
    shader_.insts[user].first_arg = static_cast<uint32_t>(shader_.operands.size());
    shader_.insts[user].arg_count = static_cast<uint32_t>(args.size());
    shader_.operands.insert(shader_.operands.end(), args.begin(), args.end());
  }

  // A carried Bool that is false in the loop's first iteration.
  Value has_repeated(Value loop) {
    Value& flag = repeated_[loop];
    if (flag != kNone) return flag;
    const uint32_t number = shader_[loop].arg_count;
    std::vector<Value>& body = shader_.regions[shader_[loop].body()];
    flag = create(Op::Carried, Type::Bool, {}, number);
    body.insert(body.begin() + number, flag);
    append_operand(loop, create(Op::Const, Type::Bool, {}, 0));
    if (shader_[body.back()].op == Op::Yield) append_operand(body.back(), create(Op::Const, Type::Bool, {}, 1));
    return flag;
  }

  void insert_select(Use use, Value only_if) {
    const Value value = operand(use);
    const Type type = shader_.type(value);
    const auto insert = [&](Op op, Type result, std::initializer_list<Value> args) {
      return inserted_[use.user].emplace_back(create(op, result, args, 0, shader_[use.user].line));
    };
    const Value wide = type == Type::F16 ? insert(Op::FConvert, Type::F32, {value}) : value;
    Value is_nan = insert(Op::FNotEqual, Type::Bool, {wide, wide});
    if (only_if != kNone) is_nan = insert(Op::And, Type::Bool, {is_nan, only_if});
    const Value nan = create(Op::Const, type, {}, float_bits(type, std::numeric_limits<double>::quiet_NaN()));
    const Value exact = insert(Op::Select, type, {is_nan, nan, value});
    shader_.operands[shader_[use.user].first_arg + use.index] = exact;
  }

  void place_inserted() {
    for (std::vector<Value>& region : shader_.regions) {
      for (const Value value : std::exchange(region, {})) {
        if (const auto before = inserted_.find(value); before != inserted_.end()) {
          region.insert(region.end(), before->second.begin(), before->second.end());
        }
        region.push_back(value);
      }
    }
  }

  Shader& shader_;
  const SlotSet& unseen_outputs_;
  std::vector<Node> nodes_;  // of the values that were there at the start
  std::vector<Move> moves_;
  std::vector<Use> shown_;                                  // that have yet to be made exact
  std::unordered_map<Value, std::vector<Value>> results_;   // by construct
  std::unordered_map<Value, std::vector<Value>> inserted_;  // by the instruction that they go before
  std::unordered_map<Value, Value> repeated_;               // by loop
};

}  // namespace

void canonicalise_nans(Shader& shader, const SlotSet& unseen_outputs) { NanBits(shader, unseen_outputs).run(); }

}  // namespace scoria::ir
