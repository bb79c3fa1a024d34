#include "shader_jit/codegen/llvm_backend.h"

#include <llvm-c/Target.h>
#include <llvm/Analysis/TargetTransformInfo.h>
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

#include <array>
#include <memory>
#include <mutex>

#include "core/error.h"
#include "core/scheduler.h"
#include "shader_jit/codegen/linker.h"

namespace scoria::jit {
namespace {

constexpr const char* kTriple = "x86_64-unknown-linux-gnu";
constexpr uint64_t kMaxFrameBytes = kWorkerStackBytes * 3 / 4;

// Code generator passes that cost compile time and do little for straight vector code.
constexpr std::pair<const char*, const char*> kOptions[] = {
    {"disable-lsr", "true"},
    {"disable-mergeicmps", "true"},
    {"disable-constant-hoisting", "true"},
    {"disable-partial-libcall-inlining", "true"},
    {"disable-replace-with-vec-lib", "true"},
    {"disable-early-taildup", "true"},
    {"disable-tail-duplicate", "true"},
    {"tail-dup-placement", "false"},
    {"enable-tail-merge", "false"},
    {"x86-machine-combiner", "false"},
    {"x86-cmov-converter", "false"},
    {"x86-disable-avoid-SFB", "true"},
    {"disable-x86-domain-reassignment", "true"},
    {"disable-x86-lea-opt", "true"},
    {"enable-shrink-wrap", "false"},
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
    constexpr const char* kCpus[] = {"x86-64-v2", "x86-64-v3", "x86-64-v4"};
    const llvm::Triple triple(kTriple);
    std::string error;
    const llvm::Target* const target = llvm::TargetRegistry::lookupTarget(triple, error);
    if (target == nullptr) throw_failure(error);
    llvm::TargetOptions options;
    options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
    return Machine(target->createTargetMachine(triple, kCpus[static_cast<size_t>(isa)], "+fast-gather", options,
                                               llvm::Reloc::PIC_, llvm::CodeModel::Small, llvm::CodeGenOptLevel::Less));
  }

  std::mutex mutex_;
  std::array<std::vector<Machine>, 3> idle_;
};

// Never destroyed: a compile may still run while the process exits.
MachinePool& machine_pool() {
  static auto* const pool = new MachinePool;
  return *pool;
}

void check_frames(const llvm::Module& module) {
  uint64_t bytes = 0;
  for (const llvm::Function& function : module) {
    if (function.isDeclaration()) continue;
    for (const llvm::Instruction& instruction : function.getEntryBlock()) {
      const auto* const slot = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
      if (slot != nullptr) bytes += slot->getAllocationSize(module.getDataLayout()).value_or(llvm::TypeSize::getZero());
    }
  }
  if (bytes > kMaxFrameBytes) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "the shader's variables need " + std::to_string(bytes >> 20) +
                                                   " MiB; the limit is " + std::to_string(kMaxFrameBytes >> 20));
  }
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

void on_diagnostic(LLVMDiagnosticInfoRef info, void* /*context*/) {
  if (LLVMGetDiagInfoSeverity(info) != LLVMDSError) return;
  const std::unique_ptr<char, void (*)(char*)> text(LLVMGetDiagInfoDescription(info), LLVMDisposeMessage);
  throw_failure(text.get());
}

void start_code_generator() {
  static std::once_flag once;
  std::call_once(once, [] {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    auto& options = llvm::cl::getRegisteredOptions();
    for (const auto& [name, value] : kOptions) {
      if (llvm::cl::Option* const option = options.lookup(name)) option->addOccurrence(0, name, value);
    }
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
  LLVMContextSetDiagnosticHandler(LLVMGetModuleContext(module_ref), on_diagnostic, nullptr);
  MachinePool::Machine machine = machine_pool().take(isa);
  module.setTargetTriple(machine->getTargetTriple());
  module.setDataLayout(machine->createDataLayout());

  // LLVM's passes may crash on a malformed module, so a generator's mistake is caught first.
  verify(module);
  consistent = false;
  optimise(module, *machine);
  consistent = true;
  check_frames(module);
  consistent = false;
  if (listings != nullptr) {
    llvm::raw_string_ostream(listings->llvm_ir) << module;
    const auto text = generate(*llvm::CloneModule(module), *machine, llvm::CodeGenFileType::AssemblyFile);
    listings->assembly.assign(text.data(), text.size());
  }
  const auto object = generate(module, *machine, llvm::CodeGenFileType::ObjectFile);
  consistent = true;
  machine_pool().give_back(isa, std::move(machine));
  return link_object(object);
}

}  // namespace scoria::jit
