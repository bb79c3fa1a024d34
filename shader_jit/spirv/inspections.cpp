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

// See jit::Site::types(). Returns false for what is not made of numbers.
bool append_letters(const TypeInfo& type, std::string& letters) {
  if (letters.size() == jit::kMaxStepValues) return true;
  if (type.kind == Kind::Scalar || type.is_physical_pointer()) {
    letters += type.is_bfloat              ? 'g'
               : type.scalar == Type::Bool ? 'b'
               : ir::is_float(type.scalar) ? 'f'
               : type.is_signed            ? 'i'
                                           : 'u';
    return true;
  }
  if (!type.is_composite()) return false;
  for (uint32_t i = 0; i < std::min(type.child_count(), jit::kMaxStepValues); ++i) {
    if (!append_letters(*type.child(i).type, letters)) return false;
  }
  return !letters.empty();
}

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

void Inspections::begin_steps() {
  shader_.watching.stepping = options_.stepping;
  if (!shader_.watching.steps()) return;
  shader_.watching.inspections = {{What::Guard}, {What::Unguard}, {What::Output}};
  shader_.watching.prints = true;  // so that it runs even if it has no effect
}

// 0 for none.
Id Inspections::shown_by_step() const {
  using enum spv::Op;
  if (inst_.opcode == OpStore) return inst_[1];
  if (inst_.opcode == OpImageWrite) return inst_[2];
  if (inst_.opcode == OpBranchConditional || inst_.opcode == OpSwitch || inst_.opcode == OpReturnValue) return inst_[0];
  return gives_value(inst_.opcode) && is_defined(inst_[1]) ? inst_[1] : 0;
}

void Inspections::step() {
  if (options_.stepping != jit::Stepping::Instructions || !builder_.reachable()) return;
  ir::Inspection inspection = {What::Step};
  ir::Values values;
  if (const Id id = shown_by_step(); id != 0) {
    if (!is_defined(id)) return;
    const Object shown = object(id);
    if (!append_letters(*shown.type, inspection.types)) return;
    for (size_t i = 0; i < inspection.types.size(); ++i) values.push_back(shown.scalars[i].value);
  } else if (inst_.opcode != spv::Op::OpKill && inst_.opcode != spv::Op::OpTerminateInvocation &&
             inst_.opcode != spv::Op::OpControlBarrier) {
    return;
  }
  const ir::InspectInfo info = {static_cast<uint32_t>(shader_.watching.inspections.size()), inst_.position};
  shader_.watching.inspections.push_back(std::move(inspection));
  builder_.emit(ir::Op::Inspect, Type::Void, values, std::bit_cast<uint64_t>(info), ir::kWeak);
}

}  // namespace scoria::spirv
