#include "tools/compare/causes.h"

#include <algorithm>
#include <cstring>

#include "tools/inspect/field_lookup.h"
#include "tools/inspect/inputs.h"
#include "tools/inspect/members.h"
#include "tools/replay/state.h"

namespace scoria::tools {
namespace {

using capture::Binding;
using capture::Bytes;
using capture::ByteSpan;
using capture::Content;
using capture::Element;

constexpr size_t kMaxMembers = 8;   // of one buffer
constexpr size_t kMaxElements = 8;  // of one array of descriptors

template <typename T>
using Both = std::array<T, 2>;

class Causes {
 public:
  Causes(Run& first, Run& second) : runs_{&first, &second} {}

  Json take() { return std::move(list_); }

  void compare(const Both<const Command*>& commands) {
    commands_ = commands;
    const auto [first, second] = commands;
    if (first->draw != nullptr && second->draw != nullptr) {
      compare_fields("parameter", "", first->draw->parameters, second->draw->parameters);
      add("parameter", "", "skipped", first->draw->skipped, second->draw->skipped);
      compare_objects(
          "state", "", capture::to_json(runs_[0]->capture.state(first->draw->state), capture::Defaults::Keep)["groups"],
          capture::to_json(runs_[1]->capture.state(second->draw->state), capture::Defaults::Keep)["groups"]);
    }
    if (first->dispatch != nullptr && second->dispatch != nullptr)
      compare_fields("parameter", "", first->dispatch->parameters, second->dispatch->parameters);
    compare_shaders();
    const ModuleIndex::Variable* const pushed = push_constants_of(runs_[0]->modules, *first);
    compare_bytes("input", "push constants", pushed != nullptr ? pushed->type : Json(),
                  {first->push_bytes(), second->push_bytes()});
    compare_bindings("input", {&first->traffic->reads, &second->traffic->reads});
    compare_bindings("output", {&first->traffic->writes, &second->traffic->writes});
  }

  // What only one of them has is null in the other.
  void compare_objects(const char* kind, const std::string& subject, const Json& first, const Json& second) {
    Json all = first;
    all.update(second);
    for (auto field = all.begin(); field != all.end(); ++field) {
      const Both<Json> values = {first.value(field.key(), Json()), second.value(field.key(), Json())};
      if (!field->is_object()) {
        add(kind, subject, field.key(), values[0], values[1]);
        continue;
      }
      compare_objects(kind, field.key(), values[0].is_object() ? values[0] : Json::object(),
                      values[1].is_object() ? values[1] : Json::object());
    }
  }

 private:
  void add(const char* kind, const std::string& subject, const std::string& name, const Json& first,
           const Json& second) {
    if (first != second)
      list_.push_back({{"kind", kind}, {"subject", subject}, {"name", name}, {"first", first}, {"second", second}});
  }

  void compare_fields(const char* kind, const std::string& subject, const capture::Fields& first,
                      const capture::Fields& second) {
    compare_objects(kind, subject, capture::fields_to_json(first), capture::fields_to_json(second));
  }

  void compare_shaders() {
    std::map<std::string, Both<uint32_t>> stages;
    for (const size_t side : {0, 1}) {
      for (const uint32_t id : commands_[side]->shaders) stages[runs_[side]->capture.shader(id).stage][side] = id;
    }
    for (const auto& [stage, ids] : stages) {
      Both<Json> facts = {Json::object(), Json::object()};
      for (const size_t side : {0, 1}) {
        if (ids[side] == 0) continue;
        const capture::Shader& shader = runs_[side]->capture.shader(ids[side]);
        facts[side] = {
            {"hash", shader.hash}, {"entry point", shader.entry_point}, {"subgroup size", shader.subgroup_size}};
        for (const capture::Constant& constant : shader.constants) {
          uint64_t bits = 0;
          for (size_t i = 0; i < std::min<size_t>(constant.bytes.size(), 8); ++i)
            bits |= uint64_t{constant.bytes[i]} << (8 * i);
          facts[side]["constant " + std::to_string(constant.id)] = bits;
        }
      }
      compare_objects("shader", stage + " shader", facts[0], facts[1]);
      if (ids[0] != 0 && ids[1] != 0)
        compare_sources(stage + " shader", {runs_[0]->modules.of(ids[0]), runs_[1]->modules.of(ids[1])});
    }
  }

  // The first line that differs in each file.
  void compare_sources(const std::string& subject, const Both<const ModuleIndex*>& modules) {
    if (modules[0] == nullptr || modules[1] == nullptr) return;
    for (uint32_t file = 0; file < std::min(modules[0]->files().size(), modules[1]->files().size()); ++file) {
      const ModuleIndex::File& first = modules[0]->files()[file];
      const std::string& other = modules[1]->files()[file].text;
      if (first.text == other || first.text.empty() || other.empty()) continue;
      const auto number =
          static_cast<uint32_t>(std::count(first.text.begin(), std::ranges::mismatch(first.text, other).in1, '\n') + 1);
      add("shader", subject, first.name + ":" + std::to_string(number), modules[0]->source_of({file, number}),
          modules[1]->source_of({file, number}));
    }
  }

  void compare_bytes(const char* kind, const std::string& subject, const Json& type, const Both<ByteSpan>& bytes) {
    add(kind, subject, "size", bytes[0].size(), bytes[1].size());
    const uint64_t size = std::min(bytes[0].size(), bytes[1].size());
    const size_t before = list_.size();
    const auto differs = [&](uint64_t begin, uint64_t end) {
      return std::memcmp(&bytes[0][begin], &bytes[1][begin], std::min(end, size) - begin) != 0;
    };
    const auto visit = [&](const Member& member) {
      add(kind, subject, member.path, values_of(member, bytes[0]), values_of(member, bytes[1]));
      return list_.size() - before < kMaxMembers;
    };
    if (!walk_members(type, {size, 0, UINT64_MAX, differs, visit})) list_.back()["and_more"] = true;
  }

  // Returns whether they differ.
  bool compare_images(const char* kind, const std::string& subject, size_t level,
                      const Both<const Content*>& contents) {
    const capture::Image& image = contents[0]->image;
    const std::string of_level = level != 0 ? " of level " + std::to_string(level) : "";
    const size_t before = list_.size();
    add(kind, subject, "shape" + of_level, shape_of(image), shape_of(contents[1]->image));
    if (list_.size() != before) return true;
    const Both<Bytes> texels = {runs_[0]->capture.read(*contents[0]), runs_[1]->capture.read(*contents[1])};
    if (texels[0].size() != texels[1].size() || texels[0].empty()) return false;
    const FormatInfo& format = *capture::find_format(image.format);
    uint64_t count = 0;
    for (size_t at = 0; at < texels[0].size(); at += format.texel_bytes) {
      if (std::memcmp(&texels[0][at], &texels[1][at], format.texel_bytes) == 0 || count++ != 0) continue;
      const uint64_t pixel = at / format.texel_bytes / image.samples;
      const uint64_t line = pixel / image.area[2];
      add(kind, subject,
          "texel " + std::to_string(pixel % image.area[2]) + ", " + std::to_string(line % image.area[3]) +
              (image.layers > 1 ? ", " + std::to_string(line / image.area[3]) : "") + of_level,
          texel_to_json(format, &texels[0][at]), texel_to_json(format, &texels[1][at]));
    }
    if (list_.size() != before) list_.back()["differing_texels"] = count;
    return list_.size() != before;
  }

  void compare_contents(const char* kind, const std::string& subject, const Json& type,
                        const Both<const Element*>& elements) {
    add(kind, subject, "levels", elements[0]->contents.size(), elements[1]->contents.size());
    for (size_t level = 0; level < std::min(elements[0]->contents.size(), elements[1]->contents.size()); ++level) {
      const Both<const Content*> contents = {&runs_[0]->capture.content(elements[0]->contents[level]),
                                             &runs_[1]->capture.content(elements[1]->contents[level])};
      if (contents[0]->hash == contents[1]->hash) continue;
      const bool are_buffers = !contents[0]->is_image() && !contents[1]->is_image();
      if (are_buffers && !contents[0]->words.empty() && !contents[1]->words.empty()) {
        return compare_bytes(kind, subject, type,
                             {runs_[0]->capture.read(*contents[0]), runs_[1]->capture.read(*contents[1])});
      }
      if (!contents[0]->is_image() || !contents[1]->is_image() || !compare_images(kind, subject, level, contents)) {
        add(kind, subject, "hash", contents[0]->hash, contents[1]->hash);
      }
      return;
    }
  }

  // The first element that differs, as the first draw lays it out.
  void compare_attributes(const std::string& subject, uint32_t binding, const Both<const Element*>& elements) {
    if (elements[0]->contents.empty() || elements[1]->contents.empty() || elements[0]->offset != elements[1]->offset)
      return;
    const Both<Bytes> bytes = {runs_[0]->capture.read(runs_[0]->capture.content(elements[0]->contents[0])),
                               runs_[1]->capture.read(runs_[1]->capture.content(elements[1]->contents[0]))};
    const size_t size = std::min(bytes[0].size(), bytes[1].size());
    const size_t differing = std::ranges::mismatch(bytes[0], bytes[1]).in1 - bytes[0].begin();
    const capture::Capture& capture = runs_[0]->capture;
    const pipeline::GraphicsState state = restore_state(capture.state(commands_[0]->draw->state), *commands_[0]->draw);
    const uint32_t shader = shader_of(capture, *commands_[0], "vertex");
    const ModuleIndex* const module = shader != 0 ? runs_[0]->modules.of(shader) : nullptr;
    for (uint32_t location = 0; location < jit::kMaxLocations && differing < size && module != nullptr; ++location) {
      const jit::VertexAttribute& attribute = state.attributes[location];
      if (attribute.format == VK_FORMAT_UNDEFINED || attribute.binding != binding) continue;
      const uint64_t stride = std::max(state.vertex_buffers[binding].stride, 1u);
      const uint64_t element = (elements[0]->offset + differing) / stride;
      const uint64_t at = element * stride + attribute.offset - elements[0]->offset;
      const FormatInfo& format = format_info(attribute.format);
      if (at >= size || size - at < format.texel_bytes) continue;
      add("input", subject, module->input_name(location) + " of element " + std::to_string(element),
          texel_to_json(format, &bytes[0][at]), texel_to_json(format, &bytes[1][at]));
    }
  }

  Json type_of(const Binding& binding) const {
    if (binding.role != "index" || commands_[0]->draw == nullptr) return nullptr;
    const std::string name = FieldLookup(commands_[0]->draw->parameters).text("indexType");
    const uint32_t bytes = name == "UINT32" ? 4 : name == "UINT16" ? 2 : 1;
    return {{"count", 0},
            {"stride", bytes},
            {"element", {{"letter", "u"}, {"bytes", bytes}, {"components", 1}, {"step", bytes}}}};
  }

  // Returns whether they differ. A name alone changes no result.
  bool compare_elements(const char* kind, const std::string& subject, const Binding& binding, const Json& type,
                        const Both<const Element*>& elements) {
    const auto [first, second] = elements;
    const size_t before = list_.size();
    if (first == nullptr || second == nullptr) {
      add(kind, subject, "bound", first != nullptr, second != nullptr);
      return true;
    }
    add(kind, subject, "absence", first->absence, second->absence);
    compare_fields(kind, subject, first->view, second->view);
    compare_fields(kind, subject, first->sampler, second->sampler);
    if (binding.role == "vertex" && commands_[0]->draw != nullptr)
      compare_attributes(subject, binding.binding, elements);
    if (list_.size() == before) compare_contents(kind, subject, type, elements);
    if (list_.size() == before) return false;
    if (!first->written_by.empty() || !second->written_by.empty())
      list_.back()["written_by"] = {first->written_by, second->written_by};
    add(kind, subject, "name", first->name, second->name);
    if (first->name != second->name)
      std::rotate(list_.begin() + static_cast<ptrdiff_t>(before), list_.end() - 1, list_.end());
    return true;
  }

  void compare_bindings(const char* kind, const Both<const std::vector<uint32_t>*>& ids) {
    std::map<std::tuple<uint32_t, uint32_t, std::string>, Both<const Binding*>> bindings;
    for (const size_t side : {0, 1}) {
      for (const uint32_t id : *ids[side]) {
        const Binding& binding = runs_[side]->capture.binding(id);
        bindings[{binding.set, binding.binding, binding.role}][side] = &binding;
      }
    }
    for (const auto& [key, both] : bindings) {
      const size_t owner = both[0] != nullptr ? 0 : 1;
      const ModuleIndex::Variable* const variable =
          runs_[owner]->modules.variable(commands_[owner]->shaders, *both[owner]);
      std::map<uint32_t, Both<const Element*>> elements;
      for (const size_t side : {0, 1}) {
        if (both[side] == nullptr) continue;
        for (const Element& element : both[side]->elements) elements[element.index][side] = &element;
      }
      const size_t before = list_.size();
      size_t differing = 0;
      for (auto element = elements.begin(); element != elements.end() && differing < kMaxElements; ++element) {
        const std::string subject =
            title_of(*both[owner], variable) + (elements.size() > 1 ? " [" + std::to_string(element->first) + "]" : "");
        differing += compare_elements(kind, subject, *both[owner],
                                      variable != nullptr ? variable->type : type_of(*both[owner]), element->second)
                         ? 1
                         : 0;
      }
      for (size_t i = before; i < list_.size() && is_descriptor(*both[owner]); ++i) {
        list_[i].update({{"set", both[owner]->set}, {"binding", both[owner]->binding}});
      }
    }
  }

  Both<Run*> runs_;
  Both<const Command*> commands_ = {};
  Json list_ = Json::array();
};

// What the events that are not commands say of themselves.
Json facts_of(const capture::Event& event) {
  Json facts = Json::object();
  if (const auto* clear = std::get_if<capture::Clear>(&event)) {
    facts = {
        {"attachment", clear->attachment}, {"area", clear->area}, {"layers", clear->layers}, {"texel", clear->texel}};
  }
  if (const auto* present = std::get_if<capture::Present>(&event)) facts = {{"shape", shape_of(present->image)}};
  if (const auto* pass = std::get_if<capture::PassBegin>(&event)) {
    facts = {{"area", pass->area}, {"layers", pass->layers}};
    for (const capture::Attachment& attachment : pass->attachments) {
      Json& own = facts[attachment.slot] = {{"format", attachment.before.format}, {"loadOp", attachment.load}};
      for (const float value : attachment.clear) own["clear"].push_back(capture::float_to_json(value));
    }
  }
  return facts;
}

}  // namespace

Json find_causes(Run& first, const Outcome& in_first, Run& second, const Outcome& in_second) {
  Causes causes(first, second);
  if (in_first.command && in_second.command) causes.compare({&*in_first.command, &*in_second.command});
  causes.compare_objects("state", "", facts_of(*in_first.event), facts_of(*in_second.event));
  return causes.take();
}

}  // namespace scoria::tools
