// Sends a program, and those that it starts, to Scoria.
#pragma once

namespace scoria::tools {

// Makes Scoria the only Vulkan driver, behind its own loader if the system has none for Vulkan 1.4. Where the loader
// ignores the environment, Scoria has to be registered, and is one among the others. Throws Failure.
void select_driver();

}  // namespace scoria::tools
