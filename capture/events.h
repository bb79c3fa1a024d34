// What a capture says happened. The recorder writes these and the reader gives them back; docs/capture-format.md
// describes each field. A field that a file lacks has the value that it has here.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace scoria::capture {

// A named value that is meant for people. Names and enumerants are Vulkan's, without their prefixes.
struct Field {
  using Value = std::variant<bool, int64_t, float, std::string>;

  std::string name;
  Value value;
};
using Fields = std::vector<Field>;

struct Group {
  std::string name;
  Fields fields;
};
using Groups = std::vector<Group>;

inline constexpr size_t kMaxNameBytes = 1024;

using Box = std::array<uint32_t, 4>;  // x, y, width and height, in pixels
using Interval = std::array<float, 2>;

struct Column {
  std::string name;
  uint32_t bytes = 0;
};

// The numbers of data records. Together they hold the rows of one table.
using Table = std::vector<uint32_t>;

// Its table has a row for each sample of `area`: by layer, then y, then x, then sample.
struct Image {
  std::string format;
  Box area{};
  uint32_t layers = 0;
  uint32_t samples = 0;
  Table texels;  // empty if it was left out
};

// Where in the program's work something happened.
struct Origin {
  uint64_t frame = 0;
  uint64_t submit = 0;
  std::vector<std::string> labels;  // outermost first
};

struct Start {
  static constexpr const char* kType = "start";
  std::string driver_version;
  std::string program;
  uint64_t limit_bytes = 0;
};

struct Constant {
  uint32_t id = 0;
  std::vector<uint32_t> bytes;
};

struct Shader {
  static constexpr const char* kType = "shader";
  uint32_t id = 0;
  std::string stage;
  std::string hash;
  std::string file;
  std::string source;
  Table spirv;  // a word to a row
  std::string entry_point;
  std::vector<Constant> constants;
  uint32_t subgroup_size = 0;
  bool view_index_is_device_index = false;
  bool uses_heaps = false;
};

// Part of a buffer, or some slices of one level of an image, at one time.
struct Content {
  static constexpr const char* kType = "content";
  uint32_t id = 0;
  std::string hash;
  uint64_t size = 0;  // of a buffer
  Table words;        // empty if it was left out
  Image image;        // no format: it is a buffer

  bool is_image() const { return !image.format.empty(); }
};

// One descriptor, or the one resource of another role.
struct Element {
  uint32_t index = 0;
  std::string name;
  std::string absence;             // why it has no contents, if it should
  std::vector<uint32_t> contents;  // one, or one for each level
  uint64_t offset = 0;             // of a buffer's content within what is bound, or its device address
  Fields view;
  Fields sampler;
  std::string written_by;  // such as "pass 3"
};

struct Binding {
  static constexpr const char* kType = "binding";
  uint32_t id = 0;
  std::string role;
  uint32_t set = 0;
  uint32_t binding = 0;
  std::vector<Element> elements;
};

// Ids of bindings, as they were before and after a command.
struct Traffic {
  std::vector<uint32_t> reads;
  std::vector<uint32_t> writes;
};

struct State {
  static constexpr const char* kType = "state";
  uint32_t id = 0;
  Groups groups;
};

struct Attachment {
  std::string slot;  // "color0" and so on, "depth" or "stencil"
  std::string name;
  std::string load;
  std::string store;
  std::vector<float> clear;  // if that is the load operation
  Image before;              // after the load operation
  std::string written_by;
};

struct PassBegin {
  static constexpr const char* kType = "pass";
  uint32_t id = 0;
  Origin origin;
  Box area{};
  uint32_t layers = 0;
  uint32_t view_mask = 0;
  std::vector<Attachment> attachments;
  std::vector<Column> fragment_columns;
  std::vector<Column> shape_columns;
};

// The values of a fragment's `fate` column.
enum class Fate : uint8_t { Written, FailedBounds, FailedStencil, FailedDepth, Discarded, Masked, Count };
// The bits of its `flags` column.
inline constexpr uint8_t kFrontFacing = 1;
inline constexpr uint8_t kShaded = 2;
// The bit of a shape's `flags` column.
inline constexpr uint8_t kCulled = 1;

// The funnel of one draw. A count whose name extends that of another is a part of it.
struct Counts {
  uint64_t indices = 0;
  uint64_t primitives = 0;
  uint64_t clipped = 0;
  uint64_t clipped_not_finite = 0;
  uint64_t clipped_zero = 0;
  uint64_t clipped_behind = 0;
  uint64_t clipped_near = 0;
  uint64_t clipped_far = 0;
  uint64_t clipped_sides = 0;
  uint64_t clipped_distance = 0;
  uint64_t clipped_layer = 0;
  uint64_t culled = 0;
  uint64_t culled_front = 0;
  uint64_t no_coverage = 0;
  uint64_t no_coverage_degenerate = 0;
  uint64_t no_coverage_scissor = 0;
  uint64_t rasterized = 0;

  uint64_t fragments = 0;  // from here on, in samples
  uint64_t failed_bounds = 0;
  uint64_t failed_stencil = 0;
  uint64_t failed_depth = 0;
  uint64_t discarded = 0;
  uint64_t masked = 0;
  uint64_t written = 0;
  uint64_t written_transparent = 0;
  uint64_t written_nan = 0;
  uint64_t changed_color = 0;
  uint64_t changed_depth = 0;
  uint64_t changed_stencil = 0;
};

struct CountField {
  const char* name;
  uint64_t Counts::* member;
};
extern const std::array<CountField, sizeof(Counts) / sizeof(uint64_t)> kCountFields;

// Some of a draw's triangles on the screen.
struct Facing {
  float area = 0;       // in pixels
  float inverse_w = 0;  // its mean over that area
};

// What a diagnosis needs beyond the counts.
struct Evidence {
  Facing kept;
  Facing culled;
  Interval failed_depth{};
  Interval stored_depth{};
  Interval stored_stencil{};
  std::vector<std::array<float, 4>> first_positions;  // of one primitive, in clip space
  std::array<uint32_t, 3> first_nan{};                // x, y and layer
};

struct Draw {
  static constexpr const char* kType = "draw";
  uint32_t id = 0;
  uint32_t pass = 0;
  uint32_t state = 0;
  std::string command;
  std::string place;  // as the checks name it
  std::string pipeline;
  std::vector<std::string> labels;
  std::vector<uint32_t> shaders;
  Fields parameters;
  std::vector<uint32_t> push_constants;
  bool skipped = false;  // by conditional rendering
  uint64_t time_ns = 0;
  Counts counts;
  Evidence evidence;
  uint32_t outputs = 0;   // bit index * 4 + channel: the shader writes that channel of that colour attachment
  Box bounds{};           // of its fragments
  bool left_out = false;  // the size limit left its tables out
  Table fragments;
  Table shapes;
  Traffic traffic;
  bool has_effects = false;  // it may write memory, or count for a query
  std::string digest;        // of its fragments
};

struct Clear {
  static constexpr const char* kType = "clear";
  uint32_t pass = 0;
  uint32_t attachment = 0;  // its place in the pass's list
  std::vector<std::string> labels;
  Box area{};
  std::vector<uint32_t> layers;
  std::vector<uint32_t> texel;  // its bytes
};

struct PassEnd {
  static constexpr const char* kType = "pass_end";
  uint32_t pass = 0;
  std::vector<Image> after;  // by attachment
  Traffic traffic;           // its resolves
};

struct Dispatch {
  static constexpr const char* kType = "dispatch";
  Origin origin;
  std::string command;
  std::string place;
  std::string pipeline;
  std::vector<uint32_t> shaders;
  Fields parameters;
  uint64_t time_ns = 0;
  uint32_t id = 0;  // where a file has none, the reader counts
  std::vector<uint32_t> push_constants;
  Traffic traffic;
};

// One region of a copy, blit, resolve, clear, fill or update.
struct Transfer {
  static constexpr const char* kType = "transfer";
  uint32_t id = 0;
  Origin origin;
  std::string kind;
  Traffic traffic;
};

struct Present {
  static constexpr const char* kType = "present";
  uint64_t frame = 0;
  Image image;
};

// Something that the reader of a report should know: the size limit was reached, or the device was lost.
struct Note {
  static constexpr const char* kType = "note";
  std::string kind;
  std::string text;
};

// The first alternative stands for an event of a later release.
using Event = std::variant<std::monostate, Start, Shader, State, PassBegin, Draw, Clear, PassEnd, Dispatch, Present,
                           Note, Content, Binding, Transfer>;

}  // namespace scoria::capture
