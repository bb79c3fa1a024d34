#include "tools/os/child_process.h"

#include <array>
#include <cstdio>

#include "core/os/host_limits.h"
#include "tools/exit_code.h"
#include "tools/os/system.h"
#include "tools/os/variables.h"
#include "tools/os/windows/command_text.h"
#include "tools/os/windows/errors.h"

namespace scoria::tools {
namespace {

// As cmd.exe does: here and then on PATH, with the endings of programs and batch files.
fs::path find_program(const std::string& name) {
  std::vector<std::string> folders = {"."};
  if (!fs::path(name).has_parent_path()) folders = split(".;" + variable("PATH"), ';');
  for (std::string& folder : folders) {
    std::erase(folder, '"');
    for (const char* ending : {"", ".com", ".exe", ".bat", ".cmd"}) {
      const fs::path file = fs::path(folder) / (name + ending);
      std::error_code error;
      if (file.has_extension() && fs::is_regular_file(file, error)) return fs::absolute(file);
    }
  }
  throw Failure(kNotFound, "cannot run " + name + ": " + error_text(ERROR_FILE_NOT_FOUND));
}

bool is_batch_file(const fs::path& file) {
  return lstrcmpiW(file.extension().c_str(), L".bat") == 0 || lstrcmpiW(file.extension().c_str(), L".cmd") == 0;
}

fs::path command_interpreter() {
  std::array<wchar_t, MAX_PATH> folder{};
  GetSystemDirectoryW(folder.data(), folder.size());
  return fs::path(folder.data()) / "cmd.exe";
}

// Ends the child if this process is killed. A process sees only its innermost job, so where an outer one has limits,
// there is none.
windows::Handle make_job() {
  if (own_group_limits().cpus || own_group_limits().memory_bytes) return nullptr;
  windows::Handle job = windows::own(CreateJobObjectW(nullptr, nullptr));
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
  if (job) SetInformationJobObject(job.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
  return job;
}

// The console sends these to the program too, which decides what they mean.
BOOL WINAPI leave_to_program(DWORD event) { return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT; }

DWORD run(const fs::path& program, const std::string& text, DWORD output) {
  STARTUPINFOW start{.cb = sizeof start,
                     .dwFlags = STARTF_USESTDHANDLES,
                     .hStdInput = GetStdHandle(STD_INPUT_HANDLE),
                     .hStdOutput = GetStdHandle(output),
                     .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
  for (HANDLE stream : {start.hStdInput, start.hStdOutput, start.hStdError}) {
    SetHandleInformation(stream, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  }
  std::fflush(nullptr);
  const windows::Handle job = make_job();
  std::wstring line = windows::wide(text);
  PROCESS_INFORMATION child{};
  if (!CreateProcessW(program.c_str(), line.data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr, nullptr, &start,
                      &child)) {
    const DWORD reason = GetLastError();
    throw Failure(kCannotRun, "cannot run " + program.string() + ": " + error_text(reason));
  }
  const windows::Handle process(child.hProcess);
  const windows::Handle thread(child.hThread);
  if (job) AssignProcessToJobObject(job.get(), child.hProcess);
  SetConsoleCtrlHandler(leave_to_program, TRUE);
  ResumeThread(child.hThread);
  WaitForSingleObject(child.hProcess, INFINITE);
  SetConsoleCtrlHandler(leave_to_program, FALSE);
  DWORD code = kCannotRun;
  GetExitCodeProcess(child.hProcess, &code);
  return code;
}

}  // namespace

int run_and_wait(const std::vector<std::string>& command) {
  const fs::path program = find_program(command[0]);
  if (!is_batch_file(program)) return static_cast<int>(run(program, command_text(command), STD_OUTPUT_HANDLE));
  std::vector<std::string> words = command;
  words[0] = program.string();
  return static_cast<int>(run(command_interpreter(), batch_text(words), STD_OUTPUT_HANDLE));
}

// All 32 bits of it, so that a crash keeps its number.
int pass_on(int status) { return status; }

std::string run_apart(FunctionRef<int()> /*work*/, const std::vector<std::string>& arguments) {
  std::vector<std::string> words = {own_program().string()};
  words.insert(words.end(), arguments.begin(), arguments.end());
  // The child inherits this, and so crashes without a dialogue.
  const UINT mode = SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  const DWORD code = run(own_program(), command_text(words), STD_ERROR_HANDLE);
  SetErrorMode(mode);
  if (code <= UINT8_MAX) return code == 0 ? "" : "it cannot be tried";
  std::array<char, 40> text{};
  std::snprintf(text.data(), text.size(), "it crashes: exception 0x%08lX", code);
  return text.data();
}

}  // namespace scoria::tools
