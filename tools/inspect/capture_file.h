// Finds and opens a capture on disk.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "capture/reader.h"
#include "tools/files.h"

namespace scoria::tools {

// Oldest first.
std::vector<fs::path> list_captures(const fs::path& folder);

class CaptureFile {
 public:
  // `path` is a capture, or a folder, whose newest capture is taken. Throws Failure.
  explicit CaptureFile(const fs::path& path);

  const fs::path& path() const { return path_; }
  uint64_t bytes() const { return bytes_.size(); }
  const capture::Capture& operator*() const { return *capture_; }
  const capture::Capture* operator->() const { return capture_.get(); }

 private:
  fs::path path_;
  capture::Bytes bytes_;
  std::unique_ptr<capture::Capture> capture_;
};

// Such as "out/capture-1.scoria: 3 frames, 3 passes, 12 draws, 1.2 MiB".
std::string describe_size(const CaptureFile& file);

}  // namespace scoria::tools
