#include "tools/os/child_process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "tools/exit_code.h"

namespace scoria::tools {
namespace {

// Returns only on failure, with its errno.
int execute(const std::vector<std::string>& command) {
  std::vector<char*> arguments;
  for (const std::string& word : command) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  execvp(arguments[0], arguments.data());
  return errno;
}

Failure failure_to_run(const std::string& program, int reason) {
  return {reason == ENOENT ? kNotFound : kCannotRun, "cannot run " + program + ": " + std::strerror(reason)};
}

// Job control stops and continues the whole group by itself.
sigset_t signals_to_pass_on() {
  sigset_t signals;
  sigfillset(&signals);
  for (const int own : {SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT}) sigdelset(&signals, own);
  return signals;
}

int wait_for(pid_t child, const sigset_t& signals) {
  while (true) {
    siginfo_t info;
    const int number = sigwaitinfo(&signals, &info);
    int status = 0;
    if (number == SIGCHLD && waitpid(child, &status, WNOHANG) == child) return status;
    // What the terminal sends has reached the program already.
    if (number > 0 && number != SIGCHLD && info.si_code != SI_KERNEL && info.si_pid != child) kill(child, number);
  }
}

}  // namespace

int run_and_wait(const std::vector<std::string>& command) {
  int channel[2];
  if (pipe2(channel, O_CLOEXEC) != 0) throw failure_to_run(command[0], errno);
  const sigset_t signals = signals_to_pass_on();
  sigset_t original_mask;
  sigprocmask(SIG_BLOCK, &signals, &original_mask);
  const auto original_handler = std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  const pid_t child = fork();
  int reason = child < 0 ? errno : 0;
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);  // the one signal that cannot be passed on
    std::signal(SIGCHLD, original_handler);
    sigprocmask(SIG_SETMASK, &original_mask, nullptr);
    reason = getppid() == parent ? execute(command) : ESRCH;
    _exit(write(channel[1], &reason, sizeof reason) < 0 ? kCannotRun : kNotFound);
  }
  close(channel[1]);
  const int status = child > 0 ? wait_for(child, signals) : 0;
  const bool failed = child < 0 || read(channel[0], &reason, sizeof reason) > 0;
  close(channel[0]);
  sigprocmask(SIG_SETMASK, &original_mask, nullptr);
  if (failed) throw failure_to_run(command[0], reason);
  return status;
}

int pass_on(int status) {
  if (!WIFSIGNALED(status)) return WEXITSTATUS(status);
  const int number = WTERMSIG(status);
  std::fflush(nullptr);
  const rlimit no_core{0, 0};  // ours would replace the program's
  setrlimit(RLIMIT_CORE, &no_core);
  std::signal(number, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  sigprocmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(number);
  return 128 + number;
}

std::string run_apart(FunctionRef<int()> work, const std::vector<std::string>& /*arguments*/) {
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    dup2(STDERR_FILENO, STDOUT_FILENO);
    _exit(work());
  }
  int status = 0;
  if (child > 0 && waitpid(child, &status, 0) == child && status == 0) return {};
  return WIFSIGNALED(status) ? std::string("it crashes: ") + strsignal(WTERMSIG(status)) : "it cannot be tried";
}

}  // namespace scoria::tools
