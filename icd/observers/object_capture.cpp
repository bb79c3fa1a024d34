#include "icd/observers/object_capture.h"

#include "capture/recorder.h"
#include "capture/registry.h"
#include "capture/shader_catalogue.h"
#include "capture/state_fields.h"
#include "core/format/format.h"
#include "icd/descriptor/descriptor_set.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/image_view.h"

namespace scoria::icd {
namespace {

using capture::Registry;

Registry::Key key_of(const Object& object) { return &object; }

Registry::View describe(const ImageView& view, const jit::ImageDescriptor& descriptor) {
  const Image& image = *from_handle(view.image());
  const VkImageSubresourceRange& range = view.range();
  Registry::View result{.image = key_of(image),
                        .fields = capture::describe_view(descriptor, view.type(), view.format(), range)};
  const jit::LevelTable& table = *descriptor.levels;
  const VkImageAspectFlags aspect = range.aspectMask & (0 - range.aspectMask);
  for (uint32_t level = 0; level < descriptor.level_count; ++level) {
    Surface surface = image.surface(aspect, range.baseMipLevel + level);
    if (descriptor.key.compressed) {
      surface =
          slice_range(surface, view.type() == VK_IMAGE_VIEW_TYPE_3D ? 0 : range.baseArrayLayer, table.size[2][level]);
      surface.format = view.format();
      result.texels.push_back({table.size[0][level], table.size[1][level]});
    } else {
      surface.base = descriptor.base + table.offset[level];
      surface.format = descriptor.key.format;
      surface.slices = table.size[2][level];
    }
    result.levels.push_back(surface);
  }
  return result;
}

}  // namespace

void ObjectCapture::mapped(std::span<const std::byte> bytes) { Registry::Editor()->add_memory(bytes); }

void ObjectCapture::unmapping(std::span<const std::byte> bytes) noexcept { Registry::Editor()->remove_memory(bytes); }

void ObjectCapture::bound_buffer(const Buffer& buffer) {
  Registry::Editor()->place(key_of(buffer), Registry::Kind::Buffer, buffer.range(0));
}

void ObjectCapture::bound_image(const Image& image) {
  if (image.data()) Registry::Editor()->place(key_of(image), Registry::Kind::Image, {image.data(), image.size()});
}

void ObjectCapture::created_view(const ImageView& view) {
  if (format_info(view.format()).kind == FormatKind::Ycbcr) return;
  for (const jit::ImageDescriptor* descriptor : {&view.descriptor(), &view.storage_descriptor()}) {
    if (descriptor->base) Registry::Editor()->add_view(key_of(view), descriptor->levels, describe(view, *descriptor));
  }
}

void ObjectCapture::created_set(DescriptorSet& set) {
  if (set.memory().size() == set.layout().bytes(UINT32_MAX)) return;
  Registry::Editor()->place(key_of(set), Registry::Kind::Set, set.memory());
}

void ObjectCapture::created_shader(const jit::Shader& shader, const jit::ShaderSource& source) {
  capture::catalogue_shader(shader, source);
}

void ObjectCapture::named(const Object& object, const char* name) {
  Registry::Editor()->name(key_of(object), std::string(std::string_view(name).substr(0, capture::kMaxNameBytes)));
}

void ObjectCapture::destroyed(const Object& object) noexcept { Registry::Editor()->remove(key_of(object)); }

void ObjectCapture::presenting(const Surface& surface) { capture::record_present(surface); }

}  // namespace scoria::icd
