#include "tools/inspect/inputs.h"

#include <algorithm>
#include <cmath>

#include "core/format/texel_codec.h"
#include "tools/diff/png_file.h"
#include "tools/exit_code.h"
#include "tools/inspect/members.h"

namespace scoria::tools {
namespace {

using capture::Binding;
using capture::Content;
using capture::Element;

// Of one buffer, besides the elements that were asked for.
constexpr size_t kMaxMembers = 256;

// The layers lie one below another.
void save_picture(const fs::path& path, const capture::Image& image, const capture::Bytes& texels) {
  const FormatInfo& format = *capture::find_format(image.format);
  std::vector<uint8_t> rgb;
  for (size_t at = 0; at < texels.size(); at += size_t{format.texel_bytes} * image.samples) {
    PackedTexel padded;
    std::copy_n(&texels[at], format.texel_bytes, reinterpret_cast<uint8_t*>(padded.bytes.data()));
    const VkClearColorValue color = decode_texel(format, padded.bytes.data());
    for (int i = 0; i < 3; ++i) {
      float value = format.is_integer() ? static_cast<float>(color.uint32[i]) / 255 : color.float32[i];
      if (format.type == NumericType::Srgb)
        value = value <= 0.0031308F ? value * 12.92F : 1.055F * std::pow(value, 1 / 2.4F) - 0.055F;
      rgb.push_back(value > 0 ? static_cast<uint8_t>(std::lround(std::min(value, 1.0F) * 255)) : 0);
    }
  }
  write_png(path, image.area[2], image.area[3] * image.layers, rgb);
}

class Describer {
 public:
  Describer(const capture::Capture& capture, const InputsQuery& query)
      : capture_(capture), query_(query), command_(find_command(capture, query.command)), modules_(capture) {}

  Json run() {
    Json result = {{command_.name.type, command_.name.id}, {"title", command_.title()}};
    if (!command_.push_constants.empty()) {
      const ModuleIndex::Variable* const variable = push_constants_of(modules_, command_);
      add_members(variable != nullptr ? variable->type : Json(), command_.push_bytes(), result["push_constants"]);
    }
    for (const auto& [key, ids] :
         {std::pair("reads", &command_.traffic->reads), std::pair("writes", &command_.traffic->writes)}) {
      result[key] = Json::array();
      for (const uint32_t id : *ids) result[key].push_back(describe(capture_.binding(id), key));
    }
    if (command_.draw == nullptr) return result;
    Replay replay(capture_, modules_);
    result["vertices"] = describe_vertices(capture_, replay, command_, query_.instance, query_.stretch);
    return result;
  }

 private:
  void add_members(const Json& type, capture::ByteSpan bytes, Json& result) const {
    Json members = Json::array();
    const auto visit = [&](const Member& member) {
      if (members.size() == kMaxMembers + query_.stretch.count) return false;
      members.push_back({{"name", member.path}, {"offset", member.offset}, {"value", values_of(member, bytes)}});
      return true;
    };
    result["is_whole"] = walk_members(type, {bytes.size(), query_.stretch.first, query_.stretch.count,
                                             [](uint64_t, uint64_t) { return true; }, visit});
    result["members"] = std::move(members);
  }

  Json describe(const Binding& binding, const std::string& side) {
    const ModuleIndex::Variable* const variable = modules_.variable(command_.shaders, binding);
    Json result = {{"title", title_of(binding, variable)},
                   {"role", binding.role},
                   {"set", binding.set},
                   {"binding", binding.binding},
                   {"variable", variable != nullptr ? variable->name : ""},
                   {"elements", Json::array()}};
    for (const Element& element : binding.elements) {
      Json entry = {{"index", element.index},
                    {"name", element.name},
                    {"absence", element.absence},
                    {"written_by", element.written_by},
                    {"view", capture::fields_to_json(element.view)},
                    {"sampler", capture::fields_to_json(element.sampler)},
                    {"contents", Json::array()}};
      const std::string stem =
          side + "-" + binding.role.substr(0, binding.role.find_first_not_of("abcdefghijklmnopqrstuvwxyz")) + "-" +
          std::to_string(binding.set) + "-" + std::to_string(binding.binding) + "-" + std::to_string(element.index);
      for (const uint32_t id : element.contents) {
        const Content& content = capture_.content(id);
        Json& described = entry["contents"].emplace_back(describe(content));
        if (described["left_out"] == true) continue;
        if (!content.is_image() && binding.role != "vertex" && binding.role != "index" && binding.role != "address") {
          add_members(variable != nullptr ? variable->type : Json(), capture_.read(content), described);
        }
        if (!query_.folder.empty())
          described["file"] =
              save(content, stem + (content.is_image() ? "-" + std::to_string(entry["contents"].size() - 1) : ""));
      }
      result["elements"].push_back(std::move(entry));
    }
    return result;
  }

  static Json describe(const Content& content) {
    if (!content.is_image())
      return {{"hash", content.hash}, {"size", content.size}, {"left_out", content.words.empty() && content.size != 0}};
    const capture::Image& image = content.image;
    return {{"hash", content.hash},     {"shape", shape_of(image)},        {"format", image.format},
            {"width", image.area[2]},   {"height", image.area[3]},         {"layers", image.layers},
            {"samples", image.samples}, {"left_out", image.texels.empty()}};
  }

  std::string save(const Content& content, const std::string& stem) const {
    std::error_code ignored;
    fs::create_directories(query_.folder, ignored);
    const capture::Bytes bytes = capture_.read(content);
    const fs::path raw = fs::path(query_.folder) / (stem + ".bin");
    write_file(raw, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    if (!content.is_image()) return raw.generic_string();
    const fs::path picture = fs::path(raw).replace_extension(".png");
    save_picture(picture, content.image, bytes);
    return picture.generic_string();
  }

  const capture::Capture& capture_;
  const InputsQuery& query_;
  Command command_;
  Modules modules_;
};

std::string text_of_fields(const Json& fields) {
  std::string text;
  for (auto field = fields.begin(); field != fields.end(); ++field)
    text += (text.empty() ? "" : ", ") + field.key() + " " + text_of(*field);
  return text;
}

void print_members(const Json& owner) {
  for (const Json& member : owner.value("members", Json::array()))
    print_line("    " + text_of(member["name"]) + " = " + text_of(member["value"]));
  if (!owner.value("is_whole", true)) print_line("    and more; see --first and --count");
}

void print_element(const Json& binding, const Json& element) {
  std::string text = "  " + text_of(binding["title"]);
  if (binding["elements"].size() > 1 || element["index"] != 0) text += " [" + text_of(element["index"]) + "]";
  if (!text_of(element["name"]).empty()) text += " \"" + text_of(element["name"]) + '"';
  const Json& contents = element["contents"];
  if (!text_of(element["absence"]).empty()) text += ": " + text_of(element["absence"]);
  if (!contents.empty())
    text +=
        ": " + (contents[0].contains("shape") ? text_of(contents[0]["shape"]) : counted(contents[0]["size"], "byte"));
  if (contents.size() > 1) text += ", " + counted(contents.size(), "level");
  if (!text_of(element["written_by"]).empty()) text += ", last written by " + text_of(element["written_by"]);
  print_line(text);
  for (const char* part : {"view", "sampler"}) {
    if (!element[part].empty()) print_line(std::string("    ") + part + ": " + text_of_fields(element[part]));
  }
  if (std::any_of(contents.begin(), contents.end(), [](const Json& content) { return content["left_out"] == true; })) {
    print_line("    the size limit left its contents out; capture again with a larger --max-mb");
  }
  for (const Json& content : contents) print_members(content);
  if (!contents.empty() && contents[0].contains("file")) print_line("    saved as " + text_of(contents[0]["file"]));
}

void print_vertices(const Json& vertices) {
  print_line("vertices, " + grouped(vertices["rows"].size()) + " of " + grouped(vertices["count"]) +
             (vertices["instance"] != 0 ? ", of instance " + text_of(vertices["instance"]) : ""));
  for (const Json& row : vertices["rows"]) {
    print_line("  " + text_of(row["place"]) + ": " +
               (row.contains("index") ? "index " + text_of(row["index"]) + ", " : "") +
               (row.contains("vertex") ? "vertex " + text_of(row["vertex"]) : "restart"));
    for (const auto& [key, label] : {std::pair("inputs", "    in   "), std::pair("outputs", "    out  ")}) {
      for (const Json& port : row.value(key, Json::array())) {
        print_line(label + text_of(port["name"]) +
                   (port["value"].is_null() ? " lies past its buffer" : " = " + text_of(port["value"])));
      }
    }
  }
  if (vertices.contains("problem")) print_line("  " + text_of(vertices["problem"]));
}

}  // namespace

std::string title_of(const Binding& binding, const ModuleIndex::Variable* variable) {
  const std::string number = std::to_string(binding.binding);
  if (is_descriptor(binding)) {
    const bool is_buffer = binding.role == "uniform" || binding.role == "storage";
    return binding.role + (is_buffer ? " buffer " : " ") +
           (variable != nullptr && !variable->name.empty() ? variable->name + " " : "") + "(set " +
           std::to_string(binding.set) + ", binding " + number + ")";
  }
  if (binding.role == "vertex") return "vertex buffer " + number;
  if (binding.role == "resolve") return "resolve of attachment " + number;
  return binding.role == "index" ? "index buffer" : binding.role == "address" ? "buffer with an address" : binding.role;
}

std::string shape_of(const capture::Image& image) {
  return std::to_string(image.area[2]) + " x " + std::to_string(image.area[3]) +
         (image.layers != 1 ? " x " + std::to_string(image.layers) : "") + ", " + image.format +
         (image.samples != 1 ? ", " + counted(image.samples, "sample") : "");
}

const ModuleIndex::Variable* push_constants_of(Modules& modules, const Command& command) {
  for (const uint32_t shader : command.shaders) {
    const ModuleIndex* const module = modules.of(shader);
    if (module == nullptr) continue;
    if (const std::optional<ModuleIndex::Variable>& variable = module->push_constants()) return &*variable;
  }
  return nullptr;
}

Json describe_inputs(const capture::Capture& capture, const InputsQuery& query) {
  return Describer(capture, query).run();
}

void print_inputs(const Json& inputs) {
  print_line(text_of(inputs["title"]));
  if (inputs.contains("push_constants")) {
    print_line("push constants");
    print_members(inputs["push_constants"]);
  }
  for (const char* side : {"reads", "writes"}) {
    if (!inputs[side].empty()) print_line(side);
    for (const Json& binding : inputs[side]) {
      for (const Json& element : binding["elements"]) print_element(binding, element);
    }
  }
  if (const Json vertices = inputs.value("vertices", Json()); !vertices.is_null()) print_vertices(vertices);
}

}  // namespace scoria::tools
