// Where the driver that belongs to this command is: beside it in a build tree, or under the same prefix.
#pragma once

#include "tools/files.h"

namespace scoria::tools {

// The Vulkan loader that came with the driver. Empty if none did.
fs::path own_loader();

// Both throw Failure.
fs::path own_manifest();
// The library that a manifest names. A bare file name stays one, for the dynamic linker to look for.
fs::path library_of(const fs::path& manifest);

}  // namespace scoria::tools
