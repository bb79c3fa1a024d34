// The places and names that the shader's source gives to instructions and values.
#pragma once

#include <map>
#include <unordered_map>

#include "shader_jit/spirv/family.h"

namespace scoria::spirv {

class SourceLines : public Family {
 public:
  using Family::Family;

  bool lower();
  // An index of Shader::lines, or 0 if the source gives none.
  uint32_t current_line() const { return source_line_; }
  void set_source_line(Id file, uint32_t line);
  void use_source_line(uint32_t index);
  void name_value(Id id, Expr value);

 private:
  std::map<std::pair<Id, uint32_t>, uint32_t> line_numbers_;
  std::unordered_map<Id, uint32_t> file_numbers_;
  uint32_t source_line_ = 0;
};

}  // namespace scoria::spirv
