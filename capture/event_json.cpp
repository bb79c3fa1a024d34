#include "capture/event_json.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <concepts>
#include <limits>
#include <nlohmann/json.hpp>

#include "capture/container.h"

namespace scoria::capture {
namespace {

constexpr int kMaxNesting = 16;
// An object keeps its order and finds its keys by search, so very many of them would take very long.
constexpr int kMaxMembers = 1024;

template <typename T, typename Plain>
concept Is = std::same_as<std::remove_const_t<T>, Plain>;

void list_fields(auto& io, Is<Counts> auto& e) {
  for (const CountField& field : kCountFields) io(field.name, e.*field.member);
}

void list_fields(auto& io, Is<Column> auto& e) {
  io("name", e.name);
  io("bytes", e.bytes);
}

void list_fields(auto& io, Is<Image> auto& e) {
  io("format", e.format);
  io("area", e.area);
  io("layers", e.layers);
  io("samples", e.samples);
  io("texels", e.texels);
}

void list_fields(auto& io, Is<Origin> auto& e) {
  io("frame", e.frame);
  io("submit", e.submit);
  io("labels", e.labels);
}

void list_fields(auto& io, Is<Traffic> auto& e) {
  io("reads", e.reads);
  io("writes", e.writes);
}

void list_fields(auto& io, Is<Constant> auto& e) {
  io("id", e.id);
  io("bytes", e.bytes);
}

void list_fields(auto& io, Is<Content> auto& e) {
  io("id", e.id);
  io("hash", e.hash);
  io("size", e.size);
  io("words", e.words);
  io("image", e.image);
}

void list_fields(auto& io, Is<Element> auto& e) {
  io("index", e.index);
  io("name", e.name);
  io("absence", e.absence);
  io("contents", e.contents);
  io("offset", e.offset);
  io("view", e.view);
  io("sampler", e.sampler);
  io("written_by", e.written_by);
}

void list_fields(auto& io, Is<Binding> auto& e) {
  io("id", e.id);
  io("role", e.role);
  io("set", e.set);
  io("binding", e.binding);
  io("elements", e.elements);
}

void list_fields(auto& io, Is<Transfer> auto& e) {
  io("id", e.id);
  list_fields(io, e.origin);
  io("kind", e.kind);
  list_fields(io, e.traffic);
}

void list_fields(auto& io, Is<Start> auto& e) {
  io("driver_version", e.driver_version);
  io("program", e.program);
  io("limit_bytes", e.limit_bytes);
}

void list_fields(auto& io, Is<Shader> auto& e) {
  io("id", e.id);
  io("stage", e.stage);
  io("hash", e.hash);
  io("file", e.file);
  io("source", e.source);
  io("spirv", e.spirv);
  io("entry_point", e.entry_point);
  io("constants", e.constants);
  io("subgroup_size", e.subgroup_size);
  io("view_index_is_device_index", e.view_index_is_device_index);
  io("uses_heaps", e.uses_heaps);
}

void list_fields(auto& io, Is<State> auto& e) {
  io("id", e.id);
  io("groups", e.groups);
}

void list_fields(auto& io, Is<Attachment> auto& e) {
  io("slot", e.slot);
  io("name", e.name);
  io("load", e.load);
  io("store", e.store);
  io("clear", e.clear);
  io("before", e.before);
  io("written_by", e.written_by);
}

void list_fields(auto& io, Is<PassBegin> auto& e) {
  io("id", e.id);
  list_fields(io, e.origin);
  io("area", e.area);
  io("layers", e.layers);
  io("view_mask", e.view_mask);
  io("attachments", e.attachments);
  io("fragment_columns", e.fragment_columns);
  io("shape_columns", e.shape_columns);
}

void list_fields(auto& io, Is<Facing> auto& e) {
  io("area", e.area);
  io("inverse_w", e.inverse_w);
}

void list_fields(auto& io, Is<Evidence> auto& e) {
  io("kept", e.kept);
  io("culled", e.culled);
  io("failed_depth", e.failed_depth);
  io("stored_depth", e.stored_depth);
  io("stored_stencil", e.stored_stencil);
  io("first_positions", e.first_positions);
  io("first_nan", e.first_nan);
}

void list_fields(auto& io, Is<Draw> auto& e) {
  io("id", e.id);
  io("pass", e.pass);
  io("state", e.state);
  io("command", e.command);
  io("place", e.place);
  io("pipeline", e.pipeline);
  io("labels", e.labels);
  io("shaders", e.shaders);
  io("parameters", e.parameters);
  io("push_constants", e.push_constants);
  io("skipped", e.skipped);
  io("time_ns", e.time_ns);
  io("counts", e.counts);
  io("evidence", e.evidence);
  io("outputs", e.outputs);
  io("bounds", e.bounds);
  io("left_out", e.left_out);
  io("fragments", e.fragments);
  io("shapes", e.shapes);
  list_fields(io, e.traffic);
  io("has_effects", e.has_effects);
  io("digest", e.digest);
}

void list_fields(auto& io, Is<Clear> auto& e) {
  io("pass", e.pass);
  io("attachment", e.attachment);
  io("labels", e.labels);
  io("area", e.area);
  io("layers", e.layers);
  io("texel", e.texel);
}

void list_fields(auto& io, Is<PassEnd> auto& e) {
  io("pass", e.pass);
  io("after", e.after);
  list_fields(io, e.traffic);
}

void list_fields(auto& io, Is<Dispatch> auto& e) {
  list_fields(io, e.origin);
  io("command", e.command);
  io("place", e.place);
  io("pipeline", e.pipeline);
  io("shaders", e.shaders);
  io("parameters", e.parameters);
  io("time_ns", e.time_ns);
  io("id", e.id);
  io("push_constants", e.push_constants);
  list_fields(io, e.traffic);
}

void list_fields(auto& io, Is<Present> auto& e) {
  io("frame", e.frame);
  io("image", e.image);
}

void list_fields(auto& io, Is<Note> auto& e) {
  io("kind", e.kind);
  io("text", e.text);
}

template <typename T>
concept Named = std::same_as<T, Field> || std::same_as<T, Group>;

auto& content_of(Is<Field> auto& field) { return field.value; }
auto& content_of(Is<Group> auto& group) { return group.fields; }

bool is_default(const Json& json) {
  if (json.is_structured()) return json.empty();
  if (json.is_string()) return json.get_ref<const std::string&>().empty();
  return json.is_boolean() ? !json.get<bool>() : json.get<double>() == 0;
}

class Encoder {
 public:
  explicit Encoder(Defaults defaults) : defaults_(defaults) {}

  template <typename T>
  void operator()(const char* name, const T& value) {
    if constexpr (requires { value.fill(0); }) {
      if (defaults_ == Defaults::Omit && value == T{}) return;
    }
    if constexpr (std::integral<T>) {
      if (defaults_ == Defaults::Omit && value == T{}) return;
    }
    Json json = encode(value);
    if (defaults_ == Defaults::Keep || !is_default(json)) object.emplace(name, std::move(json));
  }

  Json object = Json::object();

 private:
  template <typename T>
  Json encode(const T& value) const {
    if constexpr (std::same_as<T, float>) {
      return float_to_json(value);
    } else if constexpr (std::integral<T> || std::same_as<T, std::string>) {
      return value;
    } else if constexpr (std::same_as<T, Field::Value>) {
      return std::visit([&](const auto& held) { return encode(held); }, value);
    } else if constexpr (requires { requires Named<typename T::value_type>; }) {
      Json members = Json::object();
      for (const auto& item : value) members[item.name] = encode(content_of(item));
      return members;
    } else if constexpr (std::ranges::range<T>) {
      Json items = Json::array();
      for (const auto& item : value) items.push_back(encode(item));
      return items;
    } else {
      Encoder inner(defaults_);
      list_fields(inner, value);
      return std::move(inner.object);
    }
  }

  Defaults defaults_;
};

float float_from(const Json& json) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  if (json.is_string()) return json == "inf" ? kInfinity : json == "-inf" ? -kInfinity : std::nanf("");
  constexpr double kLargest = std::numeric_limits<float>::max();
  return static_cast<float>(std::clamp(json.get<double>(), -kLargest, kLargest));
}

Field::Value value_from(const Json& json) {
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_number_integer()) return json.get<int64_t>();
  if (json.is_number()) return float_from(json);
  return json.is_string() ? json.get<std::string>() : json.dump();
}

class Decoder {
 public:
  explicit Decoder(const Json& object) : object_(object) {}

  template <typename T>
  void operator()(const char* name, T& value) {
    name_ = name;
    if (const auto found = object_.find(name); found != object_.end()) decode(*found, value);
  }

 private:
  void require(bool valid) const {
    if (!valid) throw FormatError(std::string("has a bad \"") + name_ + '"');
  }

  template <typename T>
  void decode(const Json& json, T& value) const {
    if constexpr (std::same_as<T, bool>) {
      require(json.is_boolean());
      value = json.get<bool>();
    } else if constexpr (std::unsigned_integral<T>) {
      require(json.is_number_unsigned() && json.get<uint64_t>() <= std::numeric_limits<T>::max());
      value = json.get<T>();
    } else if constexpr (std::same_as<T, float>) {
      require(json.is_number() || json == "nan" || json == "inf" || json == "-inf");
      value = float_from(json);
    } else if constexpr (std::same_as<T, std::string>) {
      require(json.is_string());
      value = json.get<std::string>();
    } else if constexpr (std::same_as<T, Field::Value>) {
      value = value_from(json);
    } else if constexpr (requires { requires Named<typename T::value_type>; }) {
      require(json.is_object());
      for (auto member = json.begin(); member != json.end(); ++member) {
        value.emplace_back().name = member.key();
        decode(member.value(), content_of(value.back()));
      }
    } else if constexpr (std::ranges::range<T>) {
      require(json.is_array());
      if constexpr (requires { value.emplace_back(); }) {
        for (const Json& item : json) decode(item, value.emplace_back());
      } else {
        require(json.size() == value.size());
        for (size_t i = 0; i < value.size(); ++i) decode(json[i], value[i]);
      }
    } else {
      require(json.is_object());
      Decoder inner(json);
      list_fields(inner, value);
    }
  }

  const Json& object_;
  const char* name_ = "";
};

template <size_t kIndex = 1>
Event decode_as(const std::string& type, const Json& json) {
  if constexpr (kIndex == std::variant_size_v<Event>) {
    return {};
  } else {
    using Kind = std::variant_alternative_t<kIndex, Event>;
    if (type != Kind::kType) return decode_as<kIndex + 1>(type, json);
    Kind event;
    Decoder decoder(json);
    list_fields(decoder, event);
    return event;
  }
}

// Copying and printing JSON recurse, so depth is bounded before anything is built.
bool is_within_limits(std::string_view text) {
  int members[kMaxNesting + 1] = {};
  int depth = 0;
  bool in_string = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (in_string) {
      if (c == '\\') ++i;
      in_string = c != '"';
    } else if (c == '"') {
      in_string = true;
    } else if (c == '[' || c == '{') {
      if (++depth > kMaxNesting) return false;
      members[depth] = 0;
    } else if (c == ']' || c == '}') {
      depth = std::max(depth - 1, 0);
    } else if (c == ':' && ++members[depth] > kMaxMembers) {
      return false;
    }
  }
  return true;
}

}  // namespace

Json float_to_json(float value) {
  if (!std::isfinite(value)) return std::isnan(value) ? "nan" : value > 0 ? "inf" : "-inf";
  char digits[32];
  const char* end = std::to_chars(digits, digits + sizeof digits, value).ptr;
  double shortest = 0;
  std::from_chars(digits, end, shortest);
  return shortest;
}

Json to_json(const Event& event, Defaults defaults) {
  Encoder encoder(defaults);
  std::visit(
      [&]<typename Kind>(const Kind& held) {
        if constexpr (!std::same_as<Kind, std::monostate>) {
          encoder.object["type"] = Kind::kType;
          list_fields(encoder, held);
        }
      },
      event);
  return std::move(encoder.object);
}

Json fields_to_json(const Fields& fields) {
  Encoder encoder(Defaults::Keep);
  encoder("fields", fields);
  return std::move(encoder.object["fields"]);
}

std::string encode_event(const Event& event) {
  return to_json(event, Defaults::Omit).dump(-1, ' ', false, Json::error_handler_t::replace);
}

Event decode_event(std::string_view text) {
  if (!is_within_limits(text)) throw FormatError("is nested too deeply, or has too many members");
  const Json json = Json::parse(text, nullptr, false);
  if (!json.is_object()) throw FormatError("is not a JSON object");
  std::string type;
  Decoder decoder(json);
  decoder("type", type);
  if (type.empty()) throw FormatError("has no type");
  return decode_as(type, json);
}

}  // namespace scoria::capture
