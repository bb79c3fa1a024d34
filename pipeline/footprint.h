// The memory that a piece of work reads and writes, as far as that is known before it runs.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/image/surface.h"
#include "shader_jit/abi/resources.h"
#include "shader_jit/abi/shader_info.h"

namespace scoria::pipeline {

// Why later work may have to wait for earlier work.
enum class Hazard : uint8_t {
  None,
  Aliasing,  // only if a buffer and an image share memory
  Likely,
};

class Footprint {
 public:
  // Kinds of memory. An image in a layout that the application knows is both.
  static constexpr uint8_t kBuffers = 1;
  static constexpr uint8_t kImages = 2;
  static constexpr uint8_t kAny = kBuffers | kImages;

  Footprint& add(std::span<const std::byte> bytes, bool written, uint8_t kinds = kBuffers);
  // Of all its slices.
  Footprint& add(const Surface& surface, bool written, uint32_t first_row = 0, uint32_t rows = UINT32_MAX);
  Footprint& add_unlisted(uint8_t kinds, bool written);
  Footprint& add(const Footprint& other);

  // These leave input attachments out. The first reads no descriptor.
  void add_unlisted(const jit::ShaderInfo& shader);
  void add_resources(const jit::ShaderInfo& shader, const jit::BoundSets& sets);
  // The memory that holds the shader's descriptors, which may be a buffer.
  void add_descriptors(const jit::ShaderInfo& shader, const jit::BoundSets& sets);

  bool writes() const { return written_ != 0; }
  Hazard hazard_for(const Footprint& later) const;

 private:
  struct Range {
    const std::byte* begin;
    const std::byte* end;
    bool written;
    uint8_t kinds;
  };

  std::span<const Range> ranges() const { return {ranges_.data(), count_}; }
  bool covers(uint8_t kinds, bool written) const {
    return ((written ? unlisted_written_ : unlisted_) & kinds) == kinds;
  }
  void add_resource(const jit::ResourceUse& use, const jit::BoundSets& sets);

  // Each is a set of kinds. What is written counts as touched too.
  uint8_t touched_ = 0;
  uint8_t written_ = 0;
  uint8_t unlisted_ = 0;
  uint8_t unlisted_written_ = 0;
  uint32_t count_ = 0;
  std::array<Range, 20> ranges_{};
};

}  // namespace scoria::pipeline
