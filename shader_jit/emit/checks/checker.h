// Generates the tests of SCORIA_CHECK and SCORIA_TIMEOUT, and the reports of stepping, round a shader's instructions.
// It changes no value that a correct shader computes.
#pragma once

#include <array>
#include <set>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/emit/address_spaces.h"
#include "shader_jit/emit/body.h"
#include "shader_jit/emit/checks/shared_rounds.h"
#include "shader_jit/watch/probe.h"

namespace scoria::jit {

// Every `mask` is the active lanes, helpers included.
class Checker {
 public:
  // `invocations` is the size of the workgroup, or 0 for a lone vector.
  Checker(const Body& body, uint32_t invocations);

  void begin_workgroup();
  void end_workgroup() const;
  // Before the members below. `live` is absent when there can be no helpers.
  void begin_vector(const ValueTable& values, const Subgroup& subgroup, Var live);

  void repeat_loop(ir::Value loop) const;
  // Where any instruction but control stands in the program.
  void before(ir::Value value, Val mask);
  // An Op::Inspect, and its result.
  Val inspect(ir::Value value, Val mask) const;
  // Before an access to a buffer, or a query of its size.
  void check_buffer(ir::Value value, const BufferRange& buffer, Val mask) const;
  // Runs `access` for those lanes of an access to a device address that are within a buffer.
  Results guard_address(ir::Value value, Val mask, FunctionRef<Results(Val lanes)> access) const;
  // Before an image instruction. Clears the access's mask if a descriptor is at fault.
  void check_image(ir::Value value, ImageAccess& access) const;

 private:
  using Components = std::array<ir::Value, 4>;

  // checker.cpp
  void survey(ir::RegionId region);
  bool is_checked_output(ir::Value value) const;
  Site site(ir::Value value, SiteKind kind) const;
  Val visit(ir::Value value, const Site& site, Val mask, Val scalar = 0u, std::string_view text = {}) const;
  // Runs `report` with the lanes of `mask` that are no helpers and in which `wrong` holds, if there are any.
  void when_wrong(Val wrong, Val mask, FunctionRef<void(Val lanes)> report) const;
  Val without_helpers(Val mask) const { return live_.present() ? mask & live_.get() : mask; }
  void store_ids() const;
  void poll(ir::Value value, SiteKind kind) const;
  void check_finite(const Components& stores, Val mask) const;
  void check_mesh_counts(ir::Value value, Val mask) const;
  void check_mesh_store(ir::Value value, Val mask);

  // access_checks.cpp
  Site access_site(ir::Value value, SiteKind kind) const;
  Val byte_offset(ir::Value value) const;
  void check_descriptor(ir::Value value, const DescriptorCheck& check, Val mask) const;
  void check_texel(ir::Value value, const ImageAccess& access) const;
  void check_contents(ir::Value value, const ImageAccess& access) const;
  Val sampled_level(const ImageAccess& access) const;

  // shared_checks.cpp
  Val stamps() const { return workgroup_ + kWorkgroupWatchBytes; }
  uint32_t cells() const { return cell_bytes_ == 0 ? 0 : shader_.reflection.shared_bytes / cell_bytes_; }
  void check_shared(ir::Value value, Val mask) const;
  void note_lone_write(ir::Value value, const Site& place, Val lanes, FunctionRef<void()> judge) const;

  // step_reports.cpp
  void report_step(ir::Value value, const ir::Inspection& inspection, uint32_t number, Val mask) const;
  void report_output(ir::Value value, uint32_t slot, Val mask) const;
  void report_sample(ir::Value value, const ImageAccess& access) const;

  const Body& body_;
  const ir::Shader& shader_;
  uint32_t invocations_;
  uint32_t lanes_;
  uint32_t cell_bytes_ = 0;  // of shared memory for each shadow cell; 0 if races are not looked for
  bool releases_ = false;
  SharedRounds rounds_;
  Val workgroup_;
  uint32_t rows_;
  std::unordered_map<ir::Value, Components> outputs_;  // the stores of one position or colour, by the last of them
  ProbeEmitter probe_;
  Var mesh_counts_[2];  // by record

  const ValueTable* values_ = nullptr;
  Val vector_ = 0u;
  Var live_;
  std::set<std::tuple<ir::Value, bool, uint32_t>> checked_elements_;  // with their record and line
};

}  // namespace scoria::jit
