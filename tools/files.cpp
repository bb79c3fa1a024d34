#include "tools/files.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>

#include "tools/exit_code.h"

namespace scoria::tools {
namespace {

struct CloseFile {
  void operator()(FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<FILE, CloseFile>;

Failure failure_to(const char* verb, const fs::path& path) {
  return {kBadFile, std::string("cannot ") + verb + " " + path.string() + ": " + std::strerror(errno)};
}

bool write_and_close(const fs::path& path, const char* mode, std::string_view contents) {
  File file(std::fopen(path.c_str(), mode));
  return file && std::fwrite(contents.data(), 1, contents.size(), file.get()) == contents.size() &&
         std::fclose(file.release()) == 0;
}

}  // namespace

std::vector<uint8_t> read_file(const fs::path& path) {
  const File file(std::fopen(path.c_str(), "rbe"));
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
    if (!write_and_close(path, "wbe", contents)) throw failure_to("write", path);
    return;
  }
  const fs::path partial = path.string() + ".part" + std::to_string(getpid());
  if (write_and_close(partial, "wbxe", contents) && std::rename(partial.c_str(), path.c_str()) == 0) return;
  const int reason = errno;
  fs::remove(partial, ignored);
  errno = reason;
  throw failure_to("write", path);
}

TemporaryFolder::TemporaryFolder() {
  const char* parent = std::getenv("TMPDIR");
  std::string name = fs::absolute(parent != nullptr && *parent != 0 ? parent : "/tmp") / "scoria-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw failure_to("make", name);
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace scoria::tools
