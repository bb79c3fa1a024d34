#include "tools/inspect/capture_file.h"

#include <algorithm>
#include <set>

#include "capture/writer.h"
#include "tools/exit_code.h"
#include "tools/output.h"

namespace scoria::tools {
namespace {

uint32_t number_of(const fs::path& file) { return capture::capture_number(file.filename().string()); }

fs::path choose_file(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return path;
  const std::vector<fs::path> files = list_captures(path);
  if (files.empty()) throw Failure(kBadFile, "the folder " + path.string() + " holds no capture");
  if (files.size() > 1) {
    print_remark("reading " + files.back().string() + ", the newest of " + counted(files.size(), "capture"));
  }
  return files.back();
}

}  // namespace

std::vector<fs::path> list_captures(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    if (number_of(entry->path()) != 0) files.push_back(entry->path());
  }
  if (error) throw Failure(kBadFile, "cannot list " + folder.string() + ": " + error.message());
  std::ranges::sort(files, {}, number_of);
  return files;
}

CaptureFile::CaptureFile(const fs::path& path) : path_(choose_file(path)), bytes_(read_file(path_)) {
  try {
    capture_ = std::make_unique<capture::Capture>(bytes_);
  } catch (const capture::FormatError& error) {
    throw Failure(kBadFile, path_.string() + ": " + error.what());
  }
}

std::string describe_size(const CaptureFile& file) {
  std::set<uint64_t> frames;
  uint64_t draws = 0;
  uint64_t dispatches = 0;
  for (const capture::Event& event : file->events()) {
    if (const auto* pass = std::get_if<capture::PassBegin>(&event)) frames.insert(pass->origin.frame);
    if (const auto* present = std::get_if<capture::Present>(&event)) frames.insert(present->frame);
    if (const auto* dispatch = std::get_if<capture::Dispatch>(&event)) frames.insert(dispatch->origin.frame);
    draws += std::holds_alternative<capture::Draw>(event) ? 1 : 0;
    dispatches += std::holds_alternative<capture::Dispatch>(event) ? 1 : 0;
  }
  return file.path().string() + ": " + counted(frames.size(), "frame") + ", " + counted(file->passes().size(), "pass") +
         ", " + counted(draws, "draw") + ", " + (dispatches != 0 ? counted(dispatches, "dispatch") + ", " : "") +
         byte_size(file.bytes());
}

}  // namespace scoria::tools
