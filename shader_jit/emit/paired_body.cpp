#include "shader_jit/emit/paired_body.h"

#include <algorithm>
#include <vector>

#include "shader_jit/codegen/control.h"
#include "shader_jit/ir/walk.h"

namespace scoria::jit {
namespace {

using ir::Op;

// Past this, the time to compile twice the code is not won back.
constexpr uint32_t kMaxInstructions = 1500;
// A sample waits for itself as a loop does. In a longer shader, the arithmetic around it already fills the CPU.
constexpr uint32_t kMaxSamplingInstructions = 300;
// Where a vector takes two registers, twice the code of more samples would not stay in the CPU's cache of decoded
// instructions.
constexpr uint32_t kMaxSamplesInHalves = 4;

// In cycles, roughly as on recent desktop cores.
struct Cost {
  float latency = 0;
  float issue = 0;
};

Cost cost_of(Op op) {
  if (op == Op::FDiv || op == Op::Sqrt) return {13, 4};
  if (op >= Op::FAdd && op <= Op::RoundEven) return {3, 0.35f};
  return ir::is_arithmetic(op) ? Cost{2, 0.3f} : Cost{};
}

// Whether the longest chain from one iteration's varying floats to the next takes much longer than issuing the loop.
bool waits_for_itself(const ir::Shader& shader, const ir::Inst& loop) {
  constexpr float kIndependent = -1e9f;
  std::vector<float> ready(shader.insts.size(), kIndependent);
  float issue = 0;
  float latest = 0;
  const auto visit = [&](ir::Value value, const ir::Inst& inst) {
    const Cost cost = cost_of(inst.op);
    issue += cost.issue;
    for (const ir::Value operand : shader.args(value))
      ready[value] = std::max(ready[value], ready[operand] + cost.latency);
    if (inst.op == Op::Carried && ir::is_float(inst.type)) ready[value] = 0;
    if (inst.op == Op::Extract && ir::has_body(shader[shader.arg(value, 0)].op)) ready[value] = latest;
    if (inst.op == Op::Yield) latest = std::max(latest, ready[value]);
  };
  ir::for_each_instruction(shader, visit, loop.body());
  return latest > 1.5f * issue;
}

class PairedIo final : public StageIo {
 public:
  PairedIo(const std::array<BodyHalf, 2>& halves, uint32_t lanes) : halves_(halves), lanes_(lanes) {}

  Val load_builtin(ir::Builtin builtin) override {
    return joined([&](uint32_t h) { return halves_[h].io->load_builtin(builtin); });
  }
  Val load_input(const IoAccess& access) override {
    return joined([&](uint32_t h) { return halves_[h].io->load_input(half(access, h)); });
  }
  Val interpolate(Op op, ir::IoInfo io, Val a, Val b) override {
    return joined([&](uint32_t h) { return halves_[h].io->interpolate(op, io, half(a, h), half(b, h)); });
  }
  void store_builtin(ir::BuiltinOutput output, const IoAccess& access, Val value) override {
    for (const uint32_t h : {0u, 1u}) halves_[h].io->store_builtin(output, half(access, h), half(value, h));
  }
  void store_output(const IoAccess& access, Val value) override {
    for (const uint32_t h : {0u, 1u}) halves_[h].io->store_output(half(access, h), half(value, h));
  }

  Val half(Val whole, uint32_t h) const { return whole.is_vector() ? slice(whole, h * lanes_, lanes_) : whole; }
  Val joined(FunctionRef<Val(uint32_t h)> part) const {
    const Val first = part(0);
    const Val second = part(1);
    return first.same_as(second) && !first.is_vector() ? first
                                                       : concat(broadcast(first, lanes_), broadcast(second, lanes_));
  }

 private:
  IoAccess half(const IoAccess& access, uint32_t h) const {
    return {access.io, access.type, half(access.element, h), access.stride, half(access.mask, h)};
  }

  const std::array<BodyHalf, 2>& halves_;
  uint32_t lanes_;
};

}  // namespace

// A vector that already takes four registers leaves no room for a second.
bool gains_from_pairing(const ir::Shader& shader, bool hot) {
  const ir::Reflection& uses = shader.reflection;
  if (kLanes >= 4 * target_cpu().register_lanes() || uses.lanes != kLanes || shader.watching.follows() ||
      !shader.parts.empty())
    return false;
  if (uses.has_side_effects || uses.uses_subgroup_ops || uses.reads(ir::Builtin::SubgroupInvocation)) return false;
  uint32_t instructions = 0;
  bool has_images = false;
  uint32_t samples = 0;
  std::vector<const ir::Inst*> loops;
  ir::for_each_instruction(shader, [&](ir::Value /*value*/, const ir::Inst& inst) {
    ++instructions;
    has_images = has_images || ir::is_image(inst.op);
    samples += inst.op == Op::ImageSample ? 1 : 0;
    if (inst.op == Op::Loop) loops.push_back(&inst);
  });
  if (samples > kMaxSamplesInHalves && target_cpu().register_lanes() < kLanes) return false;
  if (samples != 0) return hot && instructions <= kMaxSamplingInstructions;
  return !has_images && instructions <= kMaxInstructions &&
         std::ranges::any_of(loops, [&](const ir::Inst* loop) { return waits_for_itself(shader, *loop); });
}

std::array<Val, 2> emit_paired_body(const Body& body, const std::array<BodyHalf, 2>& halves) {
  PairedIo io(halves, body.shader->reflection.lanes);
  ir::Shader wide = *body.shader;
  wide.reflection.lanes *= 2;
  Body paired = body;
  paired.shader = &wide;
  paired.io = &io;
  const auto mask = [&](Val BodyHalf::* member) {
    return (halves[0].*member).present() ? io.joined([&](uint32_t h) { return halves[h].*member; }) : Val();
  };
  const Val active = mask(&BodyHalf::active);
  const Val live = emit_body(paired, active, mask(&BodyHalf::live));
  return {io.half(live, 0), io.half(live, 1)};
}

}  // namespace scoria::jit
