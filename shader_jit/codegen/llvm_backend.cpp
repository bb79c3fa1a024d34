#include "shader_jit/codegen/llvm_backend.h"

#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Scalar.h>
#include <llvm/Transforms/Utils.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <algorithm>
#include <array>
#include <memory>
#include <mutex>

#include "core/base/log.h"
#include "core/common/error.h"
#include "core/os/thread.h"
#include "shader_jit/codegen/architecture.h"
#include "shader_jit/codegen/llvm_convention.h"
#include "shader_jit/codegen/llvm_frames.h"
#include "shader_jit/codegen/llvm_large.h"
#include "shader_jit/codegen/object_linker.h"

namespace scoria::jit {
namespace {

// The variables that stay on the stack, and the registers that are spilled.
constexpr uint64_t kMaxFrameBytes = kWorkerStackBytes * 3 / 4;
// LLVM reports the frames that are larger than this.
constexpr const char* kSmallFrameBytes = "4096";

// Code generator passes that cost compile time and do little for straight vector code.
constexpr LlvmOption kOptions[] = {
    {"disable-lsr", "true"},
    {"disable-mergeicmps", "true"},
    {"disable-constant-hoisting", "true"},
    {"disable-partial-libcall-inlining", "true"},
    {"disable-replace-with-vec-lib", "true"},
    {"disable-early-taildup", "true"},
    {"disable-tail-duplicate", "true"},
    {"tail-dup-placement", "false"},
    {"enable-tail-merge", "false"},
    {"enable-shrink-wrap", "false"},
    {"fast-isel", "false"},
};

[[noreturn]] void throw_failure(const std::string& reason) {
  throw Error(VK_ERROR_UNKNOWN, "LLVM could not compile the shader: " + reason.substr(0, reason.find('\n')));
}

// A target machine is costly to set up and serves one thread at a time, so idle ones are kept.
class MachinePool {
 public:
  using Machine = std::unique_ptr<llvm::TargetMachine>;

  Machine take(Isa isa) {
    {
      const std::lock_guard lock(mutex_);
      std::vector<Machine>& idle = idle_[static_cast<size_t>(isa)];
      if (!idle.empty()) {
        Machine machine = std::move(idle.back());
        idle.pop_back();
        return machine;
      }
    }
    return create(isa);
  }

  void give_back(Isa isa, Machine machine) {
    const std::lock_guard lock(mutex_);
    idle_[static_cast<size_t>(isa)].push_back(std::move(machine));
  }

 private:
  static Machine create(Isa isa) {
    const LlvmTarget names = llvm_target(isa);
    const llvm::Triple triple(names.triple);
    std::string error;
    const llvm::Target* const target = llvm::TargetRegistry::lookupTarget(triple, error);
    if (target == nullptr) throw_failure(error);
    llvm::TargetOptions options;
    options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
    return Machine(target->createTargetMachine(triple, names.cpu, names.features, options, llvm::Reloc::PIC_,
                                               llvm::CodeModel::Small, llvm::CodeGenOptLevel::Less));
  }

  std::mutex mutex_;
  std::array<std::vector<Machine>, kIsas.size()> idle_;
};

// Never destroyed: a compile may still run while the process exits.
MachinePool& machine_pool() {
  static auto* const pool = new MachinePool;
  return *pool;
}

void check_stack(uint64_t bytes) {
  if (bytes <= kMaxFrameBytes) return;
  throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the shader's values need " + std::to_string(bytes >> 20) +
                                                 " MiB of stack; the limit is " + std::to_string(kMaxFrameBytes >> 20));
}

// The front end has already inlined, folded and hoisted, so this only tidies what the emitters leave.
void optimise(llvm::Module& module, llvm::TargetMachine& machine) {
  llvm::legacy::PassManager passes;
  passes.add(llvm::createTargetTransformInfoWrapperPass(machine.getTargetIRAnalysis()));
  passes.add(llvm::createPromoteMemoryToRegisterPass());
  passes.add(llvm::createCFGSimplificationPass());
  passes.add(llvm::createEarlyCSEPass());
  passes.add(llvm::createDeadCodeEliminationPass());
  passes.run(module);
}

llvm::SmallVector<char, 0> generate(llvm::Module& module, llvm::TargetMachine& machine, llvm::CodeGenFileType type) {
  llvm::SmallVector<char, 0> output;
  llvm::raw_svector_ostream stream(output);
  llvm::legacy::PassManager passes;
  if (machine.addPassesToEmitFile(passes, stream, nullptr, type)) throw_failure("no code generator");
  passes.run(module);
  return output;
}

void verify(const llvm::Module& module) {
  std::string problems;
  llvm::raw_string_ostream stream(problems);
  if (llvm::verifyModule(module, &stream)) {
    std::ranges::replace(problems, '\n', ' ');
    throw_failure(problems.substr(0, 300));
  }
}

// `frame_bytes` adds up the frames that are reported.
void on_diagnostic(LLVMDiagnosticInfoRef info, void* frame_bytes) {
  if (const auto* const frame = llvm::dyn_cast<llvm::DiagnosticInfoStackSize>(llvm::unwrap(info))) {
    *static_cast<uint64_t*>(frame_bytes) += frame->getStackSize();
  }
  if (LLVMGetDiagInfoSeverity(info) != LLVMDSError) return;
  const std::unique_ptr<char, void (*)(char*)> text(LLVMGetDiagInfoDescription(info), LLVMDisposeMessage);
  throw_failure(text.get());
}

void set_options(std::span<const LlvmOption> wanted) {
  auto& options = llvm::cl::getRegisteredOptions();
  for (const auto& [name, value] : wanted) {
    if (llvm::cl::Option* const option = options.lookup(name)) option->addOccurrence(0, name, value);
  }
}

void start_code_generator() {
  static std::once_flag once;
  std::call_once(once, [] {
    register_llvm_target();
    set_options(kOptions);
    set_options(llvm_target_options());
  });
}

}  // namespace

void catch_llvm_errors() {
  static std::once_flag once;
  std::call_once(once, [] {
    llvm::install_fatal_error_handler([](void*, const char* reason, bool) { throw_failure(reason); });
    llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { throw std::bad_alloc(); });
  });
}

MachineCode compile_module(LLVMModuleRef module_ref, Isa isa, Listings* listings, bool& consistent) {
  start_code_generator();
  llvm::Module& module = *llvm::unwrap(module_ref);
  uint64_t frame_bytes = 0;
  LLVMContextSetDiagnosticHandler(LLVMGetModuleContext(module_ref), on_diagnostic, &frame_bytes);
  MachinePool::Machine machine = machine_pool().take(isa);
  module.setTargetTriple(machine->getTargetTriple());
  module.setDataLayout(machine->createDataLayout());

  // LLVM's passes may crash on a malformed module, so a generator's mistake is caught first.
  verify(module);
  consistent = false;
  const bool is_plain = std::ranges::any_of(module, is_too_large_to_optimise);
  if (is_plain) log_message(LogLevel::Info, "a routine is too large to optimise");
  machine->setOptLevel(is_plain ? llvm::CodeGenOptLevel::None : llvm::CodeGenOptLevel::Less);
  if (!is_plain) optimise(module, *machine);
  for (llvm::Function& function : module) {
    if (function.isDeclaration()) continue;
    bound_parts(function);
    function.addFnAttr("warn-stack-size", kSmallFrameBytes);
  }
  consistent = true;
  move_large_variables(*module.getFunction("routine"));
  consistent = false;
  use_host_convention(module);
  if (listings != nullptr) {
    llvm::raw_string_ostream(listings->llvm_ir) << module;
    const auto text = generate(*llvm::CloneModule(module), *machine, llvm::CodeGenFileType::AssemblyFile);
    listings->assembly.assign(text.data(), text.size());
    frame_bytes = 0;
  }
  const auto object = generate(module, *machine, llvm::CodeGenFileType::ObjectFile);
  consistent = true;
  machine_pool().give_back(isa, std::move(machine));
  check_stack(frame_bytes);
  return link_object(object);
}

}  // namespace scoria::jit
