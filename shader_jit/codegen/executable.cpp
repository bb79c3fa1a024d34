#include "shader_jit/codegen/executable.h"

#include <atomic>

#include "core/base/log.h"
#include "core/common/error.h"
#include "core/os/code_pages.h"
#include "core/os/host_pages.h"

namespace scoria::jit {
namespace {

std::atomic<bool> forbidden = false;

}  // namespace

Executable::Executable(std::span<const std::byte> code) : size_(code.size()) {
  const CodePages pages = map_code(code);
  pages_ = pages.start;
  if (pages_ != nullptr) return;
  if (pages.refusal == CodeRefusal::NoMemory) throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "no memory for a shader's code");
  if (pages.refusal == CodeRefusal::Policy && !forbidden.exchange(true)) {
    log_message(LogLevel::Warn, "the system forbids executable memory, so shaders can only be interpreted, slowly");
  }
  throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "the system gives no executable memory");
}

Executable::~Executable() { unmap_pages({pages_, size_}); }

bool machine_code_is_forbidden() { return forbidden.load(); }

}  // namespace scoria::jit
