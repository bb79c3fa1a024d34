// Vulkan's file descriptors are Linux's, so no MemoryFile is made here, and the driver does not offer them.
#include "core/os/memory_file.h"

#include "core/common/error.h"

namespace scoria {
namespace {

[[noreturn]] void refuse() {
  throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, "on Windows, Scoria shares nothing with other processes");
}

}  // namespace

bool has_file_descriptors() { return false; }
bool can_make_dma_buffers() { return false; }
size_t dma_buffer_bytes(int /*descriptor*/) { return 0; }

std::unique_ptr<MemoryFile> MemoryFile::create(const char* /*name*/, size_t /*bytes*/) { refuse(); }
std::unique_ptr<MemoryFile> MemoryFile::adopt(int /*descriptor*/, size_t /*bytes*/) { refuse(); }
std::unique_ptr<MemoryFile> MemoryFile::adopt_dma_buffer(int /*descriptor*/, size_t /*bytes*/) { refuse(); }
int MemoryFile::duplicate() const { refuse(); }
int MemoryFile::export_dma_buffer() const { refuse(); }
MemoryFile::~MemoryFile() {}  // NOLINT(modernize-use-equals-default): the header is Linux's too

}  // namespace scoria
