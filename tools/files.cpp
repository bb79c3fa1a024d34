#include "tools/files.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "core/os/process.h"
#include "tools/exit_code.h"
#include "tools/os/system.h"

namespace scoria::tools {
namespace {

struct CloseFile {
  void operator()(FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<FILE, CloseFile>;

Failure failure_to(const char* verb, const fs::path& path) {
  return {kBadFile, std::string("cannot ") + verb + " " + path.string() + ": " + std::strerror(errno)};
}

bool write_and_close(const fs::path& path, Opening opening, std::string_view contents) {
  File file(open_stream(path, opening));
  return file && std::fwrite(contents.data(), 1, contents.size(), file.get()) == contents.size() &&
         std::fclose(file.release()) == 0;
}

}  // namespace

std::vector<uint8_t> read_file(const fs::path& path) {
  const File file(open_stream(path, Opening::Read));
  if (!file) throw failure_to("read", path);
  std::error_code error;
  if (fs::is_character_file(path, error)) throw Failure(kBadFile, "cannot read " + path.string() + ": it is a device");
  const uintmax_t size = fs::file_size(path, error);
  std::vector<uint8_t> bytes(error ? BUFSIZ : size + 1);
  size_t filled = 0;
  while ((filled += std::fread(bytes.data() + filled, 1, bytes.size() - filled, file.get())) == bytes.size()) {
    bytes.resize(2 * filled);
  }
  if (std::ferror(file.get()) != 0) throw failure_to("read", path);
  bytes.resize(filled);
  return bytes;
}

void write_file(const fs::path& path, std::string_view contents) {
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  // Renaming would replace a link or a device, such as /dev/stdout.
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    if (!write_and_close(path, Opening::Replace, contents)) throw failure_to("write", path);
    return;
  }
  const fs::path partial = path.string() + ".part" + std::to_string(process_id());
  std::error_code error;
  const bool written = write_and_close(partial, Opening::Create, contents);
  if (written) fs::rename(partial, path, error);
  if (written && !error) return;
  const int reason = written ? error.default_error_condition().value() : errno;
  fs::remove(partial, ignored);
  errno = reason;
  throw failure_to("write", path);
}

TemporaryFolder::TemporaryFolder() : path_(make_temporary_folder()) {
  if (path_.empty()) throw failure_to("make a folder in", temporary_place());
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace scoria::tools
