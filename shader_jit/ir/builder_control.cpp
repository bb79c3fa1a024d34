// The builder's If, Block and Loop. A construct joins its parent region only when it ends, so that it can be dissolved
// into that region instead.
#include <algorithm>
#include <utility>

#include "shader_jit/ir/builder.h"
#include "shader_jit/ir/limits.h"

namespace scoria::ir {
namespace {

// In simple operations. Below it, running both arms costs less than testing a mask and sometimes mispredicting.
constexpr uint32_t kMaxSpeculationCost = 14;
// How much deeper the removal of one Block's Breaks may nest its code.
constexpr uint32_t kMaxTailMoves = 12;

}  // namespace

RegionId Builder::new_region() {
  shader_.regions.emplace_back();
  region_open_.push_back(0);
  return static_cast<RegionId>(shader_.regions.size() - 1);
}

void Builder::push_frame(Value construct, RegionId region) {
  require_within(frames_.size() + 1, kMaxNesting, "control flow is nested too deeply", " regions");
  frames_.push_back({.construct = construct, .region = region, .reachable = frames_.empty() || reachable()});
  region_open_[region] = 1;
}

Builder::Frame Builder::pop_frame() {
  Frame frame = std::move(frames_.back());
  frames_.pop_back();
  region_open_[frame.region] = 0;
  return frame;
}

void Builder::terminate(RegionId region, bool reachable, std::span<const Value> values) {
  const Values& body = shader_.regions[region];
  if (!body.empty() && is(body.back(), Op::Break)) return;
  append_to(region, create(Op::Yield, Type::Void, values, 0, reachable ? 0 : kUnreachable));
}

// Moves a region that has no Yield to the end of the current one.
void Builder::splice(RegionId region) {
  for (const Value value : std::exchange(shader_.regions[region], {})) append(value);
}

uint32_t Builder::speculation_cost(RegionId region) const {
  uint32_t cost = 0;
  for (const Value value : shader_.regions[region]) {
    const Inst& inst = shader_[value];
    if (inst.flags == kWeak) continue;
    const bool slow = inst.op == Op::FDiv || inst.op == Op::Sqrt || (inst.op >= Op::UDiv && inst.op <= Op::SRem);
    if (is_arithmetic(inst.op) || inst.op == Op::LoadInput || inst.op == Op::LoadBuiltin || inst.op == Op::Demote) {
      cost += slow ? 6 : 1;
    } else if (inst.op != Op::Extract && (inst.op != Op::Load || inst.memory().space != Space::PushConstant ||
                                          !is_constant(shader_.arg(value, 1)))) {
      return kMaxSpeculationCost + 1;
    }
    if (cost > kMaxSpeculationCost) break;
  }
  return cost;
}

// Runs in all lanes an arm that ran where `condition` equals `when`.
void Builder::speculate(RegionId region, Value condition, bool when) {
  const bool has_steps =
      std::ranges::any_of(shader_.regions[region], [&](Value value) { return shader_[value].flags == kWeak; });
  const auto mark = [&](uint32_t inspection, Value operand) {
    const InspectInfo info = {inspection, when ? 1u : 0u};
    if (has_steps) emit(Op::Inspect, Type::Void, {operand}, std::bit_cast<uint64_t>(info), kWeak);
  };
  mark(InspectInfo::kGuard, condition);
  for (const Value value : std::exchange(shader_.regions[region], {})) {
    if (is(value, Op::Demote)) {
      emit(Op::Demote, Type::Void, {op(Op::And, shader_.arg(value, 0), when ? condition : op(Op::Not, condition))});
    } else {
      append(value);
    }
  }
  mark(InspectInfo::kUnguard, kNone);
}

Values Builder::add_results(Value construct, std::span<const Value> like) {
  Values results;
  for (const Value value : like) {
    results.push_back(create(Op::Extract, type(value), {&construct, 1}, results.size(), 0));
    append(results.back());
  }
  return results;
}

void Builder::begin_if(Value condition) {
  require(type(condition) == Type::Bool, "the condition is not a Boolean");
  const RegionId then_region = new_region();
  const uint64_t regions = then_region | (uint64_t{new_region()} << 32);
  push_frame(create(Op::If, Type::Void, {&condition, 1}, regions, 0), then_region);
}

void Builder::begin_else() {
  const Frame then = pop_frame();
  push_frame(then.construct, shader_[then.construct].else_body());
  frames_.back().then_reachable = then.reachable;
  frames_.back().in_else = true;
}

Values Builder::end_if(std::span<const Value> then_values, std::span<const Value> else_values) {
  if (!frames_.back().in_else) begin_else();
  const Frame frame = pop_frame();
  const Value inst = frame.construct;
  Value condition = shader_.arg(inst, 0);
  RegionId then_region = shader_[inst].body();
  RegionId else_region = shader_[inst].else_body();
  bool then_reachable = frame.then_reachable;
  bool else_reachable = frame.reachable;

  if (then_reachable && else_reachable &&
      speculation_cost(then_region) + speculation_cost(else_region) <= kMaxSpeculationCost) {
    speculate(then_region, condition, true);
    speculate(else_region, condition, false);
    Values results(then_values.size());
    for (size_t k = 0; k < results.size(); ++k) results[k] = select(condition, then_values[k], else_values[k]);
    return results;
  }

  // The arm that leaves, or else the one with code, comes first.
  if (then_reachable && (!else_reachable || shader_.regions[then_region].empty())) {
    std::swap(then_region, else_region);
    std::swap(then_reachable, else_reachable);
    std::swap(then_values, else_values);
    condition = op(Op::Not, condition);
    shader_.insts[inst].imm = then_region | (uint64_t{else_region} << 32);
    set_args(inst, {&condition, 1});
  }
  append(inst);
  if (!then_reachable) {
    splice(else_region);
    terminate(then_region, false, {});
    terminate(else_region, true, {});
    frames_.back().reachable = else_reachable;
    return else_reachable ? Values(else_values.begin(), else_values.end()) : Values();
  }
  terminate(then_region, true, then_values);
  terminate(else_region, true, else_values);
  Values results = add_results(inst, then_values);
  for (size_t k = 0; k < results.size(); ++k) {
    if (is_visible(then_values[k]) && is_visible(else_values[k])) {
      results[k] = select(condition, then_values[k], else_values[k]);
    }
  }
  return results;
}

Value Builder::begin_block() {
  const RegionId region = new_region();
  push_frame(create(Op::Block, Type::Void, {}, region, 0), region);
  return frames_.back().construct;
}

Value Builder::break_to(Value block) {
  const auto frame =
      std::find_if(frames_.rbegin(), frames_.rend(), [&](const Frame& f) { return f.construct == block; });
  require(block != kNone && frame != frames_.rend(), "a branch leaves its construct in an unstructured way");
  const Value inst = create(Op::Break, Type::Void, {}, block, 0);
  append(inst);
  frame->breaks.push_back(inst);
  frames_.back().reachable = false;
  return inst;
}

void Builder::set_break_values(Value break_inst, std::span<const Value> values) { set_args(break_inst, values); }

// Falling off the end of `region` ends `block`, which has no results. Turns the Breaks to it that can be into plain
// ends of arms, and returns how many.
uint32_t Builder::remove_tail_breaks(RegionId region, Value block, uint32_t moves_left) {
  const auto breaks_out = [&](RegionId arm) {
    const Inst& last = shader_[shader_.regions[arm].back()];
    return last.op == Op::Break && last.target() == block;
  };
  Values& body = shader_.regions[region];
  for (size_t i = 0; moves_left > 0 && i < body.size(); ++i) {
    const Inst inst = shader_[body[i]];
    if (inst.op != Op::If || !breaks_out(inst.body())) continue;
    // An arm that leaves has an empty else arm, which can take the rest of the region.
    shader_.regions[inst.else_body()].clear();
    for (size_t j = i + 1; j < body.size(); ++j) append_to(inst.else_body(), body[j]);
    body.resize(i + 1);
    terminate(region, true, {});
    --moves_left;
  }
  uint32_t removed = 0;
  if (breaks_out(region)) {
    body.pop_back();
    append_to(region, create(Op::Yield, Type::Void, {}, 0, 0));
    ++removed;
  }
  if (body.size() >= 2 && is(body.back(), Op::Yield) && is(body[body.size() - 2], Op::If)) {
    const Inst last = shader_[body[body.size() - 2]];
    removed += remove_tail_breaks(last.body(), block, moves_left);
    removed += remove_tail_breaks(last.else_body(), block, moves_left);
  }
  return removed;
}

Values Builder::end_block(std::span<const Value> values) {
  Frame frame = pop_frame();
  const Value block = frame.construct;
  Values& body = shader_.regions[frame.region];
  Values falling(values.begin(), frame.reachable ? values.end() : values.begin());
  if (!frame.breaks.empty() && body.back() == frame.breaks.back()) {
    falling.assign(shader_.args(body.back()).begin(), shader_.args(body.back()).end());
    body.pop_back();
    frame.breaks.pop_back();
    frame.reachable = true;
  }
  if (!frame.breaks.empty() && shader_[frame.breaks[0]].arg_count == 0) {
    terminate(frame.region, frame.reachable, {});
    if (remove_tail_breaks(frame.region, block, kMaxTailMoves) < frame.breaks.size()) {
      append(block);
      return {};
    }
    // A removed Break has made the end reachable.
    body.pop_back();
    frame.breaks.clear();
    frame.reachable = true;
  }
  if (frame.breaks.empty()) {
    splice(frame.region);
    frames_.back().reachable = frame.reachable;
    return falling;
  }

  const Values first(shader_.args(frame.breaks[0]).begin(), shader_.args(frame.breaks[0]).end());
  if (!frame.reachable) {
    for (const Value value : first) falling.push_back(constant(type(value), 0));
  }
  terminate(frame.region, frame.reachable, falling);
  append(block);
  Values results = add_results(block, first);
  for (size_t k = 0; k < results.size(); ++k) {
    const bool agree = std::ranges::all_of(frame.breaks, [&](Value b) { return shader_.arg(b, k) == first[k]; });
    if (agree && is_visible(first[k]) && (!frame.reachable || falling[k] == first[k])) results[k] = first[k];
  }
  return results;
}

Values Builder::begin_loop(std::span<const Value> first_values) {
  const RegionId region = new_region();
  push_frame(create(Op::Loop, Type::Void, first_values, region, 0), region);
  Values carried;
  for (const Value value : first_values) {
    carried.push_back(create(Op::Carried, type(value), {}, carried.size(), 0));
    append(carried.back());
  }
  return carried;
}

void Builder::end_loop(std::span<const Value> next_values) {
  const Frame frame = pop_frame();
  const uint32_t count = shader_[frame.construct].arg_count;
  frames_.back().reachable = false;
  if (!frame.reachable && count == 0) {
    splice(frame.region);
    return;
  }
  const Values& body = shader_.regions[frame.region];
  const Values carried(body.begin(), body.begin() + count);
  terminate(frame.region, frame.reachable, frame.reachable ? next_values : carried);
  append(frame.construct);
}

}  // namespace scoria::ir
