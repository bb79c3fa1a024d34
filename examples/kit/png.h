// PNG files of 8-bit RGB pixels.
#pragma once

#include <string>

#include "examples/kit/transfer.h"

namespace kit {

// Alpha is left out. Throws std::runtime_error if the file cannot be written.
void write_png(const std::string& path, const Pixels<Rgba8>& pixels);
// Throws std::runtime_error if the file cannot be read.
Pixels<Rgba8> read_png(const std::string& path);

}  // namespace kit
