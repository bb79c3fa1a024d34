#include "tools/shaders/module_index.h"

#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>

#include <algorithm>
#include <cstring>

#include "core/common/error.h"
#include "shader_jit/spirv/outside_tools.h"

namespace scoria::tools {
namespace {

using spirv::Id;
using spirv::Instruction;
using spv::Decoration;
using spv::Op;
using spv::StorageClass;

constexpr uint32_t kHeaderWords = 5;
constexpr int kMaxDepth = 24;
constexpr uint32_t kMaxDescribedTypes = 20000;

bool is_access_chain(Op opcode) { return opcode == Op::OpAccessChain || opcode == Op::OpInBoundsAccessChain; }
bool is_array(Op opcode) { return opcode == Op::OpTypeArray || opcode == Op::OpTypeRuntimeArray; }

// Older forms of glslang's text open with comments of its own, and then set the line to 1.
void drop_preamble(std::string& text) {
  constexpr std::string_view kMark = "#line 1\n";
  size_t at = 0;
  while (text.compare(at, 20, "// OpModuleProcessed") == 0 && text.find('\n', at) != std::string::npos)
    at = text.find('\n', at) + 1;
  if (text.compare(at, kMark.size(), kMark) == 0) text.erase(0, at + kMark.size());
}

}  // namespace

ModuleIndex::ModuleIndex(std::vector<uint32_t> words, const capture::Shader& shader)
    : shader_(shader), words_(std::move(words)), module_(words_, current_) {
  for (uint32_t word = kHeaderWords; word < words_.size(); word += words_[word] >> spv::WordCountShift)
    read_instruction(at(word));
  for (File& file : files_) {
    drop_preamble(file.text);
    for (size_t at = 0; at < file.text.size(); at = std::min(file.text.find('\n', at), file.text.size()) + 1)
      file.line_starts.push_back(at);
  }
}

Instruction ModuleIndex::at(uint32_t word) const {
  return {static_cast<Op>(words_[word] & spv::OpCodeMask), word,
          words().subspan(word + 1, (words_[word] >> spv::WordCountShift) - 1)};
}

uint32_t ModuleIndex::file_of(Id name, std::string_view text) {
  const auto [entry, is_new] = file_numbers_.emplace(name, files_.size());
  if (is_new) files_.push_back({std::string(module_.definition(name).string(1)), {}});
  continued_file_.reset();
  if (files_[entry->second].text.empty() && !text.empty()) files_[continued_file_.emplace(entry->second)].text = text;
  return entry->second;
}

void ModuleIndex::read_instruction(const Instruction& inst) {
  switch (inst.opcode) {
    case Op::OpMemberName:
      member_names_[{inst[0], inst[1]}] = inst.string(2);
      break;
    case Op::OpExecutionMode:
      has_quads_ |= inst.as<spv::ExecutionMode>(1) == spv::ExecutionMode::DerivativeGroupQuadsKHR;
      break;
    case Op::OpSource:
      if (inst.size() > 2) file_of(inst[2], inst.size() > 3 ? inst.string(3) : "");
      break;
    case Op::OpSourceContinued:
      if (continued_file_) files_[*continued_file_].text += inst.string(0);
      break;
    case Op::OpExtInstImport:
      if (inst.string(1).starts_with("NonSemantic.Shader.DebugInfo.")) debug_set_ = inst[0];
      break;
    case Op::OpExtInst:
      if (inst[2] == debug_set_) read_debug_instruction(inst);
      break;
    case Op::OpLine:
      lines_[inst.position] = Line{file_of(inst[0], ""), inst[1]};
      break;
    case Op::OpNoLine:
    case Op::OpFunctionEnd:
      lines_[inst.position] = std::nullopt;
      break;
    case Op::OpVariable:
      read_variable(inst);
      break;
    default:
      break;
  }
}

void ModuleIndex::read_debug_instruction(const Instruction& inst) {
  const auto text = [&](size_t index) { return index < inst.size() ? module_.definition(inst[index]).string(1) : ""; };
  if (inst[3] == NonSemanticShaderDebugInfo100DebugSource) {
    const uint32_t file = file_of(inst[4], text(5));
    file_numbers_[inst[1]] = file;
  } else if (inst[3] == NonSemanticShaderDebugInfo100DebugSourceContinued && continued_file_) {
    files_[*continued_file_].text += text(4);
  } else if (inst[3] == NonSemanticShaderDebugInfo100DebugLine && file_numbers_.contains(inst[4])) {
    lines_[inst.position] = Line{file_numbers_[inst[4]], constant(inst[5]).value_or(0)};
  } else if (inst[3] == NonSemanticShaderDebugInfo100DebugNoLine) {
    lines_[inst.position] = std::nullopt;
  }
}

std::optional<uint32_t> ModuleIndex::constant(Id id) const {
  const Instruction& inst = module_.definition(id);
  if (inst.opcode != Op::OpConstant && inst.opcode != Op::OpSpecConstant) return std::nullopt;
  const std::optional number = module_.decoration({id}, Decoration::SpecId);
  const auto given =
      std::ranges::find_if(shader_.constants, [&](const capture::Constant& c) { return c.id == number; });
  if (given == shader_.constants.end()) return inst[2];
  uint32_t value = 0;
  for (size_t i = 0; i < std::min<size_t>(given->bytes.size(), 4); ++i) value |= given->bytes[i] << (8 * i);
  return value;
}

// A block without an instance name goes by the name of its type.
std::string ModuleIndex::name_of(const Instruction& variable) const {
  if (const std::string_view own = module_.name(variable[1]); !own.empty()) return std::string(own);
  const Instruction& pointer = module_.definition(variable[0]);
  return pointer.opcode == Op::OpTypePointer ? std::string(module_.name(pointer[2])) : "";
}

std::string ModuleIndex::member_name(Id type, uint32_t member) const {
  const auto found = member_names_.find({type, member});
  return found != member_names_.end() && !found->second.empty() ? found->second : "member" + std::to_string(member);
}

void ModuleIndex::read_variable(const Instruction& inst) {
  const auto storage = inst.as<StorageClass>(2);
  if (storage == StorageClass::Function) return;
  const Instruction* type = &module_.definition(module_.definition(inst[0])[2]);
  if (storage == StorageClass::PushConstant)
    push_constants_ = {.name = name_of(inst), .type = describe((*type)[0], {}, 0)};
  if (const std::optional binding = module_.decoration({inst[1]}, Decoration::Binding)) {
    Variable variable = {name_of(inst), module_.decoration({inst[1]}, Decoration::DescriptorSet).value_or(0), *binding};
    if (is_array(type->opcode)) {
      variable.count = type->opcode == Op::OpTypeArray ? constant((*type)[2]).value_or(0) : 0;
      type = &module_.definition((*type)[1]);
    }
    if (type->opcode == Op::OpTypeStruct) variable.type = describe((*type)[0], {}, 0);
    variable.id = inst[1];
    variables_.push_back(std::move(variable));
  }
  const std::optional location = module_.decoration({inst[1]}, Decoration::Location);
  if (!location || (storage != StorageClass::Input && storage != StorageClass::Output)) return;
  for (int depth = 0; depth < kMaxDepth &&
                      (is_array(type->opcode) || type->opcode == Op::OpTypeVector || type->opcode == Op::OpTypeMatrix);
       ++depth) {
    type = &module_.definition((*type)[1]);
  }
  const char letter = type->opcode != Op::OpTypeInt ? 'f' : (*type)[2] != 0 ? 'i' : 'u';
  (storage == StorageClass::Input ? inputs_ : outputs_).emplace(*location, Port{name_of(inst), letter});
}

// `member` is the structure member whose decorations lay out a matrix.
Json ModuleIndex::describe(Id type, spirv::Target member, int depth) {
  const Instruction& inst = module_.definition(type);
  if (depth == kMaxDepth || ++described_types_ > kMaxDescribedTypes) return nullptr;
  const auto series = [&](uint32_t count, uint32_t stride, Json element) {
    return Json{{"count", count}, {"stride", stride}, {"element", std::move(element)}};
  };
  switch (inst.opcode) {
    case Op::OpTypeInt:
    case Op::OpTypeFloat:
    case Op::OpTypePointer: {
      const uint32_t bytes = inst.opcode == Op::OpTypePointer ? 8 : std::clamp(inst[1] / 8, 1u, 8u);
      const char* const letter = inst.opcode == Op::OpTypeFloat                 ? (inst.size() > 2 ? "g" : "f")
                                 : inst.opcode == Op::OpTypeInt && inst[2] != 0 ? "i"
                                                                                : "u";
      return {{"letter", letter}, {"bytes", bytes}, {"components", 1}, {"step", bytes}};
    }
    case Op::OpTypeVector: {
      Json vector = describe(inst[1], member, depth + 1);
      if (vector.contains("letter")) vector["components"] = std::min(inst[2], 16u);
      return vector;
    }
    case Op::OpTypeMatrix: {
      Json column = describe(inst[1], member, depth + 1);
      uint32_t stride = module_.decoration(member, Decoration::MatrixStride).value_or(16);
      if (module_.has(member, Decoration::RowMajor) && column.contains("letter"))
        column["step"] = std::exchange(stride, column["bytes"].get<uint32_t>());
      return series(inst[2], stride, std::move(column));
    }
    case Op::OpTypeArray:
    case Op::OpTypeRuntimeArray:
      return series(inst.opcode == Op::OpTypeArray ? constant(inst[2]).value_or(0) : 0,
                    module_.decoration({type}, Decoration::ArrayStride).value_or(0),
                    describe(inst[1], member, depth + 1));
    case Op::OpTypeStruct: {
      Json members = Json::array();
      for (uint32_t i = 0; i + 1 < inst.size() && described_types_ < kMaxDescribedTypes; ++i) {
        members.push_back({{"name", member_name(type, i)},
                           {"offset", module_.decoration({type, i}, Decoration::Offset).value_or(0)},
                           {"type", describe(inst[i + 1], {type, i}, depth + 1)}});
      }
      return {{"members", std::move(members)}};
    }
    default:
      return nullptr;
  }
}

const ModuleIndex::Variable* ModuleIndex::variable(uint32_t set, uint32_t binding) const {
  const auto found =
      std::ranges::find_if(variables_, [&](const Variable& v) { return v.set == set && v.binding == binding; });
  return found != variables_.end() ? &*found : nullptr;
}

std::string ModuleIndex::input_name(uint32_t location) const {
  const auto port = inputs_.find(location);
  return port != inputs_.end() && !port->second.name.empty() ? port->second.name
                                                             : "location " + std::to_string(location);
}

std::optional<ModuleIndex::Line> ModuleIndex::line_of(uint32_t word) const {
  const auto next = lines_.upper_bound(word);
  return next != lines_.begin() ? std::prev(next)->second : std::nullopt;
}

std::string_view ModuleIndex::source_of(Line line) const {
  const File& file = files_[line.file];
  if (line.number == 0 || line.number > file.line_starts.size()) return {};
  std::string_view text = std::string_view(file.text).substr(file.line_starts[line.number - 1]);
  text = text.substr(0, text.find_first_of("\r\n"));
  return text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
}

std::string ModuleIndex::text_of(uint32_t word) const {
  if (!texts_) texts_ = spirv::disassemble(words_);
  const auto found = texts_->find(word);
  return found != texts_->end() ? found->second : spirv::opcode_name(at(word).opcode);
}

std::string ModuleIndex::disassembly() const {
  std::string text;
  for (uint32_t word = kHeaderWords; word < words_.size(); word += words_[word] >> spv::WordCountShift) {
    if (const std::string line = text_of(word); line.find('\n') == std::string::npos) text += line + '\n';
  }
  return text;
}

const Instruction& ModuleIndex::root_of(Id pointer) const {
  const Instruction* inst = &module_.definition(pointer);
  for (int depth = 0; depth < kMaxDepth && is_access_chain(inst->opcode); ++depth)
    inst = &module_.definition((*inst)[2]);
  return *inst;
}

std::string ModuleIndex::path_of(Id pointer, FunctionRef<std::optional<uint32_t>(Id)> index_of) const {
  std::vector<const Instruction*> chains;
  const Instruction* root = &module_.definition(pointer);
  for (; chains.size() < kMaxDepth && is_access_chain(root->opcode); root = &module_.definition((*root)[2]))
    chains.push_back(root);
  std::string path(module_.name((*root)[1]));
  const Instruction& pointer_type = module_.definition((*root)[0]);
  if (pointer_type.opcode != Op::OpTypePointer) return path;
  const Instruction* type = &module_.definition(pointer_type[2]);
  if (path.empty() && (chains.empty() || type->opcode != Op::OpTypeStruct)) path = "%" + std::to_string((*root)[1]);
  for (auto chain = chains.rbegin(); chain != chains.rend(); ++chain) {
    for (const Id id : (*chain)->operands.subspan(3)) {
      const std::optional index = constant(id) ? constant(id) : index_of(id);
      const bool is_struct = type->opcode == Op::OpTypeStruct;
      path += is_struct ? (path.empty() ? "" : ".") + member_name((*type)[0], index.value_or(0))
              : type->opcode == Op::OpTypeVector && index.value_or(4) < 4
                  ? std::string(".") + "xyzw"[index.value_or(0)]
                  : "[" + (index ? std::to_string(*index) : "_") + "]";
      type = &module_.definition((*type)[is_struct ? index.value_or(0) + size_t{1} : 1]);
    }
  }
  return path;
}

const ModuleIndex* Modules::of(uint32_t shader) {
  const auto [entry, is_new] = modules_.try_emplace(shader);
  if (!is_new || capture_.shader(shader).spirv.empty()) return entry->second.get();
  const capture::Bytes bytes = capture_.read_table(capture_.shader(shader).spirv, sizeof(uint32_t));
  std::vector<uint32_t> words(bytes.size() / sizeof(uint32_t));
  std::ranges::copy(bytes, reinterpret_cast<uint8_t*>(words.data()));
  try {
    entry->second = std::make_unique<ModuleIndex>(std::move(words), capture_.shader(shader));
  } catch (const Error& error) {
    print_remark("warning: the SPIR-V of shader " + std::to_string(shader) + " cannot be read: " + error.what());
  }
  return entry->second.get();
}

const ModuleIndex::Variable* Modules::variable(std::span<const uint32_t> shaders, const capture::Binding& binding) {
  if (!is_descriptor(binding)) return nullptr;
  for (const uint32_t shader : shaders) {
    const ModuleIndex* const module = of(shader);
    if (const auto* found = module != nullptr ? module->variable(binding.set, binding.binding) : nullptr) return found;
  }
  return nullptr;
}

bool is_descriptor(const capture::Binding& binding) {
  constexpr std::string_view kRoles[] = {"uniform", "storage",      "texture",          "image",
                                         "sampler", "texel buffer", "input attachment", "structure"};
  return std::ranges::count(kRoles, binding.role) != 0;
}

}  // namespace scoria::tools
