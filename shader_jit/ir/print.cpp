#include "shader_jit/ir/print.h"

#include <array>
#include <charconv>
#include <unordered_map>

#include "shader_jit/ir/fold.h"

namespace scoria::ir {
namespace {

using std::to_string;

const char* type_name(Type type) {
  constexpr std::array kNames = {"void", "bool", "i8", "i16", "i32", "i64", "f16", "f32", "f64", "handle"};
  return kNames[static_cast<size_t>(type)];
}

std::string operand_text(const Shader& shader, Value value) {
  const Inst& inst = shader[value];
  if (value == kNone) return "_";
  if (inst.op != Op::Const) return "%" + to_string(value);
  if (inst.type == Type::Bool) return inst.imm != 0 ? "true" : "false";
  if (is_integer(inst.type)) return to_string(signed_value(inst.type, inst.imm));
  std::array<char, 32> text = {};
  const double number = float_value(inst.type, inst.imm);
  std::to_chars(text.data(), &text.back(), number, std::chars_format::general, inst.type == Type::F64 ? 17 : 9);
  return std::string(text.data()) + "f";
}

std::string detail_text(const Shader& shader, const Inst& inst) {
  if (inst.op >= Op::Load && inst.op <= Op::Atomic) {
    constexpr std::array kSpaces = {"buffer", "push", "shared", "private", "payload", "physical", "constant"};
    const MemoryInfo info = inst.memory();
    const std::string kind =
        inst.op == Op::Atomic ? " op " + to_string(static_cast<int>(info.atomic)) : " x" + to_string(info.count);
    return std::string(kSpaces[static_cast<size_t>(info.space)]) + "+" + to_string(info.offset) + kind;
  }
  if (inst.op >= Op::LoadInput && inst.op <= Op::InterpolateOffset) {
    return (inst.io().second_record ? "second slot " : "slot ") + to_string(inst.io().slot);
  }
  if (is_image(inst.op)) {
    constexpr std::array kDims = {"1d", "2d", "3d", "cube", "buffer", "subpass"};
    return std::string(kDims[static_cast<size_t>(inst.image().dim)]) + (inst.image().arrayed ? " array" : "");
  }
  switch (inst.op) {
    case Op::Descriptor: {
      const Resource& resource = shader.reflection.resources[inst.imm];
      return "set " + to_string(resource.set) + " binding " + to_string(resource.binding);
    }
    case Op::Break:
      return "%" + to_string(inst.target());
    case Op::Reduce:
    case Op::InclusiveScan:
    case Op::ExclusiveScan:
      return "op " + to_string(static_cast<int>(inst.group().op)) + " cluster " + to_string(inst.group().cluster_size);
    case Op::Carried:
    case Op::Parameter:
    case Op::Call:
    case Op::RayCall:
    case Op::Extract:
    case Op::LoadBuiltin:
    case Op::StoreBuiltin:
    case Op::EmitVertex:
    case Op::EndPrimitive:
      return to_string(inst.imm);
    default:
      return (inst.flags & kUnreachable) != 0 ? "unreachable" : "";
  }
}

class Printer {
 public:
  explicit Printer(const Shader& shader) : shader_(shader) {
    for (const ValueName& name : shader.names) names_.emplace(name.value, &name.name);
  }

  void print_region(RegionId region, size_t indent, std::string& text) const {
    for (const Value value : shader_.regions[region]) {
      const Inst& inst = shader_[value];
      if (inst.op == Op::Yield && inst.arg_count == 0) continue;
      text.append(indent, ' ').append(line_text(value));
      if (!has_body(inst.op)) continue;
      print_region(inst.body(), indent + 2, text);
      if (inst.op == Op::If) {
        const std::vector<Value>& other = shader_.regions[inst.else_body()];
        if (other.size() > 1 || shader_[other[0]].op == Op::Break || shader_[other[0]].arg_count != 0) {
          text.append(indent, ' ').append("} else {\n");
          print_region(inst.else_body(), indent + 2, text);
        }
      }
      text.append(indent, ' ').append("}\n");
    }
  }

 private:
  std::string line_text(Value value) const {
    const Inst& inst = shader_[value];
    std::string text;
    if (inst.type != Type::Void || has_body(inst.op) || inst.op == Op::Call) text += "%" + to_string(value) + " = ";
    text += op_name(inst.op);
    if (inst.type != Type::Void) text.append(".").append(type_name(inst.type));
    if (const std::string detail = detail_text(shader_, inst); !detail.empty()) text += " [" + detail + "]";
    std::span<const Value> args = shader_.args(value);
    while (!args.empty() && args.back() == kNone) args = args.first(args.size() - 1);
    for (const Value arg : args) text.append(" ").append(operand_text(shader_, arg));
    if (has_body(inst.op)) text += " {";
    if (const auto name = names_.find(value); name != names_.end()) text += "  ; " + *name->second;
    if (inst.line != 0) text += "  ; line " + to_string(shader_.lines[inst.line].line);
    return text + "\n";
  }

  const Shader& shader_;
  std::unordered_map<Value, const std::string*> names_;
};

void print_with_parts(const Shader& shader, const std::string& prefix, std::string& text) {
  Printer(shader).print_region(kRootRegion, 0, text);
  for (size_t i = 0; i < shader.parts.size(); ++i) {
    text += "\n" + prefix + to_string(i) + ":\n";
    print_with_parts(*shader.parts[i], prefix + to_string(i) + ".", text);
  }
}

}  // namespace

std::string print(const Shader& shader) {
  std::string text;
  print_with_parts(shader, "part ", text);
  return text;
}

}  // namespace scoria::ir
