#define SPV_ENABLE_UTILITY_CODE
#include "shader_jit/spirv/module.h"

#include <algorithm>

namespace scoria::spirv {

using spv::Op;

std::string_view Instruction::string(size_t index) const {
  require(index < size(), "a string is missing");
  const std::string_view rest(reinterpret_cast<const char*>(&operands[index]), (size() - index) * 4);
  const size_t length = rest.find('\0');
  require(length != std::string_view::npos, "a string does not end");
  return rest.substr(0, length);
}

bool gives_value(spv::Op opcode) {
  bool has_result = false;
  bool has_type = false;
  spv::HasResultAndType(opcode, &has_result, &has_type);
  return has_result && has_type;
}

const char* opcode_name(Op opcode) {
  return opcode == kOpDispatchCluster ? "OpDispatchClusterHUAWEI" : spv::OpToString(opcode);
}

Module::Module(std::span<const uint32_t> words, Instruction& current) {
  constexpr size_t kHeaderWords = 5;
  require(words.size() >= kHeaderWords && words[0] == spv::MagicNumber, "the code is not SPIR-V");
  require(words[1] >= 0x10000 && words[1] <= 0x10600, "the SPIR-V version is not between 1.0 and 1.6");
  ir::require_within(words.size(), ir::kMaxModuleWords, "the module is too large", " words");
  ir::require_within(words[3], ir::kMaxIdBound, "the id bound is too large");
  declared_bound_ = words[3];

  instructions_.reserve(words.size() / 4);
  for (size_t position = kHeaderWords; position < words.size();) {
    const size_t length = words[position] >> spv::WordCountShift;
    current = {static_cast<Op>(words[position] & spv::OpCodeMask), static_cast<uint32_t>(position), {}};
    require(length != 0 && length <= words.size() - position, "the instruction's length is wrong");
    current.operands = words.subspan(position + 1, length - 1);
    instructions_.push_back(current);
    note(current);
    position += length;
  }
  current = {};

  const auto find = [&](auto from, Op opcode) {
    return std::ranges::find(from, instructions_.end(), opcode, &Instruction::opcode);
  };
  auto function = find(instructions_.begin(), Op::OpFunction);
  global_count_ = static_cast<size_t>(function - instructions_.begin());
  while (function != instructions_.end()) {
    const auto end = find(function, Op::OpFunctionEnd);
    require(end != instructions_.end(), "a function does not end");
    functions_[(*function)[1]] = {function, end};
    function = find(end, Op::OpFunction);
  }
  std::sort(decorations_.begin(), decorations_.end());
  apply_groups();
}

void Module::note(const Instruction& inst) {
  bool has_result = false;
  bool has_type = false;
  spv::HasResultAndType(inst.opcode, &has_result, &has_type);
  if (has_result) {
    const Id id = inst[has_type ? 1 : 0];
    require(id != 0 && id < declared_bound_, "the result id is out of bounds");
    if (id >= definitions_.size()) definitions_.resize(id + 1);
    require(definitions_[id] == 0, "the result id is already defined");
    definitions_[id] = static_cast<uint32_t>(instructions_.size());
  }
  if (inst.opcode == Op::OpDecorate || inst.opcode == Op::OpDecorateId) {
    decorations_.push_back({inst[0], Target::kWhole, inst.as<spv::Decoration>(1), inst.size() > 2 ? inst[2] : 0});
    non_uniform_ |= decorations_.back().kind == spv::Decoration::NonUniform;
  } else if (inst.opcode == Op::OpMemberDecorate || inst.opcode == Op::OpMemberDecorateIdEXT) {
    decorations_.push_back({inst[0], inst[1], inst.as<spv::Decoration>(2), inst.size() > 3 ? inst[3] : 0});
  } else if (inst.opcode == Op::OpName) {
    names_[inst[0]] = inst.string(1);
  } else if (inst.opcode == Op::OpCapability) {
    variable_pointers_ |= inst.as<spv::Capability>(0) == spv::Capability::VariablePointers;
    // With heaps, any descriptor may differ between invocations.
    non_uniform_ |= inst.as<spv::Capability>(0) == spv::Capability::DescriptorHeapEXT;
  }
}

void Module::apply_groups() {
  std::vector<Decoration> copies;
  for (const Instruction& inst : globals()) {
    const bool members = inst.opcode == Op::OpGroupMemberDecorate;
    if (!members && inst.opcode != Op::OpGroupDecorate) continue;
    const auto group = std::ranges::equal_range(decorations_, inst[0], {}, &Decoration::id);
    for (size_t i = 1; i < inst.size(); i += members ? 2 : 1) {
      for (const Decoration& d : group)
        copies.push_back({inst[i], members ? inst[i + 1] : Target::kWhole, d.kind, d.operand});
      require(copies.size() <= ir::kMaxIdBound, "decoration groups are too large");
    }
  }
  if (copies.empty()) return;
  decorations_.insert(decorations_.end(), copies.begin(), copies.end());
  std::sort(decorations_.begin(), decorations_.end());
}

std::span<const Instruction> Module::function(Id id) const {
  const auto found = functions_.find(id);
  require(found != functions_.end(), "an id is not a function");
  return found->second;
}

const Instruction& Module::definition(Id id) const {
  require(id < definitions_.size() && definitions_[id] != 0, "an id is not defined");
  return instructions_[definitions_[id] - 1];
}

std::string_view Module::name(Id id) const {
  const auto found = names_.find(id);
  return found == names_.end() ? std::string_view() : found->second;
}

std::optional<uint32_t> Module::decoration(Target target, spv::Decoration kind) const {
  const auto found =
      std::lower_bound(decorations_.begin(), decorations_.end(), Decoration{target.id, target.member, kind, 0});
  if (found == decorations_.end() || found->id != target.id || found->member != target.member || found->kind != kind) {
    return std::nullopt;
  }
  return found->operand;
}

}  // namespace scoria::spirv
