#include "capture/session.h"

#include <algorithm>
#include <cerrno>

#include "capture/event_json.h"
#include "capture/tables.h"
#include "core/os/process.h"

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
    snapshots_ = std::make_unique<Snapshots>(*writer_);
    writer_->add(Start{SCORIA_VERSION, program_name(), limit_bytes_});
  }
  return writer_->accepts(Tier::Events);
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

template <typename Kind>
uint32_t Session::add_next(Kind& event, uint32_t& count) {
  const std::lock_guard lock(mutex_);
  event.id = ++count;
  writer_->add(std::move(event));
  return count;
}

template <typename Kind>
uint32_t Session::add_once(Kind& event, std::unordered_map<Hash128, uint32_t>& known) {
  const Hash128 key = Hasher().add_string(encode_event(event)).finish();
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = known.emplace(key, static_cast<uint32_t>(known.size() + 1));
  event.id = entry->second;
  if (is_new) writer_->add(std::move(event));
  return entry->second;
}

uint32_t Session::add(PassBegin pass) { return add_next(pass, passes_); }
uint32_t Session::add(Draw draw) { return add_next(draw, draws_); }
uint32_t Session::add(Dispatch dispatch) { return add_next(dispatch, dispatches_); }
uint32_t Session::add(Transfer transfer) { return add_next(transfer, transfers_); }
uint32_t Session::add(State state) { return add_once(state, states_); }
uint32_t Session::add(Binding binding) { return add_once(binding, bindings_); }

uint32_t Session::add_shader(const Hash128& key, FunctionRef<Shader()> describe) {
  const std::lock_guard lock(mutex_);
  if (const auto found = shaders_.find(key); found != shaders_.end()) return found->second;
  Shader shader = describe();
  shader.id = static_cast<uint32_t>(shaders_.size() + 1);
  shaders_.emplace(key, shader.id);
  writer_->add(shader);
  return shader.id;
}

}  // namespace scoria::capture
