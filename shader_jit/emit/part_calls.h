// Both sides of a Call: how a routine passes values to one of its parts, and how a part receives and returns them.
#pragma once

#include <vector>

#include "shader_jit/emit/address_spaces.h"
#include "shader_jit/emit/body.h"
#include "shader_jit/emit/value_table.h"

namespace scoria::jit {

class PartCalls {
 public:
  // Gives a Home to each value that needs one.
  PartCalls(const Body& body, ValueTable& values, AddressSpaces& spaces);

  // `live` is absent when there can be no helpers.
  void call_part(ir::Value call, Val mask, Val live);
  // An Extract of the last Call.
  void take_result(ir::Value extract, Val mask);
  // The Yield that ends a part.
  void return_results(ir::Value yield, Val mask) const;

 private:
  void note_own_frame();

  const Body& body_;
  const ir::Shader& shader_;
  ValueTable& values_;
  AddressSpaces& spaces_;
  std::vector<Home> last_results_;
  std::vector<bool> stored_early_;  // by result: the part's frame is its Home
};

}  // namespace scoria::jit
