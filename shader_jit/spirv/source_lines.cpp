#include "shader_jit/spirv/source_lines.h"

#include <string>

#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {

void SourceLines::set_source_line(Id file, uint32_t line) {
  const auto [known, added] = line_numbers_.try_emplace({file, line}, static_cast<uint32_t>(shader_.lines.size()));
  if (added) {
    const auto [number, new_file] = file_numbers_.try_emplace(file, static_cast<uint32_t>(shader_.files.size()));
    if (new_file) shader_.files.emplace_back(module_.definition(file).string(1));
    shader_.lines.push_back({number->second, line});
  }
  use_source_line(known->second);
}

// A finding needs some place, so an instruction without a line has its position in the module.
void SourceLines::use_source_line(uint32_t index) {
  source_line_ = index;
  if (index == 0 && shader_.watching.on()) {
    const auto [known, added] =
        line_numbers_.try_emplace({0, inst_.position}, static_cast<uint32_t>(shader_.lines.size()));
    if (added) shader_.lines.push_back({ir::SourceLine::kNoFile, inst_.position});
    index = known->second;
  }
  builder_.set_line(index);
}

// Only a module with line information was built for debugging, so only then are names worth their copies.
void SourceLines::name_value(Id id, Expr value) {
  constexpr size_t kMaxNameLength = 64;
  if (shader_.files.empty() || builder_.is_constant(value.value)) return;
  const std::string_view name = module_.name(id).substr(0, kMaxNameLength);
  if (!name.empty()) shader_.names.push_back({value.value, std::string(name)});
}

bool SourceLines::lower() {
  inst_.opcode == spv::Op::OpLine ? set_source_line(inst_[0], inst_[1]) : use_source_line(0);
  return true;
}

}  // namespace scoria::spirv
