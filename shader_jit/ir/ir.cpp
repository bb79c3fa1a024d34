#include "shader_jit/ir/ir.h"

#include <iterator>

namespace scoria::ir {

bool has_side_effect(Op op) {
  switch (op) {
    case Op::Store:
    case Op::Atomic:
    case Op::Barrier:
    case Op::MemoryFence:
    case Op::ReadClock:
    case Op::Inspect:
    case Op::RayCall:
    case Op::ImageWrite:
    case Op::ImageAtomic:
    case Op::StoreOutput:
    case Op::StoreBuiltin:
    case Op::Demote:
    case Op::EmitVertex:
    case Op::EndPrimitive:
    case Op::SetMeshOutputs:
    case Op::EmitMeshTasks:
    case Op::DispatchCluster:
      return true;
    default:
      return false;
  }
}

const char* op_name(Op op) {
  static constexpr const char* kNames[] = {"const",
                                           "add",
                                           "sub",
                                           "mul",
                                           "umul_high",
                                           "smul_high",
                                           "udot_bytes",
                                           "sdot_bytes",
                                           "udiv",
                                           "sdiv",
                                           "urem",
                                           "srem",
                                           "umin",
                                           "umax",
                                           "smin",
                                           "smax",
                                           "and",
                                           "or",
                                           "xor",
                                           "shl",
                                           "lshr",
                                           "ashr",
                                           "not",
                                           "sabs",
                                           "bit_count",
                                           "bit_reverse",
                                           "leading_zeros",
                                           "trailing_zeros",
                                           "fadd",
                                           "fsub",
                                           "fmul",
                                           "fdiv",
                                           "fmin",
                                           "fmax",
                                           "fma",
                                           "fneg",
                                           "fabs",
                                           "sqrt",
                                           "floor",
                                           "ceil",
                                           "ftrunc",
                                           "round_even",
                                           "equal",
                                           "not_equal",
                                           "uless",
                                           "uless_equal",
                                           "sless",
                                           "sless_equal",
                                           "fequal",
                                           "fnot_equal",
                                           "fless",
                                           "fless_equal",
                                           "select",
                                           "zext",
                                           "sext",
                                           "trunc",
                                           "bitcast",
                                           "fconvert",
                                           "sto_f",
                                           "uto_f",
                                           "fto_s",
                                           "fto_u",
                                           "if",
                                           "block",
                                           "loop",
                                           "carried",
                                           "yield",
                                           "break",
                                           "extract",
                                           "descriptor",
                                           "load",
                                           "store",
                                           "atomic",
                                           "buffer_size",
                                           "buffer_address",
                                           "barrier",
                                           "memory_fence",
                                           "read_clock",
                                           "inspect",
                                           "ray_call",
                                           "parameter",
                                           "call",
                                           "image_sample",
                                           "image_gather",
                                           "image_fetch",
                                           "image_read",
                                           "image_write",
                                           "image_atomic",
                                           "image_size",
                                           "image_levels",
                                           "image_samples",
                                           "image_lod",
                                           "load_input",
                                           "load_output",
                                           "store_output",
                                           "interpolate_centroid",
                                           "interpolate_sample",
                                           "interpolate_offset",
                                           "load_builtin",
                                           "store_builtin",
                                           "demote",
                                           "is_helper",
                                           "ddx_fine",
                                           "ddy_fine",
                                           "ddx_coarse",
                                           "ddy_coarse",
                                           "emit_vertex",
                                           "end_primitive",
                                           "set_mesh_outputs",
                                           "emit_mesh_tasks",
                                           "dispatch_cluster",
                                           "ballot",
                                           "broadcast_first",
                                           "shuffle",
                                           "reduce",
                                           "inclusive_scan",
                                           "exclusive_scan"};
  static_assert(std::size(kNames) == kOpCount);
  return kNames[static_cast<size_t>(op)];
}

}  // namespace scoria::ir
