#include "shader_jit/interpreter/step_writer.h"

#include <algorithm>
#include <bit>

namespace scoria::jit {
namespace {

// Far below a worker's stack. Routines with larger frames are rare, and are compiled.
constexpr uint64_t kMaxFrameBytes = uint64_t{4} << 20;
constexpr uint64_t kMaxDataBytes = uint64_t{1} << 30;
constexpr uint64_t kLineBytes = 64;

uint64_t align_up(uint64_t offset, uint64_t bytes) {
  const uint64_t alignment = std::min(std::bit_ceil(bytes), kLineBytes);
  return (offset + alignment - 1) / alignment * alignment;
}

void append(std::vector<std::byte>& list, std::span<const std::byte> bytes) {
  list.insert(list.end(), bytes.begin(), bytes.end());
}

}  // namespace

void StepWriter::add(StepHandler handler, Step step) {
  if (handler == nullptr) throw NotInterpretable{"an operation on another type"};
  step.handler = encode_handler(handler);
  steps_.push_back(step);
}

int32_t StepWriter::allocate(uint64_t bytes) {
  std::vector<int32_t>& released = released_[bytes];
  if (released.empty()) return allocate_unshared(bytes);
  const int32_t slot = released.back();
  released.pop_back();
  return slot;
}

int32_t StepWriter::allocate_unshared(uint64_t bytes) {
  const uint64_t slot = align_up(frame_bytes_, bytes);
  frame_bytes_ = slot + bytes;
  if (frame_bytes_ + constants_.size() > kMaxFrameBytes) throw NotInterpretable{"a large frame"};
  return static_cast<int32_t>(slot);
}

int32_t StepWriter::add_constant(std::span<const std::byte> bytes) {
  constants_.resize(align_up(constants_.size() + bytes.size(), bytes.size()));
  std::ranges::copy(bytes, constants_.rbegin());
  if (frame_bytes_ + constants_.size() > kMaxFrameBytes) throw NotInterpretable{"a large frame"};
  return -static_cast<int32_t>(constants_.size());
}

int32_t StepWriter::add_data(std::span<const std::byte> bytes) {
  // The host may be handed a table as a structure.
  static_assert(sizeof(StepListHeader) % alignof(uint64_t) == 0 && sizeof(Step) % alignof(uint64_t) == 0);
  data_.resize(align_up(data_.size(), alignof(uint64_t)));
  const auto offset = static_cast<int32_t>(data_.size());
  append(data_, bytes);
  if (data_.size() > kMaxDataBytes) throw NotInterpretable{"large tables"};
  return offset;
}

std::vector<std::byte> StepWriter::finish(uint32_t instructions) const {
  const StepListHeader header = {position(), static_cast<uint32_t>(align_up(constants_.size(), kLineBytes)),
                                 static_cast<uint32_t>(frame_bytes_), instructions};
  std::vector<std::byte> list;
  append(list, std::as_bytes(std::span(&header, 1)));
  append(list, std::as_bytes(std::span(steps_)));
  list.resize(list.size() + header.constant_bytes - constants_.size());
  list.insert(list.end(), constants_.rbegin(), constants_.rend());
  append(list, data_);
  // Generated code may load a whole vector from the end of a table.
  list.resize(list.size() + kLineBytes);
  return list;
}

}  // namespace scoria::jit
