#include "tools/shaders/cache_command.h"

#include <nlohmann/json.hpp>

#include "core/base/settings.h"
#include "shader_jit/cache/disk_cache.h"
#include "tools/exit_code.h"
#include "tools/files.h"

namespace scoria::tools {
namespace {

bool is_hexadecimal(std::string_view text) { return text.find_first_not_of("0123456789abcdef") == text.npos; }

bool names_subfolder(std::string_view name) { return name.size() == 2 && is_hexadecimal(name); }

bool names_routine(std::string_view name) {
  return name.starts_with("code-") && name.size() >= 13 && is_hexadecimal(name.substr(5, 8));
}

// Links are not followed.
std::vector<fs::path> entries_of(const fs::path& folder, fs::file_type type, bool (*is_wanted)(std::string_view name)) {
  std::vector<fs::path> paths;
  if (folder.empty()) return paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    std::error_code vanished;
    if (entry->symlink_status(vanished).type() == type && is_wanted(entry->path().filename().string())) {
      paths.push_back(entry->path());
    }
  }
  if (error && error != std::errc::no_such_file_or_directory) {
    throw Failure(kBadFile, "cannot list " + folder.string() + ": " + error.message());
  }
  return paths;
}

}  // namespace

void run_cache(bool clear, Style style) {
  const std::string& folder = settings().cache_directory;
  uint64_t files = 0;
  uint64_t bytes = 0;
  // The folder is the user's choice, so only names that the cache gives are touched.
  for (const fs::path& subfolder : entries_of(folder, fs::file_type::directory, names_subfolder)) {
    std::error_code error;
    const std::vector<fs::path> entries = entries_of(subfolder, fs::file_type::regular, names_routine);
    for (const fs::path& file : entries) {
      const uintmax_t size = fs::file_size(file, error);
      if (error) continue;
      ++files;
      bytes += size;
      if (clear && !fs::remove(file, error) && error) {
        throw Failure(kBadFile, "cannot remove " + file.string() + ": " + error.message());
      }
    }
    if (clear && !entries.empty()) fs::remove(subfolder, error);  // only if it is empty
  }
  if (style == Style::AsJson) {
    return print_json({{"folder", folder.empty() ? Json() : Json(folder)},
                       {"routines", files},
                       {"bytes", bytes},
                       {"capacity_bytes", jit::DiskCache::kDefaultCapacity},
                       {"cleared", clear}});
  }
  if (folder.empty()) return print_line("there is no cache on disk");
  const std::string amount = counted(files, "routine") + ", " + byte_size(bytes);
  print_line(clear ? "removed " + amount + " from " + folder
                   : folder + " holds " + amount + " of at most " + byte_size(jit::DiskCache::kDefaultCapacity));
}

}  // namespace scoria::tools
