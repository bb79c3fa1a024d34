
#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>

#include "tests/fuzz/targets.h"
#include "tools/exit_code.h"
#include "tools/files.h"
#include "tools/inspect/pixel_history.h"
#include "tools/report/report.h"

namespace scoria::fuzz {
namespace {

constexpr size_t kMaxPixels = 4;

// A fuzzer cannot get changes through deflate and checksums, so they are added here.
Bytes file_of(Input input) {
  std::string_view rest(reinterpret_cast<const char*>(input.data()), input.size());
  if (!rest.starts_with(kRecordMark)) return {input.begin(), input.end()};
  Bytes file(capture::kHeaderBytes);
  while (!rest.empty()) {
    rest.remove_prefix(kRecordMark.size());
    const std::string_view payload = rest.substr(0, rest.find(kRecordMark));
    const Bytes record = capture::make_record(payload.starts_with('{') ? capture::kEventRecord : capture::kDataRecord,
                                              {reinterpret_cast<const uint8_t*>(payload.data()), payload.size()});
    file.insert(file.end(), record.begin(), record.end());
    rest.remove_prefix(payload.size());
  }
  std::ranges::copy(capture::make_header(file.size()), file.begin());
  return file;
}

std::string path_holding(const Bytes& bytes) {
  static const tools::TemporaryFolder folder;
  const std::string path = (folder.path() / "capture").string();
  tools::write_file(path, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  return path;
}

std::vector<tools::PixelQuery> drawn_pixels(const capture::Capture& capture) {
  std::vector<tools::PixelQuery> pixels = {{}};
  for (const capture::Event& event : capture.events()) {
    const auto* draw = std::get_if<capture::Draw>(&event);
    if (draw == nullptr || pixels.size() == kMaxPixels) continue;
    pixels.push_back({draw->bounds[0] + draw->bounds[2] / 2, draw->bounds[1] + draw->bounds[3] / 2, draw->id / 3 % 2});
  }
  return pixels;
}

// What `scoria report` and `scoria pixel` do.
void inspect(const tools::CaptureFile& file) {
  tools::describe_size(file);
  const tools::Diagnoses diagnoses = tools::diagnose_all(*file);
  const std::string page = tools::make_report(file, diagnoses, {.replays = false}).html;
  const size_t summary = page.find("<noscript>");
  expect(page.find("<script", summary) > page.find("</noscript>", summary), "a capture put a script in its report");
  for (const tools::PixelQuery& pixel : drawn_pixels(*file)) {
    const tools::Json history = tools::pixel_history(*file, pixel);
    tools::print_pixel_history(history);
  }
}

}  // namespace

bool try_capture(Input input) {
  try {
    inspect(tools::CaptureFile(path_holding(file_of(input))));
    return true;
  } catch (const tools::Failure& failure) {
    expect(failure.code() == tools::kBadFile, failure.what());
  } catch (const capture::FormatError&) {  // NOLINT(bugprone-empty-catch): data records are checked as they are read
  }
  return false;
}

void mutate_capture(Bytes& capture, Random& random) {
  constexpr std::string_view kNumbers[] = {"0",          "1",   "2",    "3",       "4",       "16",
                                           "64",         "255", "4096", "65535",   "65536",   "2147483648",
                                           "4294967295", "-1",  "1e39", "\"nan\"", "\"inf\"", "18446744073709551615"};
  std::vector<size_t> starts;
  for (size_t i = 1; i < capture.size(); ++i) {
    const bool follows_syntax = capture[i - 1] == ':' || capture[i - 1] == ',' || capture[i - 1] == '[';
    if (follows_syntax && std::isdigit(capture[i]) != 0) starts.push_back(i);
  }
  if (starts.empty()) return;
  const auto first = capture.begin() + starts[random() % starts.size()];
  const auto end = std::find_if(first, capture.end(), [](uint8_t c) { return std::isdigit(c) == 0 && c != '.'; });
  const std::string_view number = kNumbers[random() % std::size(kNumbers)];
  capture.insert(capture.erase(first, end), number.begin(), number.end());
}

}  // namespace scoria::fuzz
