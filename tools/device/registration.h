// `scoria register` and `scoria unregister`: the loader then finds the driver without any variable.
#pragma once

#include "tools/files.h"
#include "tools/output.h"

namespace scoria::tools {

inline constexpr const char* kElevated =
    "this process is elevated, so the Vulkan loader ignores VK_DRIVER_FILES and VK_ICD_FILENAMES";

// Whether this very file is among the loader's standard places.
bool is_registered(const fs::path& manifest);

void run_register(Style style);
void run_unregister(Style style);

}  // namespace scoria::tools
