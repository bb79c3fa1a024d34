#include "shader_jit/codegen/control.h"

#include <utility>

#include "shader_jit/codegen/memory.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

constexpr uint32_t kFinished = ~0u;

// Blocks stay in the order in which they are filled, which makes listings readable.
void continue_in(LLVMBasicBlockRef block) {
  LLVMMoveBasicBlockAfter(block, LLVMGetInsertBlock(code()));
  LLVMPositionBuilderAtEnd(code(), block);
}

void branch(Val condition, LLVMBasicBlockRef if_true, LLVMBasicBlockRef if_false, Odds odds) {
  require(!condition.is_vector(), "a branch on a vector");
  LLVMValueRef instruction = LLVMBuildCondBr(code(), raw_condition(condition), if_true, if_false);
  if (odds == Odds::Even) return;
  constexpr std::string_view kWeights = "branch_weights";
  LLVMContextRef context = module_state().context;
  LLVMMetadataRef fields[] = {LLVMMDStringInContext2(context, kWeights.data(), kWeights.size()),
                              LLVMValueAsMetadata(raw(odds == Odds::Likely ? 200 : 1)),
                              LLVMValueAsMetadata(raw(odds == Odds::Likely ? 1 : 200))};
  LLVMSetMetadata(instruction, LLVMGetMDKindIDInContext(context, "prof", 4),
                  LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, fields, 3)));
}

LLVMTypeRef function_type(LLVMTypeRef result, std::span<const Val> arguments) {
  std::vector<LLVMTypeRef> types;
  for (const Val& argument : arguments) types.push_back(llvm_type(argument.type()));
  return LLVMFunctionType(result, types.data(), static_cast<unsigned>(types.size()), 0);
}

using OutlinedBody = FunctionRef<std::vector<Val>(std::span<const Val>)>;

// The result types are known only once the body has run, so it is generated in a draft that then hands over its blocks.
Outlined define_outlined(std::string_view name, std::span<const Val> arguments, OutlinedBody body) {
  ModuleState& state = module_state();
  Outlined outlined;
  LLVMValueRef draft = LLVMAddFunction(state.module, "", function_type(llvm_type(kVoid), arguments));
  LLVMTypeRef result_type = nullptr;
  define_function(draft, [&] {
    std::vector<Val> parameters;
    for (const Val& argument : arguments) {
      parameters.push_back(wrap(LLVMGetParam(draft, static_cast<unsigned>(parameters.size())), argument.type()));
      outlined.parameters.push_back(argument.type());
    }
    const std::vector<Val> results = body(parameters);
    std::vector<LLVMTypeRef> types;
    for (const Val& result : results) {
      outlined.results.push_back(result.type());
      if (result.present()) types.push_back(llvm_type(result.type()));
    }
    result_type = LLVMStructTypeInContext(state.context, types.data(), static_cast<unsigned>(types.size()), 0);
    LLVMValueRef packed = LLVMGetPoison(result_type);
    unsigned field = 0;
    for (const Val& result : results) {
      if (result.present()) packed = LLVMBuildInsertValue(state.code, packed, raw(result), field++, "");
    }
    LLVMBuildRet(state.code, packed);
  });

  outlined.function =
      LLVMAddFunction(state.module, ("outlined." + std::string(name)).c_str(), function_type(result_type, arguments));
  LLVMSetLinkage(outlined.function, LLVMInternalLinkage);
  std::vector<LLVMAttributeRef> attributes(LLVMGetAttributeCountAtIndex(draft, LLVMAttributeFunctionIndex));
  LLVMGetAttributesAtIndex(draft, LLVMAttributeFunctionIndex, attributes.data());
  for (LLVMAttributeRef attribute : attributes) {
    LLVMAddAttributeAtIndex(outlined.function, LLVMAttributeFunctionIndex, attribute);
  }
  for (unsigned i = 0; i < arguments.size(); ++i) {
    LLVMReplaceAllUsesWith(LLVMGetParam(draft, i), LLVMGetParam(outlined.function, i));
  }
  while (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(draft)) {
    LLVMRemoveBasicBlockFromParent(block);
    LLVMAppendExistingBasicBlock(outlined.function, block);
  }
  LLVMDeleteFunction(draft);
  return outlined;
}

}  // namespace

const CpuFeatures& target_cpu() { return cpu(); }
bool target_is_interpreter() { return module_state().interpreted; }

Val own_callable() { return wrap(LLVMGetParam(module_state().function->function, 1), kPtr); }

void when(Val condition, Code then, Odds odds) {
  if (const auto known = known_bits(condition)) {
    if (*known != 0) then();
    return;
  }
  LLVMBasicBlockRef taken = new_block();
  LLVMBasicBlockRef after = new_block();
  branch(condition, taken, after, odds);
  continue_in(taken);
  then();
  LLVMBuildBr(code(), after);
  continue_in(after);
}

void when(Val condition, Code then, Code otherwise, Odds odds) {
  if (const auto known = known_bits(condition)) return *known != 0 ? then() : otherwise();
  LLVMBasicBlockRef taken = new_block();
  LLVMBasicBlockRef not_taken = new_block();
  LLVMBasicBlockRef after = new_block();
  branch(condition, taken, not_taken, odds);
  continue_in(taken);
  then();
  LLVMBuildBr(code(), after);
  continue_in(not_taken);
  otherwise();
  LLVMBuildBr(code(), after);
  continue_in(after);
}

Val choose(Val condition, FunctionRef<Val()> then, FunctionRef<Val()> otherwise, Odds odds) {
  if (const auto known = known_bits(condition)) return *known != 0 ? then() : otherwise();
  Var result;
  when(condition, [&] { result = Var(then()); }, [&] { result.set(otherwise()); }, odds);
  return result.get();
}

void while_loop(FunctionRef<Val()> condition, Code body) {
  const Label again;
  again.place();
  when(condition(), [&] {
    body();
    again.jump();
  });
}

void do_while(FunctionRef<Val()> body) {
  const Label again;
  again.place();
  again.jump_if(body());
}

void for_range(Val begin, Val end, Val step, FunctionRef<void(Val index)> body) {
  unify(begin, end);
  if (known_bits(begin) && known_bits(end) && known_bits(step) && known_bits(begin + step < end) == 0) {
    return when(begin < end, [&] { body(begin); });
  }
  const Var next(begin);
  when(begin < end, [&] {
    do_while([&] {
      const Val index = next.get();
      body(index);
      const Val following = index + step;
      next.set(following);
      return following < end;
    });
  });
}

void for_each_lane(Val mask, FunctionRef<void(Val lane)> body) {
  const Var remaining(mask_bits(mask));
  while_loop([&] { return remaining.get() != 0; },
             [&] {
               const Val bits = remaining.get();
               remaining.set(bits & (bits - 1));
               body(convert(trailing_zeros(bits), kU32));
             });
}

Label::Label() : block_(new_block()) {}

void Label::place() const {
  LLVMBuildBr(code(), static_cast<LLVMBasicBlockRef>(block_));
  continue_in(static_cast<LLVMBasicBlockRef>(block_));
}

void Label::jump() const {
  LLVMBuildBr(code(), static_cast<LLVMBasicBlockRef>(block_));
  continue_in(new_block());
}

void Label::jump_if(Val condition, Odds odds) const {
  if (known_bits(condition) == 0) return;
  LLVMBasicBlockRef after = new_block();
  branch(condition, static_cast<LLVMBasicBlockRef>(block_), after, odds);
  continue_in(after);
}

void at_entry(Code code) {
  ModuleState& state = module_state();
  FunctionState& function = *state.function;
  if (function.in_prologue) return code();
  LLVMBasicBlockRef resume = LLVMGetInsertBlock(state.code);
  LLVMPositionBuilderAtEnd(state.code, function.prologue_end);
  function.in_prologue = true;
  code();
  function.in_prologue = false;
  function.prologue_end = LLVMGetInsertBlock(state.code);
  LLVMPositionBuilderAtEnd(state.code, resume);
}

Val call(Type result, Val function, std::initializer_list<Val> arguments) {
  std::vector<LLVMValueRef> values;
  for (const Val& argument : arguments) values.push_back(raw(argument));
  LLVMValueRef value = LLVMBuildCall2(code(), function_type(llvm_type(result), arguments), raw(function), values.data(),
                                      static_cast<unsigned>(values.size()), "");
  return result.kind == Kind::Void ? Val() : wrap(value, result);
}

std::vector<Val> call_outlined(std::string_view name, std::span<const Val> arguments, OutlinedBody body) {
  ModuleState& state = module_state();
  auto found = state.outlined.find(name);
  if (found == state.outlined.end()) found = state.outlined.emplace(name, define_outlined(name, arguments, body)).first;
  const Outlined& outlined = found->second;
  require(arguments.size() == outlined.parameters.size(), "a call with the wrong number of arguments");

  std::vector<LLVMValueRef> values;
  for (const Val& argument : arguments) values.push_back(raw(coerce(argument, outlined.parameters[values.size()])));
  LLVMValueRef packed = LLVMBuildCall2(state.code, LLVMGlobalGetValueType(outlined.function), outlined.function,
                                       values.data(), static_cast<unsigned>(values.size()), "");
  std::vector<Val> results;
  unsigned field = 0;
  for (const Type type : outlined.results) {
    results.push_back(type == kVoid ? Val() : wrap(LLVMBuildExtractValue(state.code, packed, field++, ""), type));
  }
  return results;
}

Val call_pure(const std::string& name, std::span<const Val> arguments,
              FunctionRef<Val(std::span<const Val> parameters)> body) {
  const Val result = call_outlined(name, arguments, [&](std::span<const Val> v) { return std::vector{body(v)}; })[0];
  LLVMValueRef function = module_state().outlined.find(name)->second.function;
  add_attribute(function, "memory", 0);
  add_attribute(function, "willreturn");
  return result;
}

void interleave(Val count, uint32_t max_count, FunctionRef<void(Val instance)> body) {
  FunctionState& function = *module_state().function;
  require(function.interleaving == nullptr, "nested interleaving");
  Interleaving turns;
  turns.max_count = max_count;
  turns.pending_address = wrap(frame_slot(llvm_type(kU8), 0), kPtr);
  const Val states = stack_memory(max_count * sizeof(uint32_t));
  fill_zero(states, max_count * sizeof(uint32_t));
  do_while([&] {
    store(turns.pending_address, uint8_t{0});
    for_range(0u, convert(count, kU32), 1u, [&](Val instance) {
      turns.instance = raw(instance);
      turns.state_address = states + instance * 4;
      turns.start = new_block();
      turns.next = new_block();
      turns.dispatch = LLVMBuildSwitch(code(), raw(load(kU32, turns.state_address)), turns.next, 4);
      LLVMAddCase(turns.dispatch, raw(0u), turns.start);
      continue_in(turns.start);
      function.interleaving = &turns;
      body(instance);
      function.interleaving = nullptr;
      store(turns.state_address, kFinished);
      LLVMBuildBr(code(), turns.next);
      continue_in(turns.next);
    });
    return load(kU8, turns.pending_address) != 0;
  });
  if (turns.dispatch != nullptr) module_state().interleavings.push_back(std::move(turns));
}

void suspend() {
  Interleaving* const turns = module_state().function->interleaving;
  require(turns != nullptr, "a suspension outside interleave()");
  turns->suspensions.push_back(LLVMGetInsertBlock(code()));
  store(turns->state_address, static_cast<uint32_t>(turns->suspensions.size()));
  store(turns->pending_address, uint8_t{1});
  Label().place();
}

}  // namespace scoria::jit
