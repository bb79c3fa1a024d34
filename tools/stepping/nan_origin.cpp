#include "tools/stepping/nan_origin.h"

#include <unordered_map>

namespace scoria::tools {
namespace {

using spirv::Id;
using spirv::Instruction;
using spv::Op;

std::vector<Id> value_operands(const Instruction& inst) {
  const auto from = [&](size_t first, size_t count = SIZE_MAX, size_t step = 1) {
    std::vector<Id> ids;
    for (size_t i = first; i < inst.size() && ids.size() < count; i += step) ids.push_back(inst[i]);
    return ids;
  };
  switch (inst.opcode) {
    case Op::OpStore:
      return from(1, 1);
    case Op::OpImageWrite:
      return from(2, 1);
    case Op::OpReturnValue:
      return from(0, 1);
    case Op::OpExtInst:
      return from(4);
    case Op::OpCompositeExtract:
      return from(2, 1);
    case Op::OpCompositeInsert:
    case Op::OpVectorShuffle:
      return from(2, 2);
    case Op::OpPhi:
      return from(2, SIZE_MAX, 2);
    case Op::OpLoad:
    case Op::OpFunctionCall:
      return {};
    default:
      if (std::string_view(spirv::opcode_name(inst.opcode)).starts_with("OpImage")) return from(3, 1);
      return spirv::gives_value(inst.opcode) ? from(2) : std::vector<Id>();
  }
}

class Walk {
 public:
  explicit Walk(const Trace& trace) : trace_(trace), module_(*trace.module) {}

  std::optional<NanOrigin> run() {
    std::optional<size_t> written;
    for (size_t i = 0; i < trace_.steps.size(); ++i) {
      const Instruction inst = module_.at(trace_.steps[i].word);
      if (trace_.steps[i].has_nan()) {
        origins_[i] = inherited(inst).value_or(i);
        last_ = origins_[i];
        if (inst.opcode == Op::OpStore) last_stored_ = stored_[module_.root_of(inst[0]).position] = origins_[i];
        if (is_result(module_, inst)) written = origins_[i];
      }
      if (spirv::gives_value(inst.opcode)) givers_[inst[1]] = i;
    }
    if (origins_.empty()) return {};
    NanOrigin origin = {written.value_or(origins_.begin()->first), written.has_value()};
    for (const Id id : value_operands(module_.at(trace_.steps[origin.step].word)))
      origin.operands.emplace_back(id, giver_before(id, origin.step));
    return origin;
  }

 private:
  std::optional<size_t> inherited(const Instruction& inst) const {
    if (inst.opcode == Op::OpFunctionCall) return last_;
    if (inst.opcode == Op::OpLoad) {
      const Instruction& root = module_.root_of(inst[2]);
      if (const auto found = stored_.find(root.position); found != stored_.end()) return found->second;
      // A parameter is another name for some variable.
      const bool is_own = root.opcode != Op::OpVariable ||
                          root.as<spv::StorageClass>(2) == spv::StorageClass::Function ||
                          root.as<spv::StorageClass>(2) == spv::StorageClass::Private;
      return is_own ? last_stored_ : std::nullopt;
    }
    std::optional<size_t> latest;
    for (const Id id : value_operands(inst)) {
      const auto giver = givers_.find(id);
      if (giver != givers_.end() && origins_.contains(giver->second))
        latest = std::max(latest.value_or(0), giver->second);
      if (giver == givers_.end() && is_parameter(id) && last_) return last_;
    }
    return latest ? std::optional(origins_.at(*latest)) : std::nullopt;
  }

  bool is_parameter(Id id) const {
    return module_.defines(id) && module_.definition(id).opcode == Op::OpFunctionParameter;
  }

  std::optional<size_t> giver_before(Id id, size_t step) const {
    while (step-- != 0) {
      const Instruction inst = module_.at(trace_.steps[step].word);
      if (spirv::gives_value(inst.opcode) && inst[1] == id) return step;
    }
    return {};
  }

  const Trace& trace_;
  const ModuleIndex& module_;
  std::map<size_t, size_t> origins_;             // of each step that has a NaN
  std::unordered_map<Id, size_t> givers_;        // the last step that gave each id
  std::unordered_map<uint32_t, size_t> stored_;  // the origin of the last NaN in each variable
  std::optional<size_t> last_;
  std::optional<size_t> last_stored_;
};

}  // namespace

std::optional<NanOrigin> find_nan_origin(const Trace& trace) { return Walk(trace).run(); }

}  // namespace scoria::tools
