// Scenarios that take a right away from the process, for the scenarios after them. Each checks that it is gone.
#include <linux/capability.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <vector>

#include "tests/support/host/scenario.h"

namespace scoria::test {
namespace {

constexpr uint32_t kRefuse = SECCOMP_RET_ERRNO | EPERM;
constexpr size_t kPageBytes = 4096;

// Takes `action` at each system call `number` whose third argument has all of the bits `protection`.
void filter(uint32_t number, uint32_t protection, uint32_t action) {
  std::vector<sock_filter> steps = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 4),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
      BPF_STMT(BPF_ALU | BPF_AND | BPF_K, protection),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, protection, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, action),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const sock_fprog program = {static_cast<unsigned short>(steps.size()), steps.data()};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
    skip("the kernel has no seccomp filters");
  }
}

void require_that_data_cannot_become_code() {
  void* const page = mmap(nullptr, kPageBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(page != MAP_FAILED && mprotect(page, kPageBytes, PROT_READ | PROT_EXEC) != 0, "the policy has no effect");
  munmap(page, kPageBytes);
}

// Merely asking for such pages ends the process.
const Scenario kForbidWritableCode("forbid-writable-code", [] {
  for (const uint32_t call : {SYS_mmap, SYS_mprotect, SYS_pkey_mprotect}) {
    filter(call, PROT_WRITE | PROT_EXEC, SECCOMP_RET_KILL_PROCESS);
  }
});

// The rule that systemd's MemoryDenyWriteExecute adds to that.
const Scenario kForbidMakingCode("forbid-making-code", [] {
  for (const uint32_t call : {SYS_mprotect, SYS_pkey_mprotect}) filter(call, PROT_EXEC, kRefuse);
  require_that_data_cannot_become_code();
});

const Scenario kForbidMakingCodeInKernel("forbid-making-code-in-kernel", [] {
  constexpr int kSetMdwe = 65;
  constexpr unsigned long kRefuseExecGain = 1;
  if (prctl(kSetMdwe, kRefuseExecGain, 0, 0, 0) != 0) skip("PR_SET_MDWE needs Linux 6.3");
  require_that_data_cannot_become_code();
});

const Scenario kForbidMemoryFiles("forbid-memory-files", [] {
  filter(SYS_memfd_create, 0, kRefuse);
  require(memfd_create("probe", MFD_CLOEXEC) < 0, "the policy has no effect");
});

// Root then obeys the permissions of files.
const Scenario kDropCapabilities("drop-capabilities", [] {
  __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {};
  require(syscall(SYS_capset, &header, none) == 0, "capset failed");
});

}  // namespace
}  // namespace scoria::test
