// Files that only this user, the administrators and the system can write.
#pragma once

#include "core/os/windows/system.h"

namespace scoria::windows {

// For a new file or folder. Null, which takes the folder's rights, if the user is not known. Throws std::bad_alloc.
SECURITY_ATTRIBUTES* private_attributes();

// `file` needs READ_CONTROL. False on a volume that keeps no owners.
bool is_private(HANDLE file);

}  // namespace scoria::windows
