#include "capture/writer.h"

#include <cerrno>
#include <charconv>
#include <cstring>
#include <filesystem>

#include "capture/event_json.h"
#include "core/base/log.h"
#include "core/os/host_limits.h"

namespace scoria::capture {
namespace {

constexpr std::string_view kPrefix = "capture-";
constexpr std::string_view kSuffix = ".scoria";
constexpr int kAllTiers = static_cast<int>(Tier::Events) + 1;
// Kept for the notes that say what was given up.
constexpr uint64_t kNoteBytes = 1024;

struct Share {
  uint64_t sixteenths;  // of the limit, that this tier may fill the file to
  const char* loss;
};
constexpr Share kShares[] = {
    {12, "later buffers and textures are listed without their contents"},
    {12, "later draws have counts, but no pixels, shapes or contents of inputs"},
    {14, "later passes and presents have no images"},
    {16, "nothing later is recorded"},
};

ByteSpan bytes_of(const std::string& text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }

bool write_all(const File& file, ByteSpan bytes, uint64_t offset) {
  return file.write_at(offset, std::as_bytes(bytes));
}

uint32_t last_number_in(const std::string& folder) {
  uint32_t last = 0;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    last = std::max(last, capture_number(entry->path().filename().string()));
  }
  return last;
}

}  // namespace

uint32_t capture_number(std::string_view file_name) {
  if (!file_name.starts_with(kPrefix) || !file_name.ends_with(kSuffix)) return 0;
  const char* end = file_name.data() + file_name.size() - kSuffix.size();
  uint32_t number = 0;
  return std::from_chars(file_name.data() + kPrefix.size(), end, number).ptr == end ? number : 0;
}

Writer::Writer(const std::string& folder, uint64_t limit_bytes)
    : limit_bytes_(std::min(limit_bytes, file_size_limit())) {
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);
  uint32_t number = last_number_in(folder);
  do {
    path_ = folder + '/' + std::string(kPrefix) + std::to_string(++number) + std::string(kSuffix);
    file_ = File(path_, File::Mode::Create);
  } while (!file_.is_open() && errno == EEXIST);
  if (file_.is_open() && write_all(file_, make_header(length_), 0)) {
    log_message(LogLevel::Info, "capturing to %s", path_.c_str());
    return;
  }
  log_message(LogLevel::Error, "SCORIA_CAPTURE: cannot write %s: %s", path_.c_str(), std::strerror(errno));
  given_up_ = kAllTiers;
}

void Writer::add(const Event& event) {
  if (!accepts(Tier::Events)) return;
  const Bytes record = make_record(kEventRecord, bytes_of(encode_event(event)));
  const std::lock_guard lock(mutex_);
  append(record, Tier::Events);
}

std::optional<uint32_t> Writer::add_rows(ByteSpan rows, size_t row_bytes, Tier tier, const Hash128& hash) {
  std::unique_lock lock(mutex_);
  if (!data_.contains(hash)) {
    lock.unlock();
    if (!accepts(tier)) return {};
    const Bytes record = make_record(kDataRecord, rows_to_planes(rows, row_bytes));
    lock.lock();
    const auto [entry, is_new] = data_.emplace(hash, static_cast<uint32_t>(data_.size()));
    if (is_new && !append(record, tier)) {
      data_.erase(entry);
      return {};
    }
  }
  return data_[hash];
}

bool Writer::append(ByteSpan record, Tier tier) {
  if (!accepts(tier)) return false;
  const Share& share = kShares[static_cast<int>(tier)];
  if (tier == Tier::Inputs) input_bytes_ += record.size();
  const bool crowds_out = tier == Tier::Inputs && input_bytes_ > limit_bytes_ / 2;
  if (!crowds_out && length_ + record.size() + kNoteBytes <= limit_bytes_ / 16 * share.sixteenths)
    return write_record(record);
  given_up_ = static_cast<int>(tier) + 1;
  const std::string text = std::string("the capture is near its size limit, so ") + share.loss;
  log_message(LogLevel::Warn, "%s; raise SCORIA_CAPTURE_MB (--max-mb), or choose fewer frames or submits",
              text.c_str());
  write_record(make_record(kEventRecord, bytes_of(encode_event(Note{"limit", text}))));
  return false;
}

// The header counts a record only once all of it is there.
bool Writer::write_record(ByteSpan record) {
  const Bytes header = make_header(length_ + record.size());
  if (write_all(file_, record, length_) && write_all(file_, header, 0)) {
    length_ += record.size();
    return true;
  }
  log_message(LogLevel::Error, "SCORIA_CAPTURE: cannot write %s: %s; the capture ends here", path_.c_str(),
              std::strerror(errno));
  given_up_ = kAllTiers;
  return false;
}

}  // namespace scoria::capture
