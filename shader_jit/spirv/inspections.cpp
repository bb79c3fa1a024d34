#include "shader_jit/spirv/inspections.h"

#include <spirv/unified1/NonSemanticDebugPrintf.h>

#include <algorithm>

#include "shader_jit/abi/watch.h"
#include "shader_jit/spirv/lowering.h"

namespace scoria::spirv {
namespace {

using ir::Type;
using Home = Root::Home;
using What = ir::Inspection::Kind;

constexpr size_t kMaxNameLength = 256;
constexpr uint32_t kMaxPrintedWords = 256;

}  // namespace

Expr Inspections::inspect(ir::Inspection inspection, Expr operand, uint32_t number) {
  budget_.spend(1 + inspection.text.size() / 16);
  std::vector<ir::Inspection>& list = shader_.watching.inspections;
  const ir::InspectInfo info = {static_cast<uint32_t>(list.size()), number};
  const Type result = inspection.kind == What::Index ? Type::I32 : Type::Void;
  list.push_back(std::move(inspection));
  return emit(ir::Op::Inspect, result, {operand.value}, std::bit_cast<uint64_t>(info));
}

// A block without an instance name goes by the name of its type.
std::string Inspections::variable_name(Id variable, const TypeInfo& type) const {
  const std::string_view own = module_.name(variable);
  return std::string((own.empty() ? module_.name(type.without_arrays().id) : own).substr(0, kMaxNameLength));
}

// Buffers and descriptor arrays are bounded by what is bound, and mesh outputs by the counts that the shader sets.
Expr Inspections::inspect_index(const Pointer& base, Expr index) {
  const TypeInfo& type = *base.type;
  const Root* root = lowering_.memory.root_of(base);
  if (!shader_.watching.checks || root == nullptr || root->home == Home::Buffer || root->home == Home::Handle ||
      !type.is_composite() || type.kind == Kind::Struct || type.count == 0 ||
      (type.indexes_elements && options_.stage != VK_SHADER_STAGE_GEOMETRY_BIT)) {
    return index;
  }
  index = index.resize(Type::I32, true);
  if (constant_of(index).value_or(UINT32_MAX) < type.count) return index;
  const bool is_shared = root->home == Home::Memory && root->space == ir::Space::Shared;
  const uint32_t substitute = is_shared ? jit::kStrayOffset / std::max(type.stride, 1u) : type.count - 1;
  return inspect({What::Index, substitute, variable_name(root->id, *pointee_of(root->id))}, index, type.count);
}

void Inspections::inspect_order(size_t semantics) {
  if (!shader_.watching.checks) return;
  // Programs for GPUs rely on a subgroup's invocations to meet at its memory barriers too.
  const bool is_control = inst_.opcode == spv::Op::OpControlBarrier;
  if ((is_control || inst_.opcode == spv::Op::OpMemoryBarrier) &&
      constant_operand(0) == static_cast<uint32_t>(spv::Scope::Subgroup)) {
    inspect({What::SubgroupBarrier}, {}, 0);
    return;
  }
  if (is_control) return;
  using enum spv::MemorySemanticsMask;
  constexpr auto kReleases = static_cast<uint32_t>(Release | AcquireRelease | SequentiallyConsistent);
  if ((constant_of(scalar(semantics)).value_or(kReleases) & kReleases) != 0) inspect({What::Release}, {}, 0);
}

void Inspections::inspect_ray_fault(const Scalars& notes) {
  for (uint32_t i = 0; i < notes.size(); ++i) inspect({What::Argument}, notes[i], i);
  inspect({What::RayFault}, {}, 0);
}

void Inspections::lower_print() {
  if (!shader_.watching.checks || inst_[3] != NonSemanticDebugPrintfDebugPrintf) return;
  const Instruction& format = module_.definition(inst_[4]);
  require(format.opcode == spv::Op::OpString, "the format is not a string");
  ir::Inspection print = {.kind = What::Print, .text = std::string(format.string(1))};
  Scalars words;
  for (size_t i = 5; i < inst_.size(); ++i) {
    const Object argument = operand(i);
    if ((argument.type->kind > Kind::Vector && !argument.type->is_physical_pointer()) || argument.scalars.empty() ||
        argument.scalars.size() > 4 || words.size() + 8 > kMaxPrintedWords) {
      break;
    }
    const Type type = argument.scalars[0].type();
    const bool wide = ir::bit_width(type) == 64;
    print.types += ir::is_float(type) ? (wide ? 'd' : 'f') : (wide ? 'l' : 'i');
    print.types += static_cast<char>('0' + argument.scalars.size());
    for (const Expr value : argument.scalars) {
      if (wide) {
        words.insert(words.end(), {value.as_integer().resize(Type::I32), (value.as_integer() >> 32).resize(Type::I32)});
      } else if (ir::is_float(type)) {
        words.push_back(convert_float(value, Type::F32));
      } else {
        words.push_back(type == Type::Bool ? bool_to_word(value) : value.resize(Type::I32, argument.type->is_signed));
      }
    }
  }
  for (uint32_t i = 0; i < words.size(); ++i) inspect({What::Argument}, words[i], i);
  inspect(std::move(print), {}, 0);
  shader_.watching.prints = true;
}

}  // namespace scoria::spirv
