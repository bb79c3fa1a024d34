#include "icd/observers/checks/command_watch.h"

#include "core/base/hash.h"
#include "icd/observers/checks/draw_checks.h"
#include "icd/observers/checks/tracking.h"

namespace scoria::icd {
namespace {

// A longer pass is rendered in parts, so that its watches take bounded memory.
constexpr size_t kMostOpenDraws = 1 << 16;

Finding describe_workgroups(const GarbageReport& report) {
  constexpr const char* kRules[] = {"x-00417", "y-00418", "z-00419"};
  Finding finding = {.check = "workgroup-count",
                     .value = std::to_string(report.value),
                     .bound = std::to_string(report.most),
                     .vuid = std::string("VUID-VkDispatchIndirectCommand-") + kRules[report.axis]};
  finding.message = "the dispatch asks for " + finding.value + " workgroups in " + kRules[report.axis][0] +
                    ", and the limit is " + finding.bound;
  return finding;
}

Finding describe_garbage(const GarbageReport& report, const char* what) {
  if (report.kind == Garbage::Workgroups) return describe_workgroups(report);
  Finding finding = {.check = "indirect-parameters", .value = std::to_string(report.value)};
  finding.message = std::string(what) + ": " + finding.value;
  if (report.kind <= Garbage::Address || report.kind == Garbage::Launch) {
    finding.bound = std::to_string(report.most);
    finding.message +=
        (report.kind == Garbage::Address ? " bytes, of which it has " : ", where the most is ") + finding.bound;
  }
  if (report.kind == Garbage::Indices) {
    finding.check = "index-bounds";
    finding.vuid = "VUID-VkDrawIndexedIndirectCommand-robustBufferAccess2-08798";
  }
  return finding;
}

}  // namespace

void CommandWatch::begin_rendering(const raster::RenderTargets& targets, Next next) {
  targets_ = targets;
  if (checks_enabled()) track_pass_begin(targets);
  next();
}

void CommandWatch::end_rendering(Next next) {
  next();
  if (checks_enabled() && targets_) track_pass_end(*targets_);
  targets_.reset();
  inspector_.forget_actions();
}

void CommandWatch::clear_attachment(const VkClearAttachment& attachment, const VkClearRect&, Next next) {
  if (checks_enabled() && targets_) track_clear(*targets_, attachment);
  next();
}

const DrawWatch& CommandWatch::begin_draw() {
  if (inspector_.open_actions() >= kMostOpenDraws) {
    executor_.flush();
    inspector_.forget_actions();
  }
  return inspector_.begin_action(Action::Draw);
}

void CommandWatch::draw(const pipeline::Draw& draw, Next next) {
  const CommandState& state = executor_.state();
  if (state.discarding) return next();
  const DrawWatch& watch = begin_draw();
  if (checks_enabled() && draw.count != 0 && draw.instance_count != 0) {
    check_draw(watch, state.graphics, draw);
    if (targets_) check_attachments(watch, state.graphics, *targets_);
  }
  next();
}

void CommandWatch::draw_groups(const mesh::GroupDraw& draw, Next next) {
  const CommandState& state = executor_.state();
  if (state.discarding) return next();
  const DrawWatch& watch = begin_draw();
  if (checks_enabled()) {
    check_group_draw(watch, state.graphics, draw);
    if (targets_ && std::ranges::min(draw.count) != 0) check_attachments(watch, state.graphics, *targets_);
  }
  next();
}

void CommandWatch::dispatch(const pipeline::Dispatch&, Next next) {
  if (!targets_) inspector_.forget_actions();
  inspector_.begin_action(Action::Dispatch);
  next();
}

void CommandWatch::ray_work(const RayWork&, Next next) {
  inspector_.forget_actions();
  inspector_.begin_action(Action::Rays);
  next();
}

// The wait may never end, so what has been found is told first.
void CommandWatch::wait(Next next) {
  inspector_.publish();
  next();
  inspector_.throw_if_expired();
}

bool CommandWatch::report(const GarbageReport& report, const char* what) {
  if (!checks_enabled()) return false;
  if (report.kind == Garbage::Structure) {
    inspector_.note_command(Action::Rays, Hasher().add_string(what).finish().low,
                            {.check = "structure-command", .message = what});
    return true;
  }
  if (report.kind == Garbage::Indices && inspector_.device_robustness().indices) return true;
  inspector_.note_next_command(targets_ ? Action::Draw : Action::Dispatch, static_cast<uint64_t>(report.kind),
                               describe_garbage(report, what));
  return true;
}

}  // namespace scoria::icd
