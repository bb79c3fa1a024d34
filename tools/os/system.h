// What the command asks of the operating system, beyond core/os.
#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

namespace scoria::tools {

namespace fs = std::filesystem;

// Makes the standard streams pass bytes unchanged.
void prepare_streams();
// `text` is UTF-8.
void write_text(std::FILE* stream, std::string_view text);

// After a failure of these three, errno says why.
enum class Opening : uint8_t { Read, Replace, Create };
// No child process inherits it. Null on failure.
std::FILE* open_stream(const fs::path& path, Opening opening);
bool can_write_in(const fs::path& folder);
// A new one for this user alone, in temporary_place(). Empty on failure.
fs::path make_temporary_folder();

fs::path temporary_place();
fs::path own_program();

// The library stays loaded. Throws Failure.
void* open_library(const std::string& path);
// Null if there is none.
void* find_function(void* library, const char* name);

}  // namespace scoria::tools
