#include "tests/support/process.h"

#include <windows.h>

#include <cstring>
#include <fstream>
#include <sstream>
#include <system_error>

#include "tests/support/paths.h"
#include "tests/support/system.h"

namespace scoria::test {
namespace {

std::string contents_of(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

std::string environment_with(const Variables& changes) {
  std::string block;
  char* const all = GetEnvironmentStrings();
  for (const char* entry = all; *entry != 0; entry += std::strlen(entry) + 1) {
    if (!changes.contains({entry, std::strcspn(entry, "=")})) block.append(entry) += '\0';
  }
  FreeEnvironmentStringsA(all);
  for (const auto& [name, value] : changes) {
    if (!value.empty()) block.append(name).append("=").append(value) += '\0';
  }
  return block + '\0';
}

}  // namespace

// No test's argument holds a quote or ends in a backslash.
ProcessResult run_program(std::vector<std::string> arguments, const ProcessOptions& options) {
  arguments[0] = std::string(kBuildFolder) + "/emulated/" + arguments[0] + ".exe";
  std::string line;
  for (const std::string& argument : arguments) line.append("\"").append(argument).append("\" ");
  const ScratchFolder folder;
  const std::filesystem::path file = folder.path() / "output";
  SECURITY_ATTRIBUTES inherited = {sizeof inherited, nullptr, TRUE};
  HANDLE output = CreateFileW(file.c_str(), FILE_APPEND_DATA, FILE_SHARE_READ, &inherited, CREATE_NEW, 0, nullptr);
  STARTUPINFOA start{.cb = sizeof start,
                     .dwFlags = STARTF_USESTDHANDLES,
                     .hStdOutput = options.drops_standard_output ? nullptr : output,
                     .hStdError = output};
  PROCESS_INFORMATION child{};
  const bool started = CreateProcessA(arguments[0].c_str(), line.data(), nullptr, nullptr, TRUE, 0,
                                      environment_with(options.variables).data(), nullptr, &start, &child);
  const auto reason = static_cast<int>(GetLastError());
  CloseHandle(output);
  if (!started) throw std::system_error(reason, std::system_category(), "cannot run " + arguments[0]);
  WaitForSingleObject(child.hProcess, INFINITE);
  DWORD status = 0;
  GetExitCodeProcess(child.hProcess, &status);
  CloseHandle(child.hThread);
  CloseHandle(child.hProcess);
  return {static_cast<int>(status), contents_of(file)};
}

// The build was made on Linux, so this asks Wine for a program of the system beneath it.
ProcessResult run_build_tool(std::vector<std::string> arguments) {
  const FARPROC found = GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "__wine_unix_spawnvp");
  if (found == nullptr) throw std::runtime_error("only under Wine can the tests run " + arguments[0]);
  const std::string file = std::string(kBuildFolder) + "/tool-output-" + unique_name();
  std::vector<const char*> words = {"/bin/sh", "-c", R"(exec "$@" >"$0" 2>&1)", file.c_str()};
  for (const std::string& argument : arguments) words.push_back(argument.c_str());
  words.push_back(nullptr);
  const auto spawn = reinterpret_cast<int(WINAPI*)(const char* const* words, int wait)>(reinterpret_cast<void*>(found));
  const int status = spawn(words.data(), TRUE);
  const ProcessResult result = {status, contents_of(file)};
  std::filesystem::remove(file);
  return result;
}

}  // namespace scoria::test
