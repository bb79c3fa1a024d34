#include "shader_jit/emit/checks/checker.h"

#include <algorithm>
#include <limits>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/tail_call.h"
#include "shader_jit/ir/walk.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using ir::Op;
using What = ir::Inspection::Kind;

constexpr uint32_t kFixedRows = 5;

ir::InspectInfo inspect_info(const ir::Inst& inst) { return std::bit_cast<ir::InspectInfo>(inst.imm); }

const ir::Inspection& inspection_of(const ir::Shader& shader, const ir::Inst& inst) {
  return shader.watching.inspections[inspect_info(inst).inspection];
}

uint32_t rows_needed(const ir::Shader& shader) {
  if (shader.watching.steps()) return 2 * kMaxStepValues;
  uint32_t rows = kFixedRows;
  ir::for_each_instruction(shader, [&](ir::Value, const ir::Inst& inst) {
    if (inst.op != Op::Inspect || inspection_of(shader, inst).kind != What::Argument) return;
    rows = std::max(rows, inspect_info(inst).number + 1);
  });
  return rows;
}

// See Probe::ids.
std::vector<Builtin> identifying_builtins(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT:
      return {Builtin::VertexIndex, Builtin::InstanceIndex};
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT:
    case VK_SHADER_STAGE_GEOMETRY_BIT:
      return {Builtin::PrimitiveId, Builtin::InvocationId};
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT:
      return {Builtin::PrimitiveId, Builtin::TessCoordX, Builtin::TessCoordY};
    case VK_SHADER_STAGE_FRAGMENT_BIT:
      return {Builtin::PixelX, Builtin::PixelY};
    default:
      return {Builtin::WorkgroupIdX, Builtin::WorkgroupIdY, Builtin::WorkgroupIdZ};
  }
}

// Both kinds of store end with the element and the value.
ir::Value stored_value(const ir::Shader& shader, ir::Value store) { return shader.args(store).back(); }
ir::Value stored_element(const ir::Shader& shader, ir::Value store) { return shader.args(store).rbegin()[1]; }

}  // namespace

Checker::Checker(const Body& body, uint32_t invocations)
    : body_(body),
      shader_(*body.shader),
      invocations_(invocations),
      lanes_(shader_.reflection.lanes),
      rows_(rows_needed(shader_)),
      probe_(body.resources, lanes_, rows_) {
  if (!shader_.watching.checks) return;
  survey(ir::kRootRegion);
  const ir::Reflection& r = shader_.reflection;
  // The NV flavour keeps copies of outputs in shared memory, which all invocations may write.
  if (invocations_ == 0 || r.nv_mesh) cell_bytes_ = 0;
  if (cell_bytes_ != 0) rounds_ = SharedRounds(shader_);
  if (r.stage != VK_SHADER_STAGE_MESH_BIT_EXT) return;
  mesh_counts_[0] = Var(constant(kU32, r.nv_mesh ? r.output_vertices : 0));
  mesh_counts_[1] = Var(constant(kU32, r.nv_mesh ? r.output_primitives : 0));
}

bool Checker::is_checked_output(ir::Value value) const {
  const ir::Inst& inst = shader_[value];
  if (inst.op != Op::StoreOutput || shader_.type(stored_value(shader_, value)) != ir::Type::F32) return false;
  const VkShaderStageFlagBits stage = shader_.reflection.stage;
  if (stage == VK_SHADER_STAGE_FRAGMENT_BIT) return inst.io().slot >= slot::kGeneric;
  return inst.io().slot < slot::kPosition + 4 && stage != VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
}

void Checker::survey(ir::RegionId region) {
  ir::Value previous = ir::kNone;  // the last store of the output that is being gathered
  for (const ir::Value value : shader_.regions[region]) {
    const ir::Inst& inst = shader_[value];
    if (ir::has_body(inst.op)) survey(inst.body());
    if (inst.op == Op::If) survey(inst.else_body());
    if (inst.op == Op::Inspect) releases_ |= inspection_of(shader_, inst).kind == What::Release;
    if (inst.op >= Op::Load && inst.op <= Op::Atomic && inst.memory().space == ir::Space::Shared) {
      const uint32_t bytes = access_site(value, SiteKind::Shared).bytes / inst.memory().count;
      cell_bytes_ = std::min({bytes, 4u, cell_bytes_ == 0 ? bytes : cell_bytes_});
    }
    if (ir::has_body(inst.op) || inst.op == Op::EmitVertex) previous = ir::kNone;
    if (!is_checked_output(value)) continue;
    const auto output_of = [&](ir::Value store) {
      const ir::IoInfo io = shader_[store].io();
      return std::tuple(io.slot / 4, io.second_record, stored_element(shader_, store));
    };
    const bool continues = previous != ir::kNone && output_of(previous) == output_of(value);
    Components stores = continues ? outputs_.extract(previous).mapped() : Components{};
    stores[inst.io().slot % 4] = value;
    outputs_[previous = value] = stores;
  }
}

Site Checker::site(ir::Value value, SiteKind kind) const {
  Site result = site_of(shader_, value, kind);
  result.shared_bytes = shader_.reflection.shared_bytes;
  if (invocations_ == 0) return result;
  std::ranges::copy(shader_.reflection.workgroup_size, result.workgroup_size);
  if (shader_.reflection.stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) result.workgroup_size[0] = invocations_;
  return result;
}

Val Checker::visit(ir::Value value, const Site& site, Val mask, Val scalar, std::string_view text) const {
  return probe_.visit(store_site(shader_, value, site, text), mask, vector_, scalar);
}

void Checker::when_wrong(Val wrong, Val mask, FunctionRef<void(Val lanes)> report) const {
  const auto test_lanes = [&](Val lanes) { when(any(lanes), [&] { report(lanes); }, Odds::Unlikely); };
  if (wrong.is_vector()) return test_lanes(without_helpers(mask) & wrong);
  when(wrong, [&] { test_lanes(without_helpers(mask)); }, Odds::Unlikely);
}

void Checker::begin_workgroup() {
  if (!shader_.watching.checks || (cell_bytes_ == 0 && !shader_.reflection.uses_barrier)) return;
  Site start = site(ir::kNone, SiteKind::WorkgroupStart);
  start.bytes = cell_bytes_;
  start.detail =
      (rounds_.any_mixed() ? Site::kKeepsReads : 0) | (shader_.watching.defines_shared ? Site::kStartsWritten : 0);
  const size_t cell_bytes = 2 * sizeof(uint32_t) + (rounds_.any_mixed() ? kReadCellBytes : 0);
  workgroup_ = stack_memory(kWorkgroupWatchBytes + cells() * cell_bytes);
  store(probe_.field(offsetof(Probe, workgroup)), workgroup_);
  probe_.visit(store_site(shader_, ir::kNone, start), false, 0u);
}

void Checker::end_workgroup() const {
  if (!workgroup_.present()) return;
  probe_.visit(store_site(shader_, ir::kNone, site(ir::kNone, SiteKind::WorkgroupEnd)), false, 0u);
}

void Checker::begin_vector(const ValueTable& values, const Subgroup& subgroup, Var live) {
  values_ = &values;
  vector_ = subgroup.count == 0 ? Val(0u) : subgroup.index;
  live_ = live;
  poll(ir::kNone, SiteKind::Start);
  if (shader_.watching.follows()) store_ids();
  if (shader_.watching.steps()) {
    visit(ir::kNone, site(ir::kNone, SiteKind::Invocation), without_helpers(constant(kBool[lanes_], true)));
  }
}

void Checker::store_ids() const {
  uint32_t row = 0;
  for (const Builtin builtin : identifying_builtins(shader_.reflection.stage)) {
    const ir::ValueInfo& info = body_.shapes.builtins[static_cast<size_t>(builtin)];
    Val id = body_.io->load_builtin(builtin);
    if (info.shape == ir::Shape::Linear) id = as_signed(extract(id, 0)) + lane_indices(kI32[lanes_]) * info.stride;
    probe_.set_id(row++, id);
  }
}

void Checker::poll(ir::Value value, SiteKind kind) const {
  if (!shader_.watching.deadline) return;
  const auto leave = [&] {
    visit(value, site(value, kind), false);
    leave_through(probe_.watch_field(offsetof(Watch, stop)));
  };
  when(load_volatile(kU32, probe_.watch_field(offsetof(Watch, expired))) != 0, leave, Odds::Unlikely);
}

// A loop's own line is that of whatever came before it. Its first branch is usually its condition.
void Checker::repeat_loop(ir::Value loop) const {
  if (!shader_.watching.deadline) return;
  ir::Value branch = ir::kNone;
  const auto find = [&](ir::Value value, const ir::Inst& inst) {
    if (branch == ir::kNone && inst.op == Op::If) branch = value;
  };
  ir::for_each_instruction(shader_, find, shader_[loop].body());
  poll(branch != ir::kNone ? branch : shader_.regions[shader_[loop].body()].back(), SiteKind::Loop);
}

void Checker::before(ir::Value value, Val mask) {
  const ir::Inst& inst = shader_[value];
  if (shader_.watching.steps() && inst.op == Op::StoreOutput) report_output(value, inst.io().slot, mask);
  if (!shader_.watching.checks) return;
  if (const auto output = outputs_.find(value); output != outputs_.end()) check_finite(output->second, mask);
  if (cell_bytes_ != 0 && releases_ && (inst.op == Op::Atomic || inst.op == Op::ImageAtomic)) {
    visit(value, site(value, SiteKind::Atomic), mask);
  }
  switch (inst.op) {
    case Op::Load:
    case Op::Store:
    case Op::Atomic:
      if (inst.memory().space == ir::Space::Shared) check_shared(value, mask);
      break;
    case Op::Barrier:
      if (invocations_ != 0) visit(value, site(value, SiteKind::Barrier), mask);
      break;
    case Op::RayCall:
      // Other vectors have had the probe meanwhile.
      if (static_cast<RayCall>(inst.imm) == RayCall::Await) store_ids();
      break;
    case Op::SetMeshOutputs:
      when(vector_ == 0, [&] { check_mesh_counts(value, mask); });
      break;
    case Op::EmitMeshTasks:
      when(vector_ == 0, [&] {
        for (uint32_t axis = 0; axis < 3; ++axis) probe_.set_row(axis, values_->operand(value, axis));
        visit(value, site(value, SiteKind::TaskCounts), mask);
      });
      break;
    case Op::StoreOutput:
    case Op::StoreBuiltin:
      if (mesh_counts_[0].present() && stored_element(shader_, value) != ir::kNone) check_mesh_store(value, mask);
      break;
    default:
      break;
  }
}

Val Checker::inspect(ir::Value value, Val mask) const {
  const ir::Inspection& inspection = inspection_of(shader_, shader_[value]);
  const uint32_t number = inspect_info(shader_[value]).number;
  switch (inspection.kind) {
    case What::Index: {
      const Val index = as_unsigned(values_->operand(value, 0));
      const Val outside = index >= number;
      when_wrong(outside, mask, [&](Val lanes) {
        probe_.set_row(0, index);
        Site place = site(value, SiteKind::Index);
        place.detail = inspection.substitute >= number ? 1 : 0;
        visit(value, place, lanes, number, inspection.text);
      });
      return select(outside, inspection.substitute, index);
    }
    case What::Argument:
      probe_.set_row(number, values_->operand(value, 0));
      break;
    case What::Print:
      probe_.visit(store_site(shader_, value, site(value, SiteKind::Print), inspection.text, inspection.types),
                   without_helpers(mask), vector_);
      break;
    case What::RayFault:
      visit(value, site(value, SiteKind::RayFault), without_helpers(mask));
      break;
    case What::Step:
    case What::Guard:
    case What::Unguard:
      report_step(value, inspection, number, mask);
      break;
    case What::Output:
      report_output(value, number, mask);
      break;
    case What::SubgroupBarrier:
    case What::Release:
      if (cell_bytes_ == 0) break;
      visit(value, site(value, inspection.kind == What::Release ? SiteKind::Release : SiteKind::SubgroupBarrier), mask);
  }
  return {};
}

// Outputs are stored as the shader ends, so the line that computed the first component says more than the store's.
void Checker::check_finite(const Components& stores, Val mask) const {
  Val finite = true;
  ir::Value source = ir::kNone;
  ir::Value last = ir::kNone;
  uint8_t present = 0;
  for (uint32_t c = 0; c < 4; ++c) {
    if (stores[c] == ir::kNone) continue;
    last = stores[c];
    const ir::Value component = stored_value(shader_, last);
    finite = finite & (abs(values_->get(component)) < std::numeric_limits<float>::infinity());
    present |= static_cast<uint8_t>(1u << c);
    if (source == ir::kNone && !shader_.is_constant(component) && shader_[component].line != 0) source = component;
  }
  if (source == ir::kNone) source = last;
  when_wrong(!finite, mask, [&](Val lanes) {
    for (uint32_t c = 0; c < 4; ++c) {
      if (stores[c] != ir::kNone) probe_.set_row(c, values_->get(stored_value(shader_, stores[c])));
    }
    const uint32_t first = shader_[last].io().slot;
    Site place = site(source, first < slot::kGeneric ? SiteKind::Position : SiteKind::Color);
    place.detail = present;
    visit(source, place, lanes, first < slot::kGeneric ? 0 : (first - slot::kGeneric) / 4);
  });
}

void Checker::check_mesh_counts(ir::Value value, Val mask) const {
  const uint32_t most[] = {shader_.reflection.output_vertices, shader_.reflection.output_primitives};
  Val counts[2];
  for (uint32_t record = 0; record < 2; ++record) {
    counts[record] = as_unsigned(first_active(values_->operand(value, record), mask));
    mesh_counts_[record].set(min(counts[record], most[record]));
  }
  const Val first_lane = lane_indices(kU32[lanes_]) == first_active(lane_indices(kU32[lanes_]), mask);
  when_wrong((counts[0] > most[0]) | (counts[1] > most[1]), first_lane, [&](Val lanes) {
    for (uint32_t record = 0; record < 2; ++record) probe_.set_row(record, counts[record]);
    visit(value, site(value, SiteKind::MeshCounts), lanes, uint64_t{most[1]} << 32 | most[0]);
  });
}

void Checker::check_mesh_store(ir::Value value, Val mask) {
  const ir::Inst& inst = shader_[value];
  const uint32_t corners = vertices_of(shader_.reflection.output_primitive);
  const auto check_below = [&](SiteKind kind, Val number, bool record) {
    const Val count = mesh_counts_[record].get();
    when_wrong(number >= count, mask, [&](Val lanes) {
      probe_.set_row(0, number);
      Site place = site(value, kind);
      place.detail = static_cast<uint8_t>(kind == SiteKind::MeshIndex ? corners : record);
      visit(value, place, lanes, count);
    });
  };
  const ir::Value element = stored_element(shader_, value);
  const Val number = as_unsigned(values_->get(element));
  if (inst.op == Op::StoreBuiltin) {
    check_below(SiteKind::MeshElement, number / corners, true);
    check_below(SiteKind::MeshIndex, as_unsigned(values_->get(stored_value(shader_, value))), false);
  } else if (checked_elements_.emplace(element, inst.io().second_record, inst.line).second) {
    check_below(SiteKind::MeshElement, number, inst.io().second_record);
  }
}

}  // namespace scoria::jit
