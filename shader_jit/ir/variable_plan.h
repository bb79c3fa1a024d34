// Decides where each function and private variable lives, and finds where its value still matters.
#pragma once

#include <cstdint>
#include <vector>

#include "shader_jit/ir/builder.h"

namespace scoria::ir {

enum class Placement : uint8_t {
  Undecided,  // indexed dynamically, for now
  Registers,  // SSA values, with selects for dynamic indices
  Table,      // read-only data
  Memory,     // per-lane memory
};

struct VariablePlan {
  Placement placement = Placement::Registers;
  uint32_t base = 0;        // Registers: the first of the pass's cells. Table, Memory: a byte offset.
  uint32_t cell_bytes = 4;  // Table, Memory
  // Positions in program order. Outside them, the variable's value does not matter.
  uint32_t born = 0;
  uint32_t last_needed = 0;
};

struct Span {
  uint32_t begin = 0;
  uint32_t end = 0;
};

struct VariablePlans {
  std::vector<VariablePlan> variables;
  std::vector<Span> spans;  // by region: the positions that it covers
  uint32_t register_cells = 0;
};

// The cells that one access can reach: first, first + step, ... below end.
struct Reach {
  uint32_t variable = 0;
  uint32_t first = 0;
  uint32_t step = 1;
  uint32_t end = 0;
  bool dynamic = false;

  uint32_t count() const { return first < end ? (end - first - 1) / step + 1 : 0; }
};

bool is_variable_access(const Shader& shader, Value value);
Reach reach_of(const Shader& shader, Value access);
// A number that divides `offset` whenever nothing overflows; at least 1.
uint32_t known_factor(const Shader& shader, Value offset);

// With `final`, leaves nothing undecided, and adds tables and private memory to `shader`.
VariablePlans plan_variables(Shader& shader, bool final);

}  // namespace scoria::ir
