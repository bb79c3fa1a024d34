// What Scoria takes from SPIRV-Tools. Lowering a correct module needs none of it. All of it is safe on any words.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

namespace scoria::spirv {

// The first rule of Vulkan's that the module breaks, on one line. Empty if there is none, and if the module has an
// extension that the validator does not know. What a feature can make legal counts as legal.
std::string validate(std::span<const uint32_t> words);

// The text of each instruction, by the word at which it starts. Empty if the module cannot be parsed.
std::map<uint32_t, std::string> disassemble(std::span<const uint32_t> words);

}  // namespace scoria::spirv
