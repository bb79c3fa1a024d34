// The IR's operations on values alone: within each lane, and across the lanes of a quad or subgroup.
#pragma once

#include "shader_jit/codegen/value.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// An operation for which ir::is_arithmetic() holds. `result` is a scalar type.
Val emit_arithmetic(ir::Op op, Type result, Val a, Val b, Val c);

Val emit_derivative(ir::Op op, Val vector);

Val combine(ir::GroupOp op, Val a, Val b);
// Over the lanes of `mask`. Each lane gets the result of its cluster; that of a whole vector is a scalar.
Val reduce(ir::GroupOp op, Val value, Val mask, uint32_t cluster_size = 0);
Val scan(ir::GroupOp op, Val value, Val mask, bool inclusive, uint32_t cluster_size = 0);

}  // namespace scoria::jit
