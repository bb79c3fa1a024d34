#include "capture/traffic.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "capture/session.h"
#include "capture/state_fields.h"
#include "capture/vertex_ranges.h"
#include "core/common/unaligned.h"
#include "core/format/format.h"
#include "shader_jit/abi/descriptor.h"
#include "shader_jit/shader.h"

namespace scoria::capture {
namespace {

using Kind = Registry::Kind;

// These keep an event within a record, and a huge sparse buffer from being read.
constexpr size_t kMaxElements = 8192;
constexpr size_t kMaxContentBytes = size_t{1} << 30;

bool is_inline(const jit::ResourceUse& use) { return use.binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }

bool is_dynamic(const jit::ResourceUse& use) {
  return use.binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
         use.binding.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

}  // namespace

// Holds the locks under which resources are read.
class TrafficRecorder::Reading {
 public:
  explicit Reading(Session& session) : session_(session), snapshots_(session.snapshots()), lock_(snapshots_.mutex()) {}

  Snapshots& snapshots() const { return snapshots_; }
  // From now on, what is described counts as just written: it is read anew, and its memory is added to `written`.
  void as_written(std::vector<Memory>& written) { written_ = &written; }

  // A set with a variable count, or one near the end of its descriptor buffer, is shorter than its layout.
  Memory descriptors_of(const jit::ResourceUse& use, const jit::BoundSets& sets) const {
    const std::byte* const set = sets.memory[use.set];
    if (set == nullptr) return {};
    const Memory own = registry_->bytes_of(registry_->find(Kind::Set, set));
    const Memory limit = own.data() == set ? own : registry_->memory_from(set);
    const size_t size = size_t{use.binding.count} * (is_inline(use) ? 1 : use.binding.stride);
    if (limit.empty()) return {set + use.binding.offset, size};
    const Memory rest = limit.subspan(std::min<size_t>(use.binding.offset, limit.size()));
    return rest.first(std::min(size, rest.size()));
  }

  static std::span<const uint32_t> offsets_of(const jit::ResourceUse& use, const jit::BoundSets& sets) {
    const uint32_t* const offsets = is_dynamic(use) ? sets.dynamic_offsets[use.set] : nullptr;
    return offsets != nullptr ? std::span(offsets + use.binding.dynamic_index, use.binding.count)
                              : std::span<const uint32_t>();
  }

  uint32_t add(const jit::ResourceUse& use, bool is_sampler, const jit::BoundSets& sets) {
    Binding binding{0, role_of(use, is_sampler), use.set, use.binding.binding};
    const Memory bytes = descriptors_of(use, sets);
    const std::span offsets = offsets_of(use, sets);
    if (is_inline(use)) {
      snapshots_.forget(bytes);
      binding.elements.push_back({.contents = {snapshots_.of_bytes(bytes)}});
      return session_.add(std::move(binding));
    }
    const size_t stride = std::max(use.binding.stride, 1u);
    for (uint32_t i = 0; i < bytes.size() / stride && binding.elements.size() < kMaxElements; ++i) {
      const std::byte* const descriptor = &bytes[i * stride];
      Element element = is_sampler      ? Element()
                        : use.is_buffer ? buffer_at(descriptor, offsets.empty() ? 0 : offsets[i])
                                        : image_at(descriptor, use.is_texel_buffer);
      const bool is_combined = use.binding.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
      if (use.has_sampler && !use.is_texel_buffer) {
        const size_t offset = is_combined || !is_sampler ? offsetof(jit::CombinedDescriptor, sampler) : 0;
        if (offset + sizeof(jit::SamplerDescriptor) <= stride)
          element.sampler = describe_sampler(load<jit::SamplerDescriptor>(descriptor + offset));
      }
      element.index = i;
      const bool is_void = is_sampler ? element.sampler.empty() : element.absence == "null";
      if (!is_void || use.binding.count == 1) binding.elements.push_back(std::move(element));
    }
    return session_.add(std::move(binding));
  }

  uint32_t add(const char* role, uint32_t number, const Side& side, uint64_t offset = 0) {
    Element element = side.surface.base != nullptr ? of_levels({&side.surface, 1}, {}) : of_bytes(side.bytes);
    if (side.surface.base != nullptr) {
      const Registry::Key image = registry_->find(Kind::Image, side.surface.base);
      element.name = registry_->name_of(image != nullptr ? image : registry_->find(Kind::Buffer, side.surface.base));
    }
    element.offset = offset;
    return session_.add(Binding{0, role, 0, number, {std::move(element)}});
  }

  // Any buffer can be reached by an address.
  uint32_t add_addresses() {
    Binding binding{0, "address"};
    for (const Registry::Key buffer : registry_->all(Kind::Buffer)) {
      if (binding.elements.size() == kMaxElements) break;
      Element& element = binding.elements.emplace_back(of_bytes(registry_->bytes_of(buffer)));
      element.index = static_cast<uint32_t>(binding.elements.size() - 1);
      element.offset = reinterpret_cast<uintptr_t>(registry_->bytes_of(buffer).data());
    }
    return session_.add(std::move(binding));
  }

 private:
  static const char* role_of(const jit::ResourceUse& use, bool is_sampler) {
    if (is_sampler) return "sampler";
    if (use.is_structure) return "structure";
    if (use.is_buffer) return use.is_storage ? "storage" : "uniform";
    if (use.is_texel_buffer) return "texel buffer";
    return use.is_input_attachment ? "input attachment" : use.is_storage ? "image" : "texture";
  }

  // Fills in all but the contents, and returns whether they can be read.
  bool admit(std::span<const Memory> ranges, Element& element) {
    if (!std::ranges::all_of(ranges, [&](Memory bytes) { return registry_->holds(bytes); }))
      element.absence = "destroyed";
    if (std::ranges::any_of(ranges, [](Memory bytes) { return bytes.size() > kMaxContentBytes; }))
      element.absence = "too large";
    if (ranges.empty() || ranges[0].empty()) element.absence = "null";
    if (!element.absence.empty()) return false;
    if (written_ == nullptr) element.written_by = snapshots_.writer_of(ranges);
    for (const Memory bytes : written_ != nullptr ? ranges : std::span<const Memory>()) {
      snapshots_.forget(written_->emplace_back(bytes));
    }
    return true;
  }

  Element of_bytes(Memory bytes) {
    Element element{.name = registry_->name_of(registry_->find(Kind::Buffer, bytes.data()))};
    if (admit({&bytes, 1}, element)) element.contents = {snapshots_.of_bytes(bytes)};
    return element;
  }

  Element of_levels(std::span<const Surface> levels, std::span<const VkExtent2D> texels) {
    std::vector<Memory> ranges(levels.size());
    std::ranges::transform(levels, ranges.begin(), memory_of);
    Element element;
    if (!admit(ranges, element)) return element;
    for (size_t i = 0; i < levels.size(); ++i) {
      element.contents.push_back(snapshots_.of_surface(levels[i], texels.empty() ? VkExtent2D{} : texels[i]));
    }
    return element;
  }

  Element buffer_at(const std::byte* bytes, uint32_t offset) {
    const auto buffer = load<jit::BufferDescriptor>(bytes);
    if (buffer.address == nullptr) return {.absence = "null"};
    // With a dynamic offset, a whole range runs past its buffer.
    const Memory rest = registry_->memory_from(buffer.address + offset);
    return rest.empty() ? Element{.absence = "destroyed"}
                        : of_bytes(rest.first(std::min<size_t>(buffer.size, rest.size())));
  }

  Element image_at(const std::byte* bytes, bool is_texel_buffer) {
    const auto image = load<jit::ImageDescriptor>(bytes);
    if (image.key.format == VK_FORMAT_UNDEFINED) return {.absence = "null"};
    const FormatInfo& format = format_info(image.key.format);
    if (is_texel_buffer) {
      Element element = of_bytes({image.base, size_t{image.width} * format.texel_bytes});
      element.view = {{"format", std::string(format.name)}};
      return element;
    }
    if (format.kind == FormatKind::Ycbcr) return {.absence = "planar"};
    const Registry::View* const view = registry_->view(image.levels);
    if (view == nullptr || view->levels[0].base != image.base) return {.absence = "destroyed"};
    Element element = of_levels(view->levels, view->texels);
    element.view = view->fields;
    element.name = registry_->name_of(view->owner);
    if (element.name.empty()) element.name = registry_->name_of(view->image);
    return element;
  }

  Session& session_;
  Snapshots& snapshots_;
  const std::lock_guard<std::mutex> lock_;
  const Registry::Reader registry_;
  std::vector<Memory>* written_ = nullptr;
};

void TrafficRecorder::read_descriptors(std::span<const jit::Shader* const> shaders, const jit::BoundSets& sets) {
  Reading reading(session_);
  const auto read_use = [&](const jit::ResourceUse& use, bool is_sampler) {
    const std::array<uint32_t, 4> what = {use.set, use.binding.binding, use.binding.stride,
                                          (is_sampler ? 1u : 0) | (use.has_sampler ? 2 : 0) | (use.is_storage ? 4 : 0) |
                                              (use.is_buffer ? 8 : 0) | (use.is_texel_buffer ? 16 : 0)};
    const Hash128 key = Hasher()
                            .add(what)
                            .add_range(reading.descriptors_of(use, sets))
                            .add_range(Reading::offsets_of(use, sets))
                            .finish();
    if (std::exchange(version_, reading.snapshots().version()) != reading.snapshots().version()) descriptors_.clear();
    if (!descriptors_.contains(key)) descriptors_.emplace(key, reading.add(use, is_sampler, sets));
    if (std::ranges::count(reads_, descriptors_[key]) == 0) reads_.push_back(descriptors_[key]);
    if (use.written) written_.push_back({use, &sets});
  };
  bool uses_addresses = false;
  for (const jit::Shader* shader : shaders) {
    const jit::ShaderInfo& info = shader->info();
    uses_addresses |= info.uses_addresses;
    writes_addresses_ |= info.uses_addresses && info.side_effects;
    if (info.uses_heaps) continue;
    for (const jit::ResourceUse& use : info.resources) read_use(use, false);
    for (const jit::ResourceUse& use : info.samplers) read_use(use, true);
  }
  if (!uses_addresses) return;
  if (std::exchange(version_, reading.snapshots().version()) != reading.snapshots().version()) descriptors_.clear();
  if (!descriptors_.contains({})) descriptors_.emplace(Hash128(), reading.add_addresses());
  reads_.push_back(descriptors_[{}]);
}

void TrafficRecorder::read_vertices(const pipeline::GraphicsState& state, const pipeline::Draw& draw) {
  Reading reading(session_);
  const VertexRanges ranges = vertex_ranges(state, draw);
  if (draw.indexed) reads_.push_back(reading.add("index", 0, {.bytes = ranges.indices.bytes}, ranges.indices.offset));
  for (const auto& [binding, range] : ranges.buffers) {
    reads_.push_back(reading.add("vertex", binding, {.bytes = range.bytes}, range.offset));
  }
}

void TrafficRecorder::read(const char* role, const Side& side) {
  if (side.surface.base != nullptr || !side.bytes.empty()) reads_.push_back(Reading(session_).add(role, 0, side));
}

void TrafficRecorder::will_write(const char* role, uint32_t number, const Side& side) {
  if (side.surface.base != nullptr || !side.bytes.empty()) written_.push_back({{}, nullptr, role, number, side});
}

Traffic TrafficRecorder::finish() {
  Traffic traffic{std::exchange(reads_, {})};
  written_memory_.clear();
  if (written_.empty() && !writes_addresses_) return traffic;
  Reading reading(session_);
  reading.as_written(written_memory_);
  for (const Written& written : std::exchange(written_, {})) {
    const uint32_t id = written.use ? reading.add(*written.use, false, *written.sets)
                                    : reading.add(written.role, written.number, written.side);
    if (std::ranges::count(traffic.writes, id) == 0) traffic.writes.push_back(id);
  }
  if (std::exchange(writes_addresses_, false)) {
    // Which of them it wrote is not known.
    const size_t known = written_memory_.size();
    traffic.writes.push_back(reading.add_addresses());
    written_memory_.resize(known);
  }
  return traffic;
}

void TrafficRecorder::credit(const std::string& command) {
  if (written_memory_.empty()) return;
  const Reading reading(session_);
  for (const Memory bytes : std::exchange(written_memory_, {})) reading.snapshots().note_writer(bytes, command);
  descriptors_.clear();
}

void TrafficRecorder::overwrite(const Surface& surface, const std::string& command) {
  const Reading reading(session_);
  reading.snapshots().forget(memory_of(surface));
  reading.snapshots().note_writer(memory_of(surface), command);
}

std::string TrafficRecorder::writer_of(const Surface& surface) {
  return Reading(session_).snapshots().writer_of(std::array{memory_of(surface)});
}

void TrafficRecorder::forget_buffers() { Reading(session_).snapshots().forget_buffers(); }

// A command that failed may have left its lists behind.
void TrafficRecorder::forget_all() {
  reads_.clear();
  written_.clear();
  Reading(session_).snapshots().forget_all();
}

}  // namespace scoria::capture
