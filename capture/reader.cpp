#include "capture/reader.h"

#include <algorithm>
#include <string>

#include "capture/event_json.h"

namespace scoria::capture {
namespace {

// The format's limits.
constexpr uint32_t kMaxLayers = 65536;
constexpr uint32_t kMaxSamples = 64;
constexpr uint32_t kMaxRowBytes = 4096;
constexpr size_t kMaxAttachments = 64;

void require(bool valid, const char* what) {
  if (!valid) throw FormatError(what);
}

[[noreturn]] void fail_at(size_t offset, const FormatError& error) {
  throw FormatError("the capture is damaged: the event at byte " + std::to_string(offset) + " " + error.what());
}

void check_box(const Box& box) {
  require(uint64_t{box[0]} + box[2] <= kMaxCoordinate && uint64_t{box[1]} + box[3] <= kMaxCoordinate,
          "has an area out of range");
}

uint32_t row_bytes_of(const std::vector<Column>& columns) {
  uint64_t total = 0;
  for (const Column& column : columns) total += column.bytes;
  require(total <= kMaxRowBytes, "has rows that are too long");
  return static_cast<uint32_t>(total);
}

uint32_t offset_of(const std::vector<Column>& columns, const std::string& name, uint32_t bytes) {
  uint32_t offset = 0;
  for (const Column& column : columns) {
    if (column.name == name && column.bytes == bytes) return offset;
    offset += column.bytes;
  }
  throw FormatError("lacks a column");
}

FragmentLayout fragment_layout_of(const PassBegin& pass) {
  const auto at = [&](const std::string& name, uint32_t bytes) {
    return offset_of(pass.fragment_columns, name, bytes);
  };
  FragmentLayout layout{row_bytes_of(pass.fragment_columns),
                        at("x", 2),
                        at("y", 2),
                        at("layer", 2),
                        at("sample", 1),
                        at("fate", 1),
                        at("flags", 1),
                        at("instance", 4),
                        at("primitive", 4),
                        at("depth", 4)};
  for (const Attachment& attachment : pass.attachments) {
    FragmentLayout::Target& target = layout.attachments.emplace_back();
    if (attachment.slot.starts_with("color")) target.output = at(attachment.slot + ".output", 16);
    target.after = at(attachment.slot + ".after", find_format(attachment.before.format)->texel_bytes);
  }
  return layout;
}

ShapeLayout shape_layout_of(const PassBegin& pass) {
  const auto at = [&](const std::string& name, uint32_t bytes) { return offset_of(pass.shape_columns, name, bytes); };
  return {row_bytes_of(pass.shape_columns), at("flags", 1), at("corners", 1), at("layer", 2), at("points", 24)};
}

}  // namespace

const FormatInfo* find_format(std::string_view name) {
  const auto formats = all_formats();
  const auto found = std::ranges::find_if(formats, [&](const FormatInfo& format) { return format.name == name; });
  if (found == formats.end()) return nullptr;
  const bool has_texels = found->kind == FormatKind::Plain || found->kind == FormatKind::PackedFloat ||
                          found->kind == FormatKind::SharedExponent;
  return has_texels ? &*found : nullptr;
}

// Checks each event against those before it, and files it under its pass.
class Capture::Checker {
 public:
  explicit Checker(Capture& capture) : capture_(capture) {}

  void check(const Event& event) {
    event_ = &event;
    std::visit(*this, event);
  }

  void operator()(const auto& /*refers_to_nothing*/) {}

  void operator()(const Shader& shader) {
    capture_.shaders_.push_back(&shader);
    require(shader.id == capture_.shaders_.size(), "is out of order");
    count_rows(shader.spirv, sizeof(uint32_t));
  }

  void operator()(const Content& content) {
    capture_.contents_.push_back(&content);
    require(content.id == capture_.contents_.size(), "is out of order");
    if (content.is_image()) check_image(content.image);
    require(content.words.empty() ||
                count_rows(content.words, sizeof(uint32_t)) == content.size / 4 + (content.size % 4 != 0 ? 1 : 0),
            "has a buffer with the wrong number of words");
  }

  void operator()(const Binding& binding) {
    capture_.bindings_.push_back(&binding);
    require(binding.id == capture_.bindings_.size(), "is out of order");
    for (const Element& element : binding.elements) {
      for (const uint32_t id : element.contents)
        require(id - 1 < capture_.contents_.size(), "names a content that is not there");
    }
  }

  void operator()(const Transfer& transfer) {
    capture_.transfers_.push_back(&transfer);
    require(transfer.id == capture_.transfers_.size(), "is out of order");
    check_traffic(transfer.traffic);
  }

  void operator()(const State& state) {
    capture_.states_.push_back(&state);
    require(state.id == capture_.states_.size(), "is out of order");
  }

  void operator()(const PassBegin& pass) {
    require(pass.id == capture_.passes_.size() + 1, "is out of order");
    require(pass.layers <= kMaxLayers && pass.attachments.size() <= kMaxAttachments, "is past a limit");
    check_box(pass.area);
    for (const Attachment& attachment : pass.attachments) {
      check_image(attachment.before);
      require(attachment.before.area == pass.area && attachment.before.layers == pass.layers,
              "has an attachment of another size");
    }
    capture_.passes_.push_back({&pass, nullptr, {}, fragment_layout_of(pass), shape_layout_of(pass)});
  }

  void operator()(const Draw& draw) {
    Pass& pass = open_pass(draw.pass);
    capture_.draws_.push_back(&draw);
    require(draw.id == capture_.draws_.size(), "is out of order");
    check_traffic(draw.traffic);
    require(draw.state - 1 < capture_.states_.size(), "names a state that is not there");
    check_shaders(draw.shaders);
    check_box(draw.bounds);
    count_rows(draw.fragments, pass.fragments.row_bytes);
    count_rows(draw.shapes, pass.shapes.row_bytes);
    pass.steps.push_back(event_);
  }

  void operator()(const Clear& clear) {
    Pass& pass = open_pass(clear.pass);
    require(clear.attachment < pass.begin->attachments.size(), "names an attachment that is not there");
    const FormatInfo& format = *find_format(pass.begin->attachments[clear.attachment].before.format);
    require(clear.texel.size() == format.texel_bytes && std::ranges::max(clear.texel) <= UINT8_MAX, "has a bad texel");
    check_box(clear.area);
    pass.steps.push_back(event_);
  }

  void operator()(const PassEnd& end) {
    Pass& pass = open_pass(end.pass);
    require(end.after.size() == pass.begin->attachments.size(), "has the wrong number of images");
    for (size_t i = 0; i < end.after.size(); ++i) {
      const Image& before = pass.begin->attachments[i].before;
      const Image& after = end.after[i];
      require(after.format == before.format && after.area == before.area && after.layers == before.layers &&
                  after.samples == before.samples,
              "has an image unlike its attachment");
      check_image(after);
    }
    check_traffic(end.traffic);
    pass.end = &end;
  }

  void operator()(const Dispatch& dispatch) {
    capture_.dispatches_.push_back(&dispatch);
    require(dispatch.id == capture_.dispatches_.size(), "is out of order");
    check_shaders(dispatch.shaders);
    check_traffic(dispatch.traffic);
  }

  void operator()(const Present& present) { check_image(present.image); }

 private:
  Pass& open_pass(uint32_t id) {
    require(id - 1 < capture_.passes_.size() && capture_.passes_[id - 1].end == nullptr, "is outside its pass");
    return capture_.passes_[id - 1];
  }

  void check_shaders(const std::vector<uint32_t>& ids) const {
    for (const uint32_t id : ids) require(id - 1 < capture_.shaders_.size(), "names a shader that is not there");
  }

  void check_traffic(const Traffic& traffic) const {
    for (const std::vector<uint32_t>* ids : {&traffic.reads, &traffic.writes}) {
      for (const uint32_t id : *ids) require(id - 1 < capture_.bindings_.size(), "names a binding that is not there");
    }
  }

  uint64_t count_rows(const Table& table, uint32_t row_bytes) const {
    uint64_t rows = 0;
    for (const uint32_t number : table) {
      require(number < capture_.data_.size(), "names data that is not there");
      require(capture_.data_[number].size % row_bytes == 0, "names data that is not whole rows");
      rows += capture_.data_[number].size / row_bytes;
    }
    return rows;
  }

  void check_image(const Image& image) const {
    const FormatInfo* format = find_format(image.format);
    require(format != nullptr, "has an image of an unknown format");
    check_box(image.area);
    require(image.layers <= kMaxLayers && image.samples - 1 < kMaxSamples, "has an image past a limit");
    const uint64_t texels = uint64_t{image.area[2]} * image.area[3] * image.layers * image.samples;
    require(image.texels.empty() || count_rows(image.texels, format->texel_bytes) == texels,
            "has an image with the wrong number of texels");
  }

  Capture& capture_;
  const Event* event_ = nullptr;
};

Capture::Capture(ByteSpan file) {
  std::vector<size_t> offsets;
  for (const Record& record : split_records(file)) {
    if (record.kind == kDataRecord) data_.push_back(record);
    if (record.kind != kEventRecord) continue;
    const Bytes text = unpack(record);
    try {
      events_.push_back(decode_event({reinterpret_cast<const char*>(text.data()), text.size()}));
    } catch (const FormatError& error) {
      fail_at(record.offset, error);
    }
    offsets.push_back(record.offset);
  }
  if (events_.empty() || !std::holds_alternative<Start>(events_.front())) {
    throw FormatError("the capture is damaged: it does not open with a start event");
  }
  Checker checker(*this);
  for (size_t i = 0; i < events_.size(); ++i) {
    if (auto* dispatch = std::get_if<Dispatch>(&events_[i]); dispatch != nullptr && dispatch->id == 0) {
      dispatch->id = static_cast<uint32_t>(dispatches_.size() + 1);
    }
    try {
      checker.check(events_[i]);
    } catch (const FormatError& error) {
      fail_at(offsets[i], error);
    }
  }
}

Bytes Capture::read_table(const Table& table, uint32_t row_bytes) const {
  Bytes bytes;
  for (const uint32_t number : table) {
    const Bytes rows = planes_to_rows(unpack(data_[number]), row_bytes);
    bytes.insert(bytes.end(), rows.begin(), rows.end());
  }
  return bytes;
}

Bytes Capture::read(const Content& content) const {
  if (content.is_image()) return read_table(content.image.texels, find_format(content.image.format)->texel_bytes);
  Bytes bytes = read_table(content.words, sizeof(uint32_t));
  bytes.resize(std::min<uint64_t>(bytes.size(), content.size));
  return bytes;
}

void Capture::for_each_row(const Table& table, uint32_t row_bytes, FunctionRef<void(const uint8_t* row)> visit) const {
  for (const uint32_t number : table) {
    const Bytes rows = planes_to_rows(unpack(data_[number]), row_bytes);
    for (size_t offset = 0; offset < rows.size(); offset += row_bytes) visit(rows.data() + offset);
  }
}

Bytes Capture::read_pixel(const Image& image, uint32_t x, uint32_t y, uint32_t layer) const {
  const Box& area = image.area;
  if (!contains(area, x, y) || layer >= image.layers) return {};
  const uint32_t texel_bytes = find_format(image.format)->texel_bytes;
  const size_t wanted = size_t{image.samples} * texel_bytes;
  uint64_t skip = ((uint64_t{layer} * area[3] + (y - area[1])) * area[2] + (x - area[0])) * wanted;
  Bytes texels;
  for (const uint32_t number : image.texels) {
    if (texels.size() == wanted) break;
    if (skip >= data_[number].size) {
      skip -= data_[number].size;
      continue;
    }
    const Bytes rows = planes_to_rows(unpack(data_[number]), texel_bytes);
    const ByteSpan part = ByteSpan(rows).subspan(skip, std::min<size_t>(wanted - texels.size(), rows.size() - skip));
    texels.insert(texels.end(), part.begin(), part.end());
    skip = 0;
  }
  return texels;
}

}  // namespace scoria::capture
