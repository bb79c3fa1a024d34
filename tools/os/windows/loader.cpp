#include "tools/os/loader.h"

#include <algorithm>
#include <array>

#include "tools/exit_code.h"
#include "tools/os/variables.h"
#include "tools/os/windows/errors.h"

namespace scoria::tools {
namespace {

constexpr const char* kDrivers = R"(SOFTWARE\Khronos\Vulkan\Drivers)";

struct KeyCloser {
  void operator()(HKEY key) const { RegCloseKey(key); }
};
using Key = std::unique_ptr<std::remove_pointer_t<HKEY>, KeyCloser>;

std::string key_name() { return std::string(R"(HKEY_LOCAL_MACHINE\)") + kDrivers; }

void require(LSTATUS status) {
  if (status == ERROR_SUCCESS) return;
  throw Failure(kBadFile, "cannot change " + key_name() + ": " + error_text(status) +
                              (status == ERROR_ACCESS_DENIED ? "; run this as an administrator" : ""));
}

Key open_for_changes() {
  HKEY key = nullptr;
  require(RegCreateKeyExW(HKEY_LOCAL_MACHINE, windows::wide(kDrivers).c_str(), 0, nullptr, 0, KEY_SET_VALUE, nullptr,
                          &key, nullptr));
  return Key(key);
}

struct Registration {
  std::string manifest;
  bool is_enabled;
};

// Each value of the key is named after a manifest, and is 0 unless it is switched off.
std::vector<Registration> registrations() {
  HKEY opened = nullptr;
  if (RegOpenKeyExW(HKEY_LOCAL_MACHINE, windows::wide(kDrivers).c_str(), 0, KEY_QUERY_VALUE, &opened) !=
      ERROR_SUCCESS) {
    return {};
  }
  const Key key(opened);
  constexpr DWORD kLongestName = 16384;
  std::wstring name(kLongestName, 0);
  std::vector<Registration> all;
  for (DWORD index = 0;; ++index) {
    DWORD name_size = kLongestName;
    DWORD value = 1;
    DWORD value_size = sizeof value;
    const LSTATUS status = RegEnumValueW(opened, index, name.data(), &name_size, nullptr, nullptr,
                                         reinterpret_cast<BYTE*>(&value), &value_size);
    if (status == ERROR_SUCCESS) all.push_back({windows::narrow({name.data(), name_size}), value == 0});
    if (status != ERROR_SUCCESS && status != ERROR_MORE_DATA) return all;
  }
}

// The loader reads the registry in the program's code page, and then takes it for UTF-8. Only ASCII is safe from that,
// which a folder's short name is.
fs::path plain_spelling(const fs::path& file) {
  const std::wstring folder = file.parent_path().native();
  if (std::ranges::all_of(folder, [](wchar_t letter) { return letter < 128; })) return file;
  std::wstring shortened(GetShortPathNameW(folder.c_str(), nullptr, 0), 0);
  const DWORD size = GetShortPathNameW(folder.c_str(), shortened.data(), static_cast<DWORD>(shortened.size()));
  return size != 0 && size < shortened.size() ? fs::path(shortened.substr(0, size)) / file.filename() : file;
}

}  // namespace

const LoaderWords kLoaderWords = {R"(the registry, under HKEY_LOCAL_MACHINE\SOFTWARE\Khronos\Vulkan\Drivers)", "PATH",
                                  "unpack Scoria's zip file again, which has one"};

std::string system_loader() {
  std::array<wchar_t, MAX_PATH> folder{};
  GetSystemDirectoryW(folder.data(), folder.size());
  return (fs::path(folder.data()) / "vulkan-1.dll").string();
}

// A child looks in the first before the system's folder. Its own children have only the second.
void prefer_loader(const fs::path& loader) {
  SetDllDirectoryW(loader.parent_path().c_str());
  prepend_to_list("PATH", loader.parent_path().string());
}

bool loader_ignores_variables() {
  HANDLE opened = nullptr;
  if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &opened)) return false;
  const windows::Handle token(opened);
  alignas(TOKEN_MANDATORY_LABEL) std::array<std::byte, sizeof(TOKEN_MANDATORY_LABEL) + SECURITY_MAX_SID_SIZE> answer{};
  DWORD size = 0;
  if (!GetTokenInformation(opened, TokenIntegrityLevel, answer.data(), answer.size(), &size)) return false;
  PSID level = reinterpret_cast<TOKEN_MANDATORY_LABEL*>(answer.data())->Label.Sid;
  return *GetSidSubAuthority(level, *GetSidSubAuthorityCount(level) - 1) >= SECURITY_MANDATORY_HIGH_RID;
}

std::vector<std::string> standard_places() {
  std::vector<std::string> manifests;
  for (const Registration& registration : registrations()) {
    if (registration.is_enabled) manifests.push_back(registration.manifest);
  }
  return manifests;
}

// The earlier ones go last, so that a program that starts meanwhile finds a driver.
std::string register_driver(const fs::path& manifest) {
  const fs::path name = plain_spelling(fs::path(manifest).make_preferred());
  const Key key = open_for_changes();
  const DWORD enabled = 0;
  require(
      RegSetValueExW(key.get(), name.c_str(), 0, REG_DWORD, reinterpret_cast<const BYTE*>(&enabled), sizeof enabled));
  for (const Registration& other : registrations()) {
    const fs::path path = other.manifest;
    if (path.filename() == name.filename() && lstrcmpiW(path.c_str(), name.c_str()) != 0) {
      require(RegDeleteValueW(key.get(), path.c_str()));
    }
  }
  return key_name();
}

std::vector<std::string> unregister_drivers() {
  std::vector<std::string> removed;
  for (const Registration& registration : registrations()) {
    const fs::path path = registration.manifest;
    if (path.filename() != "scoria_icd.json") continue;
    require(RegDeleteValueW(open_for_changes().get(), path.c_str()));
    removed.push_back(registration.manifest);
  }
  return removed;
}

}  // namespace scoria::tools
