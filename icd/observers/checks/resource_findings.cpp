#include "icd/observers/checks/resource_findings.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

#include "core/base/printable.h"
#include "core/image/image_layout.h"
#include "icd/observers/checks/descriptor_state.h"
#include "shader_jit/ir/reflection.h"

namespace scoria::icd {
namespace {

using ir::ImageDim;
using ir::ResourceKind;
using std::to_string;
using State = jit::DescriptorState;

constexpr uint32_t kCubeFaces = 6;

uint32_t array_index(const SiteVisit& visit) { return static_cast<uint32_t>(visit.scalar); }
DescriptorVerdict judge(const SiteVisit& visit) {
  return judge_descriptor(*visit.probe.sets, visit.site, array_index(visit));
}

// Such as `"lights" (set 0, binding 2, element 1)`.
std::string describe_binding(const SiteVisit& visit, bool with_element = true) {
  const jit::Site& site = visit.site;
  std::string text = "set " + to_string(site.set) + ", binding " + to_string(site.binding.binding);
  if (with_element && site.binding.count > 1 && site.binding.type != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
    text += ", element " + to_string(array_index(visit));
  }
  return site.text().empty() ? text : quote(site.text()) + " (" + text + ")";
}

// The buffer, or the view and its image.
std::vector<NamedObject> objects_behind(uint64_t key) {
  const Inventory::Reader inventory;
  const Record* record = inventory->tagged(key);
  if (!record) return {};
  if (record->object.type != VK_OBJECT_TYPE_IMAGE_VIEW || record->needs.empty()) return {record->object};
  return {record->object, record->needs[0]->object};
}

// A view without a name goes by its image's.
std::string describe_casualty(uint64_t key) {
  const Inventory::Reader inventory;
  const Record* record = inventory->tagged(key);
  const Record* casualty = record ? record->casualty() : nullptr;
  if (!casualty) return "an object that has been destroyed";
  std::string text = describe_object(record->object);
  if (record->object.type == VK_OBJECT_TYPE_IMAGE_VIEW && !record->needs.empty()) {
    text += " of " + describe_object(record->needs[0]->object);
  }
  if (casualty->object.type == VK_OBJECT_TYPE_DEVICE_MEMORY) return text + ", whose memory has been freed";
  return text + (casualty == record ? ", which has been destroyed" : ", and the image has been destroyed");
}

void report_descriptor(const SiteVisit& visit, const DescriptorVerdict& verdict) {
  const bool is_index = verdict.state == State::PastArray;
  const bool is_missing = verdict.state == State::Unwritten || verdict.state == State::Unbound;
  const char* check = is_index ? "descriptor-bounds" : is_missing ? "descriptor-unwritten" : "descriptor-destroyed";
  visit.report(check, 0, [&] {
    Finding finding = {.value = to_string(array_index(visit)), .bound = to_string(verdict.count)};
    const std::string subject = "the descriptor of " + describe_binding(visit);
    if (is_index) {
      finding.message = "index " + finding.value + " is past the " + finding.bound + " descriptors of " +
                        describe_binding(visit, false);
      finding.vuid = visit.command_vuid("None-10068");
    } else if (verdict.state == State::Unbound) {
      finding.message = "no descriptor set is bound for " + describe_binding(visit);
      finding.vuid = visit.command_vuid("None-08600");
    } else {
      finding.message = subject + (is_missing                        ? " has never been written"
                                   : verdict.state == State::Garbage ? " names nothing that exists"
                                                                     : " names " + describe_casualty(verdict.key));
      finding.vuid = visit.command_vuid("None-08114");
      finding.objects = objects_behind(verdict.key);
    }
    return finding;
  });
}

std::string buffer_vuid(const SiteVisit& visit, bool is_uniform) {
  const bool has_pipeline = visit.watch().scope->place.objects[0].type == VK_OBJECT_TYPE_PIPELINE;
  if (has_pipeline) return visit.command_vuid(is_uniform ? "uniformBuffers-06935" : "storageBuffers-06936");
  return visit.command_vuid(is_uniform ? "None-08612" : "None-08613");
}

std::string address_text(uint64_t address) {
  std::array<char, 24> text{};
  std::to_chars(text.data(), &text.back(), address, 16);
  return std::string("0x") + text.data();
}

const std::byte* pointer_to(uint64_t address) { return std::bit_cast<const std::byte*>(address); }

// The part of `view` that one lane reads, if none of that is defined.
std::optional<UndefinedPart> undefined_part(const Inventory::Reader& inventory, const Record& view, uint8_t form,
                                            uint32_t slice, uint32_t level) {
  const auto last = static_cast<uint32_t>(view.levels.size() - 1);
  uint32_t lowest = level;
  uint32_t highest = level;
  if (form & jit::contents::kAnyLevel) {
    lowest = 0;
    highest = last;
  } else if (form & jit::contents::kFloatLevel) {
    const float lod = std::fmin(std::fmax(std::bit_cast<float>(level), 0.0f), static_cast<float>(last));
    lowest = static_cast<uint32_t>(lod);
    highest = lowest + (lod > static_cast<float>(lowest) ? 1 : 0);
  }
  std::optional<UndefinedPart> part;
  for (uint32_t index = lowest; index <= std::min(highest, last); ++index) {
    Surface surface = view.levels[index];
    const uint32_t faces = form & jit::contents::kCubeSlice ? kCubeFaces : 1;
    const auto layers = static_cast<int32_t>(std::max(surface.slices / faces, 1u));
    const auto layer = static_cast<uint32_t>(std::clamp(static_cast<int32_t>(slice), 0, layers - 1));
    if (!(form & jit::contents::kAnySlice)) surface = slice_range(surface, layer * faces, faces);
    part = inventory->undefined(bytes_of(surface));
    if (!part) break;
  }
  return part;
}

void define_view(uint64_t key) {
  const Inventory::Writer inventory;
  if (const Record* view = inventory->tagged(key)) {
    for (const Surface& level : view->levels) inventory->define(bytes_of(level));
  }
}

}  // namespace

std::string describe_undefined(const UndefinedPart& part) {
  constexpr const char* kSince[] = {"its transition from VK_IMAGE_LAYOUT_UNDEFINED", "VK_ATTACHMENT_LOAD_OP_DONT_CARE",
                                    "VK_ATTACHMENT_STORE_OP_DONT_CARE"};
  return describe_object(part.image) + ", in a part that has been undefined since " +
         kSince[static_cast<size_t>(part.loss)];
}

void visit_descriptor(const SiteVisit& visit) {
  if (const DescriptorVerdict verdict = judge(visit); verdict.state > State::Undefined)
    report_descriptor(visit, verdict);
}

void visit_buffer(const SiteVisit& visit) {
  const DescriptorVerdict verdict = judge(visit);
  if (verdict.state > State::Undefined) return report_descriptor(visit, verdict);
  const bool is_uniform = static_cast<ResourceKind>(visit.site.resource) == ResourceKind::UniformBuffer;
  const Robustness& robustness = visit.robustness();
  if (verdict.state == State::Null || (is_uniform ? robustness.uniform_buffers : robustness.storage_buffers)) return;
  visit.report("buffer-bounds", static_cast<uint64_t>(visit.site.access), [&] {
    Finding finding = {.value = to_string(static_cast<int32_t>(visit.value(0))),
                       .bound = to_string(visit.scalar >> 32),
                       .vuid = buffer_vuid(visit, is_uniform),
                       .objects = objects_behind(verdict.key)};
    finding.message = describe_access(visit.site.access) + (" of " + to_string(visit.site.bytes)) +
                      " bytes at offset " + finding.value + " is outside the " + finding.bound + " bytes of " +
                      describe_binding(visit);
    return finding;
  });
}

void visit_texel(const SiteVisit& visit) {
  const auto dim = static_cast<ImageDim>(visit.site.detail & ~jit::Site::kArrayed);
  const Robustness& robustness = visit.robustness();
  const bool is_storage = static_cast<ResourceKind>(visit.site.resource) == ResourceKind::StorageImage;
  const bool robust_buffer = is_storage ? robustness.storage_buffers : robustness.uniform_buffers;
  const DescriptorVerdict verdict = judge(visit);
  if ((dim == ImageDim::Buffer ? robust_buffer : robustness.images) || verdict.state > State::Undefined) return;
  visit.report(
      dim == ImageDim::Buffer ? "buffer-bounds" : "image-bounds", static_cast<uint64_t>(visit.site.access), [&] {
        jit::ImageDescriptor image;
        std::memcpy(&image, verdict.descriptor, sizeof image);
        const auto number = [&](size_t row) { return to_string(static_cast<int32_t>(visit.value(row))); };
        const uint32_t level = visit.value(3);
        const auto extent = [&](uint32_t size) { return to_string(std::max(size >> level, 1u)); };
        Finding finding = {.objects = objects_behind(verdict.key)};
        std::string unit;
        const auto describe = [&](const char* what, std::string value, std::string bound) {
          unit = what;
          finding.value = std::move(value);
          finding.bound = std::move(bound);
        };
        if (level >= image.level_count) {
          describe("level", number(3), to_string(image.level_count));
        } else if (visit.value(4) >= image.samples) {
          describe("sample", number(4), to_string(image.samples));
        } else if (dim != ImageDim::D3 && visit.value(2) >= image.slices) {
          describe("layer", number(2), to_string(image.slices));
        } else if (dim == ImageDim::D1 || dim == ImageDim::Buffer) {
          describe("texel", number(0), to_string(std::max(image.width >> level, std::min(image.width, 1u))));
        } else {
          const bool deep = dim == ImageDim::D3;
          describe("texel", "(" + number(0) + ", " + number(1) + (deep ? ", " + number(2) : "") + ")",
                   extent(image.width) + "x" + extent(image.height) + (deep ? "x" + extent(image.slices) : ""));
        }
        finding.message = describe_access(visit.site.access) + (" of " + unit) + " " + finding.value +
                          " is outside the " + finding.bound + " " + unit + "s of " +
                          (unit == "texel" && level != 0 ? "level " + number(3) + " of " : "") +
                          describe_binding(visit);
        return finding;
      });
}

void visit_contents(const SiteVisit& visit) {
  const DescriptorVerdict verdict = judge(visit);
  if (verdict.state != State::Undefined) return;
  uint64_t wrong = 0;
  std::optional<UndefinedPart> first;
  if (visit.site.access != jit::Access::Write) {
    const Inventory::Reader inventory;
    const Record* view = inventory->tagged(verdict.key);
    if (!view || view->levels.empty()) return;
    std::optional<std::pair<uint32_t, uint32_t>> asked;
    bool undefined = false;
    for_each_bit(visit.lanes, [&](uint32_t lane) {
      const std::pair where(visit.probe.row(0)[lane], visit.probe.row(1)[lane]);
      if (std::exchange(asked, where) != where) {
        auto part = undefined_part(inventory, *view, visit.site.detail, where.first, where.second);
        undefined = part.has_value();
        if (!first) first = std::move(part);
      }
      wrong |= uint64_t{undefined} << lane;
    });
  }
  if (first) {
    visit.with_lanes(wrong).report("undefined-image", 0, [&] {
      return Finding{.message = describe_binding(visit) + " reads " + describe_undefined(*first),
                     .objects = objects_behind(verdict.key)};
    });
  }
  if (visit.site.access == jit::Access::Write || visit.site.access == jit::Access::AtomicWrite)
    define_view(verdict.key);
}

uint64_t visit_address(const SiteVisit& visit) {
  const auto address_of = [&](uint32_t lane) {
    return uint64_t{visit.probe.row(1)[lane]} << 32 | visit.probe.row(0)[lane];
  };
  const uint32_t bytes = visit.site.bytes;
  uint64_t* range = visit.probe.range;
  range[0] = range[1] = 0;
  uint64_t valid = 0;
  for_each_bit(visit.lanes, [&](uint32_t lane) {
    const uint64_t address = address_of(lane);
    if (address - range[0] >= range[1]) {
      const auto buffer = Inventory::Reader()->holder(VK_OBJECT_TYPE_BUFFER, {pointer_to(address), bytes});
      if (!buffer) return;
      range[0] = reinterpret_cast<uint64_t>(buffer->bytes.data());
      range[1] = buffer->bytes.size() - bytes + 1;
    }
    valid |= uint64_t{1} << lane;
  });

  const SiteVisit wrong = visit.with_lanes(visit.lanes & ~valid & visit.scalar);
  wrong.report("device-address", static_cast<uint64_t>(visit.site.access), [&] {
    const uint64_t address = address_of(wrong.lane());
    Finding finding = {.value = address_text(address), .vuid = "VUID-RuntimeSpirv-PhysicalStorageBuffer64-11819"};
    finding.message = describe_access(visit.site.access) + (" of " + to_string(bytes)) + " bytes at " + finding.value;
    const Inventory::Reader inventory;
    const Record* near = inventory->buffer_near(pointer_to(address));
    if (!near) {
      finding.message += " is in no buffer";
      return finding;
    }
    finding.objects = {near->object};
    finding.bound = to_string(near->bytes.size());
    finding.message += " is at offset " + to_string(address - reinterpret_cast<uint64_t>(near->bytes.data())) + " of " +
                       describe_object(near->object) +
                       (near->destroyed    ? ", which has been destroyed"
                        : near->casualty() ? ", whose memory has been freed"
                                           : ", which has " + finding.bound + " bytes");
    return finding;
  });
  return valid;
}

}  // namespace scoria::icd
