// The generated value of each IR value, held in the cheapest form that its shape allows.
#pragma once

#include <cstdint>
#include <vector>

#include "shader_jit/codegen/memory.h"
#include "shader_jit/ir/analysis.h"
#include "shader_jit/ir/ir.h"

namespace scoria::jit {

// Integers get the signed kinds.
Type scalar_type(ir::Type type);

// `value` as it is in the lowest lane of `mask`, which is not empty.
Val first_active(Val value, Val mask);

// A routine may run a vector of invocations a piece at a time. The shader's lanes are then those of the piece.
struct Piece {
  uint32_t whole_lanes = 0;
  Val first_lane;  // U32
};

// Where a value lies in memory: a varying one as a whole vector, with a word for each Bool, and any other as a scalar.
struct Home {
  Val address;
  bool indirect = false;  // `address` holds a pointer to the value

  Val resolve() const { return indirect ? load(kPtr, address) : address; }
};

// The bytes of a Home.
uint32_t home_bytes(ir::Type type, ir::Shape shape, uint32_t lanes);

class ValueTable {
 public:
  ValueTable(const ir::Shader& shader, const ir::StageShapes& shapes, const Piece& piece = {});

  const ir::Shader& shader() const { return shader_; }
  uint32_t lanes() const { return shader_.reflection.lanes; }
  const ir::ValueInfo& info(ir::Value value) const { return info_[value]; }
  bool is_varying(ir::Value value) const { return info_[value].shape == ir::Shape::Varying; }
  bool is_linear(ir::Value value) const { return info_[value].shape == ir::Shape::Linear; }
  // A vector if the value is varying, else a scalar.
  Type held_type(ir::Value value) const { return scalar_type(shader_.type(value))[is_varying(value) ? lanes() : 1]; }

  // A scalar only if all lanes agree. Absent for ir::kNone.
  Val get(ir::Value value) const;
  Val vector(ir::Value value) const { return broadcast(get(value), lanes()); }
  Val first_lane(ir::Value value) const { return extract(held(value), 0); }
  Val operand(ir::Value instruction, size_t index) const { return get(shader_.arg(instruction, index)); }
  // `value` in the form in which `destination` is held.
  Val as_held_by(ir::Value destination, ir::Value value) const {
    return is_varying(destination) ? vector(value) : first_lane(value);
  }

  // A linear value is given by its first lane, or whole. `mask` is the active lanes.
  void define(ir::Value value, Val generated, Val mask);

  // A call ends the life of every register. So the values that cross one are kept in memory, and loaded for each use.
  const Piece& piece() const { return piece_; }
  const Home& home(ir::Value value) const { return homes_[value]; }
  // The value is there already, or define() is to store it there.
  void set_home(ir::Value value, const Home& home) { homes_[value] = home; }
  // Stores the value as one of that shape, which it has or which is more general.
  void store_at(Val address, ir::Value value, ir::Shape shape, Val mask) const;
  void note_call() { ++calls_; }

 private:
  Val held(ir::Value value) const;
  Val load_from_home(ir::Value value) const;

  const ir::Shader& shader_;
  std::vector<ir::ValueInfo> info_;
  std::vector<Val> held_;
  Piece piece_;
  std::vector<Home> homes_;
  std::vector<uint32_t> calls_before_;  // by value
  uint32_t calls_ = 0;
};

}  // namespace scoria::jit
