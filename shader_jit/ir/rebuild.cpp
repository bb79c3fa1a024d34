// Promotion keeps the current value of every cell, with a log of changes. At the end of an arm or at a Break, the log
// says which cells differ from the start of the construct; those that are still needed become its results.
#include "shader_jit/ir/rebuild.h"

#include <algorithm>
#include <utility>

#include "shader_jit/ir/bounds.h"
#include "shader_jit/ir/builder.h"
#include "shader_jit/ir/limits.h"
#include "shader_jit/ir/trip_count.h"
#include "shader_jit/ir/variable_plan.h"

namespace scoria::ir {
namespace {

constexpr uint32_t kUnrollingBudget = 32768;  // instructions, over the whole shader

struct Cell {
  Value value = kNone;  // kNone: undefined
  uint32_t variable = 0;
  uint32_t stamp = 0;
  Type type = Type::Void;
};

struct Change {
  uint32_t cell = 0;
  Value value = kNone;
};

// One way out of an If or Block.
struct Exit {
  Value break_inst = kNone;
  Values values;
  std::vector<Change> changes;
};

struct OpenBlock {
  Value source = kNone;
  Value copy = kNone;
  size_t log_mark = 0;
  std::vector<Exit> exits;
};

class Rebuilder {
 public:
  Rebuilder(const Shader& source, VariablePlans plans, Shader& target, const RebuildOptions& options)
      : source_(source),
        plans_(std::move(plans)),
        options_(options),
        builder_(target),
        map_(source.insts.size()),
        cells_(plans_.register_cells) {
    if (options.final) builder_.enable_fusion();
  }

  void run() {
    copy_region(kRootRegion);
    builder_.finish();
  }

  Value copy_of(Value value) const { return map_[value]; }

 private:
  Value map(Value value) {
    if (map_[value] == kNone && source_.is_constant(value)) {
      map_[value] = builder_.constant(source_.type(value), source_[value].imm);
    }
    return map_[value];
  }

  Values map_args(Value value) {
    Values args;
    args.reserve(source_[value].arg_count);
    for (const Value arg : source_.args(value)) args.push_back(map(arg));
    return args;
  }

  // Returns what the region yields, if its end is reached.
  Values copy_region(RegionId region) {
    Values results;
    size_t stores_done = 0;
    for (const Value value : source_.regions[region]) {
      if (!builder_.reachable()) break;
      const Inst& inst = source_[value];
      builder_.set_line(inst.line);
      if (inst.op == Op::Store && !options_.long_copies.empty()) {
        if (stores_done == 0) stores_done = copy_as_loops(value);
        if (stores_done != 0) {
          --stores_done;
          continue;
        }
      }
      switch (inst.op) {
        case Op::If:
          results = copy_if(value);
          break;
        case Op::Block:
          results = copy_block(value);
          break;
        case Op::Loop:
          copy_loop(value);
          break;
        case Op::Carried:
          break;
        case Op::Yield:
          return map_args(value);
        case Op::Break:
          copy_break(value);
          break;
        case Op::Extract: {
          const Value of = source_.arg(value, 0);
          if (has_body(source_[of].op)) {
            map_[value] = results[inst.imm];
          } else {
            const auto index = static_cast<uint32_t>(inst.imm);
            map_[value] = is_variable_access(source_, of) ? map_[of] : Builder::result(map_[of], index);
          }
          break;
        }
        default:
          map_[value] = is_variable_access(source_, value) ? copy_variable_access(value) : copy_plain(value);
      }
    }
    return {};
  }

  // Returns how many stores, from this one on, it has stood in for.
  [[gnu::noinline]] size_t copy_as_loops(Value store) {
    const auto copy = options_.long_copies.find(store);
    if (copy == options_.long_copies.end()) return 0;
    emit_long_copy(source_, copy->second, builder_, [this](Value value) { return map(value); });
    return copy->second.stores.size();
  }

  [[gnu::noinline]] Value copy_plain(Value value) {
    const Inst& inst = source_[value];
    std::array<Value, kImageArgCount> storage = {};
    const std::span<Value> args(storage.data(), inst.arg_count);
    for (size_t i = 0; i < args.size(); ++i) args[i] = map(source_.arg(value, i));
    if (inst.op <= Op::Select) return builder_.op(inst.op, storage[0], storage[1], storage[2], inst.flags);
    if (is_arithmetic(inst.op) && (inst.flags == 0 || builder_.is_constant(args[0]))) {
      return builder_.convert(inst.op, inst.type, args[0]);
    }
    if (inst.op >= Op::Load && inst.op <= Op::Atomic) {
      return builder_.access(inst.op, inst.type, args[0], args[1], inst.memory(), args.subspan(2));
    }
    if (inst.op == Op::Inspect && inst.type != Type::Void &&
        upper_bound(builder_.shader(), args[0]) < std::bit_cast<InspectInfo>(inst.imm).number) {
      return args[0];
    }
    if (inst.op == Op::Demote && args[0] == builder_.boolean(false)) return kNone;
    return builder_.emit(inst.op, inst.type, args, inst.imm, inst.flags);
  }

  // Returns the value that is loaded.
  [[gnu::noinline]] Value copy_variable_access(Value access) {
    const Inst& inst = source_[access];
    const Reach reach = reach_of(source_, access);
    const VariablePlan& plan = plans_.variables[reach.variable];
    if (plan.placement == Placement::Undecided) {
      const Value copy = copy_plain(access);
      return inst.op == Op::Load ? Builder::result(copy, 0) : kNone;
    }
    if (inst.memory().count == 0) return kNone;
    const Value offset = map(source_.arg(access, 1));
    const Value stored = inst.op == Op::Store ? map(source_.arg(access, 2)) : kNone;
    if (plan.placement != Placement::Registers) return access_memory(inst, plan, offset, stored);
    if (stored != kNone && plan.last_needed == 0) return kNone;

    const Type type = stored != kNone ? builder_.type(stored) : inst.type;
    Value loaded = kNone;
    budget_.spend(reach.count());
    for (uint32_t i = 0; i < reach.count(); ++i) {
      const uint32_t cell = register_cell(reach, i);
      if (cells_[cell].type != type) continue;
      const Value old = cells_[cell].value;
      const Value chosen = reach.dynamic ? builder_.op(Op::Equal, offset, builder_.i32(i * reach.step)) : kNone;
      if (stored != kNone) {
        set(cell, chosen == kNone || old == kNone ? stored : builder_.select(chosen, stored, old));
      } else if (old != kNone) {
        loaded = loaded == kNone ? old : builder_.select(chosen, old, loaded);
      }
    }
    return loaded != kNone || stored != kNone ? loaded : builder_.constant(type, 0);
  }

  Value access_memory(const Inst& inst, const VariablePlan& plan, Value offset, Value stored) {
    const bool table = plan.placement == Placement::Table;
    if (table && stored != kNone) return kNone;
    const MemoryInfo info = {.offset = plan.base + inst.memory().offset * plan.cell_bytes,
                             .space = table ? Space::Constant : Space::Private};
    const Value bytes = builder_.op(Op::Mul, offset, builder_.i32(plan.cell_bytes));
    if (stored != kNone) {
      if (builder_.type(stored) == Type::Bool) stored = builder_.select(stored, builder_.i32(1), builder_.i32(0));
      builder_.access(Op::Store, Type::Void, kNone, bytes, info, {&stored, 1});
      return kNone;
    }
    const bool boolean = inst.type == Type::Bool;
    const Value loaded =
        Builder::result(builder_.access(Op::Load, boolean ? Type::I32 : inst.type, kNone, bytes, info), 0);
    return boolean ? builder_.op(Op::NotEqual, loaded, builder_.i32(0)) : loaded;
  }

  uint32_t register_cell(const Reach& reach, uint32_t i) {
    const uint32_t index = reach.first + i * reach.step;
    const uint32_t cell = plans_.variables[reach.variable].base + index;
    cells_[cell].variable = reach.variable;
    cells_[cell].type = source_.variables[reach.variable][index];
    return cell;
  }

  void set(uint32_t cell, Value value) { log_.push_back({cell, std::exchange(cells_[cell].value, value)}); }

  void undo(size_t mark) {
    for (; log_.size() > mark; log_.pop_back()) cells_[log_.back().cell].value = log_.back().value;
  }

  Value value_or_zero(uint32_t cell) {
    return cells_[cell].value != kNone ? cells_[cell].value : builder_.constant(cells_[cell].type, 0);
  }

  // The cells that changed since `mark` and are needed after `region`.
  Exit make_exit(Values values, size_t mark, RegionId region) {
    Exit exit = {.values = std::move(values), .changes = {}};
    budget_.spend(log_.size() - mark);
    ++stamp_;
    for (size_t i = mark; i < log_.size(); ++i) {
      Cell& cell = cells_[log_[i].cell];
      if (std::exchange(cell.stamp, stamp_) == stamp_) continue;
      if (plans_.variables[cell.variable].last_needed > plans_.spans[region].end) {
        exit.changes.push_back({log_[i].cell, cell.value});
      }
    }
    return exit;
  }

  // Adds to each exit's values those of every cell that any exit changed, and returns these cells.
  [[gnu::noinline]] std::vector<uint32_t> join(std::span<Exit> exits) {
    std::vector<uint32_t> joined;
    ++stamp_;
    for (const Exit& exit : exits) {
      for (const Change& change : exit.changes) {
        if (std::exchange(cells_[change.cell].stamp, stamp_) != stamp_) joined.push_back(change.cell);
      }
    }
    budget_.spend(joined.size() * exits.size());
    for (Exit& exit : exits) {
      const size_t mark = log_.size();
      for (const Change& change : exit.changes) set(change.cell, change.value);
      for (const uint32_t cell : joined) exit.values.push_back(value_or_zero(cell));
      undo(mark);
    }
    return joined;
  }

  // The last of the results are the joined cells' new values.
  Values take_results(Values results, const std::vector<uint32_t>& joined) {
    if (!builder_.reachable()) return {};
    const size_t own = results.size() - joined.size();
    for (size_t k = 0; k < joined.size(); ++k) set(joined[k], results[own + k]);
    results.resize(own);
    return results;
  }

  Values copy_if(Value value) {
    const Inst& inst = source_[value];
    const Value condition = map(source_.arg(value, 0));
    if (builder_.is_constant(condition)) {
      return copy_region(builder_.bits(condition) != 0 ? inst.body() : inst.else_body());
    }
    const size_t mark = log_.size();
    std::vector<Exit> exits(2);
    builder_.begin_if(condition);
    for (const size_t arm : {0u, 1u}) {
      if (arm == 1) builder_.begin_else();
      Values values = copy_region(arm == 0 ? inst.body() : inst.else_body());
      if (builder_.reachable()) exits[arm] = make_exit(std::move(values), mark, inst.else_body());
      undo(mark);
    }
    const std::vector<uint32_t> joined = join(exits);
    return take_results(builder_.end_if(exits[0].values, exits[1].values), joined);
  }

  Values copy_block(Value value) {
    const RegionId body = source_[value].body();
    const size_t mark = log_.size();
    blocks_.push_back({value, builder_.begin_block(), mark, {}});
    Values values = copy_region(body);
    std::vector<Exit> exits = std::move(blocks_.back().exits);
    blocks_.pop_back();
    const bool falls = builder_.reachable();
    if (falls) exits.push_back(make_exit(std::move(values), mark, body));
    undo(mark);
    const std::vector<uint32_t> joined = join(exits);
    for (const Exit& exit : exits) {
      if (exit.break_inst != kNone) builder_.set_break_values(exit.break_inst, exit.values);
    }
    return take_results(builder_.end_block(falls ? exits.back().values : std::span<const Value>()), joined);
  }

  [[gnu::noinline]] void copy_break(Value value) {
    const Value target = source_[value].target();
    OpenBlock& block = *std::find_if(blocks_.rbegin(), blocks_.rend(), [&](auto& b) { return b.source == target; });
    block.exits.push_back(make_exit(map_args(value), block.log_mark, source_[target].body()));
    block.exits.back().break_inst = builder_.break_to(block.copy);
  }

  // Collects the promoted cells that `region` stores to and that a later iteration of the loop at `start` may need.
  void find_carried(RegionId region, uint32_t start, std::vector<uint32_t>& carried) {
    budget_.spend(source_.regions[region].size() / 8);
    for (const Value value : source_.regions[region]) {
      const Inst& inst = source_[value];
      if (has_body(inst.op)) find_carried(inst.body(), start, carried);
      if (inst.op == Op::If) find_carried(inst.else_body(), start, carried);
      if (inst.op != Op::Store || !is_variable_access(source_, value) || inst.memory().count == 0) continue;
      const Reach reach = reach_of(source_, value);
      const VariablePlan& plan = plans_.variables[reach.variable];
      if (plan.placement != Placement::Registers || plan.born > start || plan.last_needed < start) continue;
      for (uint32_t i = 0; i < reach.count(); ++i) {
        const uint32_t cell = register_cell(reach, i);
        if (std::exchange(cells_[cell].stamp, stamp_) != stamp_) carried.push_back(cell);
      }
    }
  }

  void copy_loop(Value value) {
    const RegionId region = source_[value].body();
    const Values& body = source_.regions[region];
    const size_t own = source_[value].arg_count;
    Values values = map_args(value);
    const Unrolling unrolling = options_.unroll ? plan_unrolling(source_, value, builder_.shader(), map_) : Unrolling{};
    if (unrolled_ + unrolling.instructions <= kUnrollingBudget) {
      unrolled_ += unrolling.instructions;
      for (uint32_t i = 0; i < unrolling.copies; ++i) {
        for (size_t k = 0; k < own; ++k) map_[body[k]] = values[k];
        values = copy_region(region);
        if (!builder_.reachable()) return;
      }
    }

    std::vector<uint32_t> cells;
    ++stamp_;
    if (!cells_.empty()) find_carried(region, plans_.spans[region].begin, cells);
    for (const uint32_t cell : cells) values.push_back(value_or_zero(cell));
    const Values carried = builder_.begin_loop(values);
    for (size_t k = 0; k < own; ++k) {
      const bool repeats = source_[body.back()].op == Op::Yield;
      const Value next = repeats ? source_.arg(body.back(), k) : body[k];
      map_[body[k]] = next == body[k] || next == source_.arg(value, k) ? values[k] : carried[k];
    }
    for (size_t k = 0; k < cells.size(); ++k) set(cells[k], carried[own + k]);
    values = copy_region(region);
    for (const uint32_t cell : cells) values.push_back(value_or_zero(cell));
    builder_.end_loop(values);
  }

  const Shader& source_;
  const VariablePlans plans_;
  const RebuildOptions& options_;
  Builder builder_;
  Values map_;
  std::vector<Cell> cells_;
  std::vector<Change> log_;  // with each cell's earlier value
  std::vector<OpenBlock> blocks_;
  uint32_t stamp_ = 0;
  uint32_t unrolled_ = 0;
  WorkBudget budget_;
};

}  // namespace

void rebuild(Shader& shader, const RebuildOptions& options) {
  VariablePlans plans = plan_variables(shader, options.final);
  Shader source;
  source.insts = std::exchange(shader.insts, {});
  source.operands = std::exchange(shader.operands, {});
  source.regions = std::exchange(shader.regions, {});
  source.variables = std::exchange(shader.variables, {});
  shader.insts.reserve(source.insts.size());
  shader.operands.reserve(source.operands.size());

  Rebuilder rebuilder(source, std::move(plans), shader, options);
  rebuilder.run();
  for (ValueName& name : shader.names) name.value = rebuilder.copy_of(name.value);
  std::erase_if(shader.names, [&](const ValueName& name) { return shader[name.value].op == Op::Const; });
  if (!options.final) shader.variables = std::move(source.variables);
}

}  // namespace scoria::ir
