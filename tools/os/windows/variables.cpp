#include "tools/os/variables.h"

#include <cwchar>

#include "core/os/windows/system.h"

namespace scoria::tools {

void set_variable(const char* name, const std::string& value) {
  SetEnvironmentVariableW(windows::wide(name).c_str(), windows::wide(value).c_str());
}

void unset_variable(const char* name) { SetEnvironmentVariableW(windows::wide(name).c_str(), nullptr); }

// In capitals, as their case does not count.
std::vector<std::string> variable_names() {
  const std::unique_ptr<wchar_t, decltype(&FreeEnvironmentStringsW)> all(GetEnvironmentStringsW(),
                                                                         FreeEnvironmentStringsW);
  std::vector<std::string> names;
  for (const wchar_t* entry = all.get(); entry != nullptr && *entry != 0; entry += std::wcslen(entry) + 1) {
    std::wstring name(entry, std::wcscspn(entry, L"="));
    CharUpperBuffW(name.data(), static_cast<DWORD>(name.size()));
    names.push_back(windows::narrow(name));
  }
  return names;
}

char list_separator() { return ';'; }

}  // namespace scoria::tools
