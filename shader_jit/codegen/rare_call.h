// Code that seldom runs, kept out of the way of the code round it.
#pragma once

#include "shader_jit/codegen/control.h"

namespace scoria::jit {

// call_outlined() for a function that saves every register, so that its caller need spill nothing.
std::vector<Val> call_rarely(std::string_view name, std::span<const Val> arguments,
                             FunctionRef<std::vector<Val>(std::span<const Val> parameters)> body);

}  // namespace scoria::jit
