#include "capture/session.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "capture/event_json.h"
#include "core/format/format.h"
#include "core/tasks/scheduler.h"

namespace scoria::capture {
namespace {

constexpr NumberRange kEverything{1, UINT64_MAX};
constexpr NumberRange kFirstFrames{1, 3};

bool holds(const NumberRange& range, uint64_t number) { return number >= range.first && number <= range.last; }

}  // namespace

Session* Session::get() {
  // Never destroyed: queues may still run while the process exits, and the file needs no closing.
  static Session* const session = settings().capture_directory.empty() ? nullptr : new Session(settings());
  return session;
}

Session::Session(const Settings& settings)
    : folder_(settings.capture_directory),
      limit_bytes_(uint64_t{settings.capture_megabytes} << 20),
      frames_(settings.capture_frames),
      submits_(settings.capture_submits) {
  if (frames_.first == 0) frames_ = submits_.first == 0 ? kFirstFrames : kEverything;
  if (submits_.first == 0) submits_ = kEverything;
}

// Returns whether the current frame and submit are wanted, and there is room for them.
bool Session::open_writer() {
  if (!holds(frames_, frame_) || !holds(submits_, std::max<uint64_t>(submit_, 1))) return false;
  if (!writer_) {
    writer_ = std::make_unique<Writer>(folder_, limit_bytes_);
    writer_->add(Start{SCORIA_VERSION, program_invocation_short_name, limit_bytes_});
  }
  return writer_->accepts(Content::Events);
}

std::optional<Origin> Session::begin_submit() {
  const std::lock_guard lock(mutex_);
  ++submit_;
  if (!open_writer()) return {};
  return Origin{frame_, submit_};
}

void Session::present(const Surface& surface) {
  std::unique_lock lock(mutex_);
  const bool wanted = open_writer();
  const uint64_t frame = frame_++;
  lock.unlock();
  if (wanted) writer_->add(Present{frame, add_image(*writer_, surface, {0, 0, surface.width, surface.height}, 1, 1)});
}

uint32_t Session::add(PassBegin pass) {
  const std::lock_guard lock(mutex_);
  pass.id = ++passes_;
  writer_->add(std::move(pass));
  return passes_;
}

uint32_t Session::add(Draw draw) {
  const std::lock_guard lock(mutex_);
  draw.id = ++draws_;
  writer_->add(std::move(draw));
  return draws_;
}

uint32_t Session::add(State state) {
  const Hash128 key = Hasher().add_string(encode_event(state)).finish();
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = states_.emplace(key, static_cast<uint32_t>(states_.size() + 1));
  state.id = entry->second;
  if (is_new) writer_->add(std::move(state));
  return entry->second;
}

uint32_t Session::add_shader(const Hash128& key, FunctionRef<Shader()> describe) {
  const std::lock_guard lock(mutex_);
  if (const auto found = shaders_.find(key); found != shaders_.end()) return found->second;
  Shader shader = describe();
  shader.id = static_cast<uint32_t>(shaders_.size() + 1);
  shaders_.emplace(key, shader.id);
  writer_->add(shader);
  return shader.id;
}

Image add_image(Writer& writer, const Surface& surface, const Box& area, uint32_t layers, uint32_t samples) {
  Image image{format_info(surface.format).name, area, layers, samples};
  const size_t line_bytes = size_t{area[2]} * samples * surface.texel_bytes;
  if (line_bytes == 0 || !writer.accepts(Content::Images)) return image;
  const uint64_t lines = uint64_t{area[3]} * layers;
  const uint64_t chunk_lines = std::max<size_t>(kChunkBytes / line_bytes, 1);
  std::vector<std::optional<uint32_t>> chunks((lines + chunk_lines - 1) / chunk_lines);
  parallel_for(static_cast<uint32_t>(chunks.size()), [&](uint32_t chunk, uint32_t) {
    if (!writer.accepts(Content::Images)) return;
    const uint64_t first = chunk * chunk_lines;
    Bytes rows(std::min(chunk_lines, lines - first) * line_bytes);
    uint8_t* to = rows.data();
    for (uint64_t line = first; to != rows.data() + rows.size(); ++line) {
      const auto y = static_cast<uint32_t>(area[1] + line % area[3]);
      const auto layer = static_cast<uint32_t>(line / area[3]);
      for (uint32_t x = area[0]; x < area[0] + area[2]; ++x) {
        for (uint32_t sample = 0; sample < samples; ++sample, to += surface.texel_bytes) {
          std::memcpy(to, surface.texel(x, y, layer, std::min(sample, surface.samples - 1)), surface.texel_bytes);
        }
      }
    }
    chunks[chunk] = writer.add_rows(rows, surface.texel_bytes, Content::Images);
  });
  if (!std::ranges::all_of(chunks, [](const auto& chunk) { return chunk.has_value(); })) return image;
  for (const std::optional<uint32_t>& chunk : chunks) image.texels.push_back(*chunk);
  return image;
}

}  // namespace scoria::capture
