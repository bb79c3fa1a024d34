#include "icd/check/command_watch.h"

#include "icd/check/draw_checks.h"
#include "icd/check/tracking.h"
#include "icd/device/device.h"
#include "icd/device/limits.h"

namespace scoria::icd {
namespace {

// A longer pass is rendered in parts, so that its watches take bounded memory.
constexpr size_t kMostOpenDraws = 1 << 16;

}  // namespace

void CommandWatch::begin_pass(const raster::RenderTargets& targets) {
  targets_ = targets;
  if (checks_enabled()) track_pass_begin(targets);
}

void CommandWatch::end_pass() {
  if (checks_enabled() && targets_) track_pass_end(*targets_);
  targets_.reset();
  forget_actions();
}

void CommandWatch::clear(const VkClearAttachment& attachment) const {
  if (checks_enabled() && targets_) track_clear(*targets_, attachment);
}

const DrawWatch& CommandWatch::begin_draw() {
  if (open_actions() >= kMostOpenDraws) {
    executor_.flush();
    forget_actions();
  }
  return begin_action(Action::Draw);
}

void CommandWatch::draw(const pipeline::Draw& draw) {
  const DrawWatch& watch = begin_draw();
  if (!checks_enabled() || draw.count == 0 || draw.instance_count == 0) return;
  check_draw(watch, executor_.graphics, draw);
  if (targets_) check_attachments(watch, executor_.graphics, *targets_);
}

void CommandWatch::draw_groups(const mesh::GroupDraw& draw) {
  const DrawWatch& watch = begin_draw();
  if (!checks_enabled()) return;
  check_group_draw(watch, executor_.graphics, draw);
  if (targets_ && std::ranges::min(draw.count) != 0) check_attachments(watch, executor_.graphics, *targets_);
}

void CommandWatch::dispatch() {
  if (!targets_) forget_actions();
  begin_action(Action::Dispatch);
}

void CommandWatch::garbage(Garbage kind, const char* what, uint64_t value, uint64_t bound) {
  Finding finding = {.check = "indirect-parameters", .value = std::to_string(value)};
  finding.message = std::string(what) + ": " + finding.value;
  if (kind <= Garbage::Address) {
    finding.bound = std::to_string(bound);
    finding.message += (kind == Garbage::Address ? " bytes, of which it has " : ", where the most is ") + finding.bound;
  }
  if (kind == Garbage::Indices) {
    if (executor_.device().checks()->robustness().indices) return;
    finding.check = "index-bounds";
    finding.vuid = "VUID-VkDrawIndexedIndirectCommand-robustBufferAccess2-08798";
  }
  note_garbage(kind, std::move(finding));
}

void CommandWatch::dispatch_excess(const VkDispatchIndirectCommand& command) {
  const uint32_t count[] = {command.x, command.y, command.z};
  constexpr const char* kRules[] = {"x-00417", "y-00418", "z-00419"};
  const auto axis = std::ranges::max_element(count) - count;
  Finding finding = {.check = "workgroup-count",
                     .value = std::to_string(count[axis]),
                     .bound = std::to_string(kMaxWorkgroupCount),
                     .vuid = std::string("VUID-VkDispatchIndirectCommand-") + kRules[axis]};
  finding.message = "the dispatch asks for " + finding.value + " workgroups in " + kRules[axis][0] +
                    ", and the limit is " + finding.bound;
  note_garbage(Garbage::Workgroups, std::move(finding));
}

// The parameters are those of the draw or dispatch that would come next.
void CommandWatch::note_garbage(Garbage kind, Finding finding) {
  uint32_t& number = targets_ ? executor_.position.draw : executor_.position.dispatch;
  ++number;
  note_command(targets_ ? Action::Draw : Action::Dispatch, static_cast<uint64_t>(kind), std::move(finding));
  --number;
}

}  // namespace scoria::icd
