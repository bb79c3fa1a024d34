// A captured command's descriptors, vertices and indices, in memory as the pipeline wants them.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "core/image/image_layout.h"
#include "pipeline/graphics_state.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/abi/shader_info.h"
#include "tools/inspect/command.h"
#include "tools/shaders/module_index.h"

namespace scoria::tools {

// Zeroed, with room to read past the end. Only what is touched takes memory.
class Pages {
 public:
  // With an `address`, they lie there or nowhere. Throws Failure.
  explicit Pages(uint64_t bytes, uint64_t address = 0);
  ~Pages();
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;

  std::byte* data() const { return pages_.data(); }

 private:
  std::span<std::byte> pages_;
};

struct RestoredImage {
  // The element has contents, all of which are images. Throws Failure if they do not fit together.
  RestoredImage(const capture::Capture& capture, const capture::Element& element);

  std::unique_ptr<Pages> pages;
  std::vector<Surface> levels;
  jit::LevelTable table;
  jit::ImageDescriptor descriptor;
};

// Images that shaders only read, for all commands.
using ImageCache = std::map<const capture::Element*, std::shared_ptr<RestoredImage>>;

class Resources {
 public:
  // What a descriptor was made of.
  struct Origin {
    const capture::Binding* binding = nullptr;
    const capture::Element* element = nullptr;
    const RestoredImage* image = nullptr;
  };

  // Lays the sets out. They are empty until they are filled.
  Resources(const capture::Capture& capture, Modules& modules, const Command& command, ImageCache& images);

  const std::vector<jit::SetLayout>& layouts() const { return layouts_; }
  // These throw Failure if the capture lacks a content.
  void fill(const jit::ShaderInfo& shader);
  void bind_vertices(pipeline::GraphicsState& state);
  void bind(pipeline::Bindings& bindings) const;

  Origin image_at(uint64_t address) const;
  // By the low word of its address. Null if there is none.
  const capture::Fields* sampler_at(uint32_t address) const;
  // The captured buffer that has this device address, or nothing.
  std::span<const std::byte> buffer_at(uint64_t address) const;

 private:
  void lay_out(uint32_t set, uint32_t binding, uint32_t count, bool has_image, bool has_sampler);
  void fill(const capture::Binding& binding);
  void fill_addresses(const capture::Binding& binding);
  const capture::Content* content_of(const capture::Element& element) const;
  std::span<std::byte> copy_of(const capture::Element& element, uint64_t offset);

  const capture::Capture& capture_;
  const Command& command_;
  ImageCache& cache_;
  std::vector<jit::SetLayout> layouts_;
  std::vector<std::vector<std::byte>> sets_;
  std::deque<Pages> pages_;
  std::vector<std::shared_ptr<RestoredImage>> images_;
  std::vector<const capture::Binding*> filled_;
  std::map<uint64_t, Origin> origins_;
  std::map<uint32_t, const capture::Fields*> samplers_;
  std::map<uint64_t, uint64_t> addresses_;  // the end of each stretch, by its start
};

}  // namespace scoria::tools
