// Turns the copy or fill of a large composite back into loops. The front end makes a load and a store of each of its
// vectors, and compiling tens of thousands of those takes seconds.
#pragma once

#include <map>
#include <vector>

#include "core/common/function_ref.h"
#include "shader_jit/ir/builder.h"

namespace scoria::ir {

// Stores that follow each other in one region, with one base and offset. Either all store constants, or each stores
// what a load gave; the loads then have one base and offset too, and come before the first store.
struct LongCopy {
  Values stores;
  // The source may overlap the target. Both then have one layout, and the stores rise through it.
  bool may_overlap = false;
};

// By first store. The shader has no variables left.
std::map<Value, LongCopy> find_long_copies(const Shader& shader);

// Builds what all of the copy's stores do. `map` gives the builder's value for one of `source`.
void emit_long_copy(const Shader& source, const LongCopy& copy, Builder& builder, FunctionRef<Value(Value)> map);

}  // namespace scoria::ir
