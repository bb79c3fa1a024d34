#include "tools/stepping/tracer.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <set>

#include "tools/exit_code.h"
#include "tools/inspect/field_lookup.h"
#include "tools/replay/state.h"
#include "tools/stepping/footprint.h"

namespace scoria::tools {
namespace {

using jit::SiteKind;
using Triple = std::array<uint32_t, 3>;

constexpr size_t kMaxSteps = 1 << 20;

std::vector<Number> values_of(const Report& report, uint32_t lane) {
  const std::string_view types = report.site.types();
  std::vector<Number> values;
  for (size_t i = 0; i + 1 < types.size(); i += 2) {
    Number& number = values.emplace_back(Number{types[i], static_cast<uint8_t>(types[i + 1] - '0')});
    if (number.letter == '?') continue;
    number.bits = report.probe.row(i)[lane];
    if (number.bytes == 8) number.bits |= uint64_t{report.probe.row(i + 1)[lane]} << 32;
  }
  return values;
}

bool reaches_image(spv::Op opcode) {
  const std::string_view name = spirv::opcode_name(opcode);
  return name.starts_with("OpImage") && !name.starts_with("OpImageQuery") && opcode != spv::Op::OpImage &&
         opcode != spv::Op::OpImageSparseTexelsResident;
}

// Hears every invocation of a stage, and knows which lanes of a report count.
class Listener {
 public:
  Listener(const Invocation& wanted, const ModuleIndex& module) : wanted_(wanted), module_(module) {}

  uint64_t lanes_of(const Report& report) {
    std::vector<uint64_t>& guards = guards_[{&report.probe, report.vector}];
    if (report.site.kind == SiteKind::Invocation) guards.clear();
    const uint64_t lanes = guards.empty() ? report.lanes : report.lanes & guards.back();
    if (report.site.kind == SiteKind::Guard) guards.push_back(lanes);
    if (report.site.kind == SiteKind::Unguard && !guards.empty()) guards.pop_back();
    return lanes;
  }

  // The wanted invocation, with its numbers changed to those of a lane.
  Invocation identify(const Report& report, uint32_t lane) const {
    Invocation found = wanted_;
    const Triple ids = {report.probe.ids[0][lane], report.probe.ids[1][lane], report.probe.ids[2][lane]};
    if (found.is_in_workgroup()) {
      Triple place = local_id(report.site, report.vector * report.probe.lanes + lane);
      for (size_t axis = 0; axis < 3; ++axis) place[axis] += ids[axis] * report.site.workgroup_size[axis];
      found.place = place;
    } else if (found.stage == "fragment") {
      found.place = {ids[0], ids[1], 0};
    } else if (found.stage == "vertex") {
      found.place = {ids[0], 0, 0};
      found.instance = ids[1];
    } else {
      found.primitive = ids[0];
      found.place = {found.stage == "tessellation evaluation" ? 0 : ids[1], 0, 0};
    }
    return found;
  }

 private:
  Triple local_id(const jit::Site& site, uint32_t index) const {
    const uint32_t width = std::max(site.workgroup_size[0], 1u);
    const uint32_t height = std::max(site.workgroup_size[1], 1u);
    if (const uint32_t across = width / 2; module_.has_quads() && across != 0) {
      index = (index / 4 / across * 2 + (index >> 1 & 1)) * width + index / 4 % across * 2 + (index & 1);
    }
    return {index % width, index / width % height, index / width / height};
  }

  const Invocation& wanted_;
  const ModuleIndex& module_;
  std::map<std::pair<const jit::Probe*, uint32_t>, std::vector<uint64_t>> guards_;
};

class Follower {
 public:
  // The bits of `slack` do not count in a place, as a large fragment has the place of its first pixel.
  Follower(Trace& trace, const Triple& slack)
      : trace_(trace), listener_(trace.invocation, *trace.module), slack_(slack), to_pass_(trace.invocation.nth) {}

  bool has_found() const { return probe_ != nullptr; }

  void hear(const Report& report) {
    if (is_done_) return;
    if (!has_found()) return look_among(report);
    if (&report.probe != probe_ || report.vector != vector_) return;
    is_done_ = report.site.kind == SiteKind::Invocation;
    if (is_done_ || (listener_.lanes_of(report) >> lane_ & 1) == 0) return;
    if (report.site.kind == SiteKind::Output) {
      trace_.outputs[{report.probe.row(1)[lane_], static_cast<uint32_t>(report.scalar)}] = {report.site.types()[0], 4,
                                                                                            report.probe.row(0)[lane_]};
    }
    if (report.site.kind != SiteKind::Step && report.site.kind != SiteKind::Sample) return;
    trace_.is_cut = trace_.steps.size() == kMaxSteps;
    if (trace_.is_cut) return;
    if (report.site.kind == SiteKind::Sample) return accesses_.push_back(describe_access(report, lane_));
    Step& step = trace_.steps.emplace_back(Step{static_cast<uint32_t>(report.scalar), values_of(report, lane_)});
    if (accesses_.empty() || !reaches_image(trace_.module->at(step.word).opcode)) return;
    step.access = std::move(accesses_.front());
    accesses_.pop_front();
  }

 private:
  bool is_wanted(const Invocation& other) const {
    const Invocation& wanted = trace_.invocation;
    if (!wanted.place || !other.place || other.instance != wanted.instance || other.primitive != wanted.primitive)
      return false;
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
      return (((*other.place)[axis] ^ (*wanted.place)[axis]) & ~slack_[axis]) == 0;
    });
  }

  void look_among(const Report& report) {
    if (report.site.kind != SiteKind::Invocation) return;
    for (uint64_t left = report.lanes; left != 0 && !has_found(); left &= left - 1) {
      lane_ = std::countr_zero(left);
      if (!is_wanted(listener_.identify(report, lane_))) continue;
      pieces_.insert(report.piece);
      if (pieces_.size() <= trace_.invocation.repeats || to_pass_-- != 0) continue;
      probe_ = &report.probe;
      vector_ = report.vector;
    }
  }

  Trace& trace_;
  Listener listener_;
  Triple slack_;
  uint32_t to_pass_;
  std::set<uint32_t> pieces_;
  const jit::Probe* probe_ = nullptr;
  uint32_t vector_ = 0;
  uint32_t lane_ = 0;
  bool is_done_ = false;
  std::deque<Json> accesses_;  // whose instructions have not yet reported
};

uint64_t workgroup_of(Replay& replay, const Invocation& wanted, const Triple& place, const Audience& audience) {
  const pipeline::Dispatch dispatch = restore_dispatch(*wanted.command.dispatch);
  const Triple size = replay.workgroup_size(wanted.command, audience);
  uint64_t group = 0;
  for (size_t axis = 3; axis-- != 0;) {
    const uint32_t id = place[axis] / size[axis] - dispatch.base[axis];
    if (id >= dispatch.count[axis]) throw Failure(kBadUsage, wanted.command.name.text() + " has no " + wanted.text());
    group = group * dispatch.count[axis] + id;
  }
  return group;
}

void run(Replay& replay, const Invocation& wanted, FunctionRef<bool()> goes_on, FunctionRef<void(const Report&)> hear) {
  const Audience audience = {wanted.stage.c_str(), jit::Stepping::Instructions, hear};
  if (wanted.stage == "compute") {
    replay.run_workgroups(wanted.command, wanted.place ? workgroup_of(replay, wanted, *wanted.place, audience) : 0,
                          goes_on, audience);
  } else if (wanted.place && wanted.stage == "fragment") {
    replay.run_draw(
        wanted.command,
        FragmentPlace{(*wanted.place)[0], (*wanted.place)[1], wanted.layer, wanted.instance, wanted.primitive},
        audience);
  } else if (wanted.place && wanted.stage == "vertex") {
    replay.run_vertices(wanted.command, {wanted.place->data(), 1}, wanted.instance, wanted.layer, audience);
  } else {
    replay.run_draw(wanted.command, std::nullopt, audience);
  }
}

Invocation first_to_write_nan(Replay& replay, const Invocation& wanted, const ModuleIndex& module) {
  Listener listener(wanted, module);
  std::optional<Invocation> found;
  const auto hear = [&](const Report& report) {
    const uint64_t lanes = listener.lanes_of(report);
    if (found || report.site.kind != SiteKind::Step ||
        !is_result(module, module.at(static_cast<uint32_t>(report.scalar))))
      return;
    for (uint64_t left = lanes; left != 0 && !found; left &= left - 1) {
      if (std::ranges::any_of(values_of(report, std::countr_zero(left)), &Number::is_nan))
        found = listener.identify(report, std::countr_zero(left));
    }
  };
  run(replay, wanted, [&] { return !found; }, hear);
  if (!found)
    throw Failure(kNegative, "the " + wanted.stage + " shader of " + wanted.command.name.text() + " writes no NaN");
  return *found;
}

}  // namespace

bool Number::is_nan() const {
  if (letter == 'g') return (bits & 0x7fff) > 0x7f80;
  if (letter != 'f') return false;
  return bytes == 2   ? (bits & 0x7fff) > 0x7c00
         : bytes == 4 ? (bits & 0x7fffffff) > 0x7f800000
                      : bits << 1 > uint64_t{0x7ff} << 53;
}

bool Step::has_nan() const { return std::ranges::any_of(values, &Number::is_nan); }

bool is_result(const ModuleIndex& module, const spirv::Instruction& inst) {
  if (inst.opcode != spv::Op::OpStore) return inst.opcode == spv::Op::OpImageWrite;
  const spirv::Instruction& type = module.definition(module.definition(inst[0])[0]);
  using enum spv::StorageClass;
  const auto storage = type.as<spv::StorageClass>(1);
  return storage != Function && storage != Private && storage != Workgroup;
}

Trace trace_invocation(Replay& replay, const Invocation& invocation) {
  Trace trace = {invocation, &replay.module_of(invocation.command, invocation.shader)};
  if (!invocation.place) trace.invocation = first_to_write_nan(replay, invocation, *trace.module);
  for (const Triple& slack : {Triple{0, 0, 0}, Triple{1, 0, 0}, Triple{0, 1, 0}, Triple{1, 1, 0}}) {
    Follower follower(trace, slack);
    run(replay, trace.invocation, [] { return false; }, [&](const Report& report) { follower.hear(report); });
    if (follower.has_found()) return trace;
    if (invocation.stage != "fragment") break;
  }
  throw Failure(kBadUsage,
                "in " + invocation.command.name.text() + ", the shader does not run for " + trace.invocation.text());
}

}  // namespace scoria::tools
