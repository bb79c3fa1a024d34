#include "core/os/windows/access_control.h"

#include <aclapi.h>
#include <sddl.h>

#include <array>
#include <cstddef>

namespace scoria::windows {
namespace {

struct LocalFreer {
  void operator()(void* memory) const { LocalFree(memory); }
};
using LocalMemory = std::unique_ptr<void, LocalFreer>;

// Null if it is not known.
PSID own_user() {
  alignas(TOKEN_USER) static std::array<std::byte, sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE> answer;
  static const bool is_known = [] {
    HANDLE opened = nullptr;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &opened)) return false;
    const Handle token(opened);
    DWORD size = 0;
    return GetTokenInformation(opened, TokenUser, answer.data(), answer.size(), &size) != 0;
  }();
  return is_known ? reinterpret_cast<TOKEN_USER*>(answer.data())->User.Sid : nullptr;
}

// What an elevated process makes belongs to the administrators.
bool is_trusted(PSID account) {
  return IsWellKnownSid(account, WinLocalSystemSid) || IsWellKnownSid(account, WinBuiltinAdministratorsSid) ||
         (own_user() != nullptr && EqualSid(account, own_user()));
}

bool lets_others_write(const ACE_HEADER& entry) {
  constexpr ACCESS_MASK kWriting =
      FILE_WRITE_DATA | FILE_APPEND_DATA | WRITE_DAC | WRITE_OWNER | GENERIC_WRITE | GENERIC_ALL;
  if (entry.AceType == ACCESS_DENIED_ACE_TYPE || (entry.AceFlags & INHERIT_ONLY_ACE) != 0) return false;
  if (entry.AceType != ACCESS_ALLOWED_ACE_TYPE) return true;
  const auto& allowed = reinterpret_cast<const ACCESS_ALLOWED_ACE&>(entry);
  PSID account = const_cast<DWORD*>(&allowed.SidStart);
  return (allowed.Mask & kWriting) != 0 && !is_trusted(account) && !IsWellKnownSid(account, WinCreatorOwnerRightsSid);
}

PSECURITY_DESCRIPTOR make_private_descriptor() {
  wchar_t* user = nullptr;
  if (own_user() == nullptr || !ConvertSidToStringSidW(own_user(), &user)) return nullptr;
  const LocalMemory text(user);
  const std::wstring rights = L"D:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;FA;;;" + std::wstring(user) + L")";
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  ConvertStringSecurityDescriptorToSecurityDescriptorW(rights.c_str(), SDDL_REVISION_1, &descriptor, nullptr);
  return descriptor;
}

}  // namespace

SECURITY_ATTRIBUTES* private_attributes() {
  static SECURITY_ATTRIBUTES attributes = {sizeof attributes, make_private_descriptor(), FALSE};
  return attributes.lpSecurityDescriptor != nullptr ? &attributes : nullptr;
}

bool is_private(HANDLE file) {
  PSID owner = nullptr;
  PACL rights = nullptr;
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  if (GetSecurityInfo(file, SE_FILE_OBJECT, OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION, &owner, nullptr,
                      &rights, nullptr, &descriptor) != ERROR_SUCCESS) {
    return false;
  }
  const LocalMemory memory(descriptor);
  // Without a list, all may do everything.
  if (owner == nullptr || rights == nullptr || !is_trusted(owner)) return false;
  for (DWORD i = 0; i < rights->AceCount; ++i) {
    void* entry = nullptr;
    if (!GetAce(rights, i, &entry) || lets_others_write(*static_cast<ACE_HEADER*>(entry))) return false;
  }
  return true;
}

}  // namespace scoria::windows
