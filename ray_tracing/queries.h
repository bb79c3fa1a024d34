// What generated code of any stage calls to make its ray queries proceed.
#pragma once

#include "ray_tracing/traversal.h"

namespace scoria::rays {

// For BoundSets::rays. It serves RayCall::Proceed alone.
const jit::RayHost& query_host();

// What the checks supply for Walk::exists.
decltype(Walk::exists) existence_test(const jit::BoundSets& sets);

}  // namespace scoria::rays
