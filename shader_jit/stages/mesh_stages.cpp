// Generates the task, mesh and cluster-culling routines (shader_jit/abi/mesh.h).
#include <algorithm>
#include <vector>

#include "shader_jit/abi/mesh.h"
#include "shader_jit/codegen/control.h"
#include "shader_jit/emit/split_io.h"
#include "shader_jit/ir/passes.h"
#include "shader_jit/stages/records.h"
#include "shader_jit/stages/stage.h"

namespace scoria::jit {
namespace {

using ir::Builtin;
using ir::BuiltinOutput;

constexpr uint32_t kVectorBytes = kLanes * 4;

// Runs `then` with the value of the first active lane, if there is one.
void with_first_lane(Val value, Val mask, FunctionRef<void(Val)> then) {
  when(any(mask), [&] { then(extract(bitcast(value, kU32), trailing_zeros(mask_bits(mask)))); });
}

class WorkgroupIo : public StageIo {
 public:
  explicit WorkgroupIo(const Stage& stage) : stage_(stage) {}

  Val load_builtin(Builtin builtin) override {
    const auto axis = [&](size_t field, Builtin x) {
      return stage_.field(kU32, field + 4 * (static_cast<size_t>(builtin) - static_cast<size_t>(x)));
    };
    if (builtin >= Builtin::WorkgroupIdX && builtin <= Builtin::WorkgroupIdZ) {
      return axis(offsetof(WorkgroupArgs, id), Builtin::WorkgroupIdX);
    }
    if (builtin >= Builtin::NumWorkgroupsX && builtin <= Builtin::NumWorkgroupsZ) {
      return axis(offsetof(WorkgroupArgs, count), Builtin::NumWorkgroupsX);
    }
    if (builtin == Builtin::DrawIndex) return stage_.field(kU32, offsetof(WorkgroupArgs, draw_index));
    if (builtin == Builtin::ViewIndex) return stage_.field(kU32, offsetof(WorkgroupArgs, view_index));
    return StageIo::load_builtin(builtin);
  }

 protected:
  void run(const ir::Shader& shader, Val payload) {
    Body body =
        stage_.body(shader, *this,
                    {Builtin::WorkgroupIdX, Builtin::WorkgroupIdY, Builtin::WorkgroupIdZ, Builtin::NumWorkgroupsX,
                     Builtin::NumWorkgroupsY, Builtin::NumWorkgroupsZ, Builtin::DrawIndex, Builtin::ViewIndex});
    body.task_payload = payload;
    SplitIo split(*this, shader.reflection.lanes);
    if (shader.reflection.lanes > kLanes) body.io = &split;
    const std::array<uint32_t, 3>& size = shader.reflection.workgroup_size;
    emit_workgroup(body, size[0] * size[1] * size[2]);
  }

  Val prologue_pointer(size_t field) const {
    return entry_value([&] { return stage_.field(kPtr, field); });
  }

  const Stage& stage() const { return stage_; }

 private:
  const Stage& stage_;
};

class TaskRoutine final : public WorkgroupIo {
 public:
  using WorkgroupIo::WorkgroupIo;

  void emit() {
    emit_mesh_tasks(zero(kU32), constant(kU32, 1), constant(kU32, 1));
    run(stage().shader, prologue_pointer(offsetof(TaskArgs, payload)));
  }

  void emit_mesh_tasks(Val x, Val y, Val z) override {
    const Val groups = stage().args + offsetof(TaskArgs, mesh_groups);
    store(groups, x);
    store(groups + 4, y);
    store(groups + 8, z);
  }

  void store_builtin(BuiltinOutput output, const IoAccess& access, Val value) override {
    if (output != BuiltinOutput::TaskCount) {
      StageIo::store_builtin(output, access, value);
      return;
    }
    with_first_lane(value, access.mask,
                    [&](Val count) { store(stage().args + offsetof(TaskArgs, mesh_groups), count); });
  }
};

class MeshRoutine final : public WorkgroupIo {
 public:
  MeshRoutine(const Stage& stage, const MeshKey& key)
      : WorkgroupIo(stage),
        key_(key),
        shader_(ir::specialise(stage.shader, {key.outputs, key.primitive_outputs})),
        corners_(vertices_of(shader_.reflection.output_primitive)),
        tables_{{accessed(0), shader_.reflection.output_vertices}, {accessed(1), shader_.reflection.output_primitives}},
        indices_(corner_rows(), shader_.reflection.output_primitives),
        vertex_count_(constant(kU32, shader_.reflection.nv_mesh ? shader_.reflection.output_vertices : 0)),
        primitive_count_(zero(kU32)) {}

  void emit() {
    for (const SlotTable& table : tables_) table.clear();
    indices_.clear();
    run(shader_, prologue_pointer(offsetof(MeshArgs, payload)));

    const Val vertex_count = min(vertex_count_.get(), shader_.reflection.output_vertices);
    const Val primitive_count = min(primitive_count_.get(), shader_.reflection.output_primitives);
    store(stage().args + offsetof(MeshArgs, vertex_count), vertex_count);
    store(stage().args + offsetof(MeshArgs, primitive_count), primitive_count);
    for_range(0u, vertex_count, kLanes, [&](Val first) {
      const Val records = stage().field(kPtr, offsetof(MeshArgs, vertices));
      tables_[0].write_records(first, key_.outputs, records + first * record_bytes(key_.outputs));
    });
    for_range(0u, primitive_count, kLanes, [&](Val first) {
      const Val records = stage().field(kPtr, offsetof(MeshArgs, primitives));
      tables_[1].write_records(first, key_.primitive_outputs, records + first * record_bytes(key_.primitive_outputs));
      write_indices(first);
    });
  }

  Val load_output(const IoAccess& access) override {
    return tables_[access.io.second_record].load(access.io.slot, element(access));
  }

  void store_output(const IoAccess& access, Val value) override {
    const SlotTable& table = tables_[access.io.second_record];
    if (access.stride == 1) {
      table.store_run(access.io.slot, extract(access.element, 0), value, access.mask);
    } else {
      table.store(access.io.slot, element(access), value, access.mask);
    }
  }

  void set_mesh_outputs(Val vertex_count, Val primitive_count) override {
    vertex_count_.set(vertex_count);
    primitive_count_.set(primitive_count);
  }

  void store_builtin(BuiltinOutput output, const IoAccess& access, Val value) override {
    if (output == BuiltinOutput::PrimitiveIndex) {
      store_index(access, value);
    } else if (output == BuiltinOutput::PrimitiveCount) {
      with_first_lane(value, access.mask, [&](Val count) { primitive_count_.set(count); });
    } else {
      StageIo::store_builtin(output, access, value);
    }
  }

 private:
  static Val element(const IoAccess& access) { return access.element.present() ? access.element : zero(kU32); }

  SlotSet accessed(size_t record) const {
    return shader_.reflection.outputs_written[record] | shader_.reflection.outputs_read[record];
  }

  SlotSet corner_rows() const {
    SlotSet rows;
    rows.add(0, corners_);
    return rows;
  }

  void store_index(const IoAccess& access, Val value) const {
    const Val index = as_unsigned(access.element);
    if (access.stride != static_cast<int32_t>(corners_)) {
      indices_.store(index % corners_, index / corners_, value, access.mask);
      return;
    }
    // Lanes store one corner of neighbouring primitives. Lane 0, if it is inactive, may lie before the first.
    const Val biased = extract(index, 0) + kLanes * corners_;
    indices_.store_run(biased % corners_, biased / corners_ - kLanes, value, access.mask);
  }

  void write_indices(Val first) const {
    const Val address = stage().field(kPtr, offsetof(MeshArgs, indices)) + first * (corners_ * 4);
    const auto corner = [&](uint32_t k) { return indices_.row(std::min(k, corners_ - 1), first); };
    const Val low = concat(corner(0), corner(1));
    const Val high = concat(corner(2), corner(2));
    const int corners = static_cast<int>(corners_);
    for (int part = 0; part < corners; ++part) {
      store(address + part * kVectorBytes, shuffle(low, high, kLanes, [&](int lane) {
              const int word = part * int{kLanes} + lane;
              return word % corners * int{kLanes} + word / corners;
            }));
    }
  }

  const MeshKey& key_;
  ir::Shader shader_;
  uint32_t corners_;     // of a primitive
  SlotTable tables_[2];  // by record
  SlotTable indices_;    // a row for each corner
  Var vertex_count_;
  Var primitive_count_;
};

class ClusterCullingRoutine final : public WorkgroupIo {
 public:
  using WorkgroupIo::WorkgroupIo;

  void emit() { run(stage().shader, {}); }

  void begin_subgroup(Val subgroup) override {
    for (Var& field : fields_) field = Var(zero(kU32[kLanes]));
    fields_[offsetof(Cluster, instance_count) / 4].set(constant(kU32, 1));
    fields_[offsetof(Cluster, invocation) / 4].set(subgroup * kLanes + lane_numbers());
  }

  // The fields of a Cluster are in the order of their BuiltinOutputs.
  void store_builtin(BuiltinOutput output, const IoAccess& access, Val value) override {
    if (output < BuiltinOutput::ClusterIndexCount) {
      StageIo::store_builtin(output, access, value);
      return;
    }
    const size_t field = static_cast<size_t>(output) - static_cast<size_t>(BuiltinOutput::ClusterIndexCount);
    fields_[field].set(as_words(value), access.mask);
  }

  void dispatch_cluster(Val mask) override {
    std::vector<Val> words(kPaddedWords, zero(kU32[kLanes]));
    std::ranges::transform(fields_, words.begin(), &Var::get);
    const Val clusters = stack_memory(size_t{kPaddedWords} * kVectorBytes);
    store_consecutive_records(clusters, words);
    for_each_lane(mask, [&](Val lane) {
      call(kVoid, stage().field(kPtr, offsetof(ClusterCullingArgs, dispatch)),
           {stage().field(kPtr, offsetof(ClusterCullingArgs, context)), clusters + lane * (kPaddedWords * 4)});
    });
    const Var& sequence = fields_[offsetof(Cluster, sequence) / 4];
    sequence.set(sequence.get() + 1, mask);
  }

 private:
  static constexpr uint32_t kWords = sizeof(Cluster) / 4;
  static constexpr uint32_t kPaddedWords = (kWords + 3) & ~3u;

  std::array<Var, kWords> fields_;
};

}  // namespace

void emit_task_routine(const Stage& stage) { TaskRoutine(stage).emit(); }
void emit_mesh_routine(const Stage& stage, const MeshKey& key) { MeshRoutine(stage, key).emit(); }
void emit_cluster_culling_routine(const Stage& stage) { ClusterCullingRoutine(stage).emit(); }

}  // namespace scoria::jit
