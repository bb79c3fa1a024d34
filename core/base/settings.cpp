#include "core/base/settings.h"

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <cstdlib>

#include "core/base/printable.h"
#include "core/os/process.h"

namespace scoria {
namespace {

constexpr uint32_t kMaxThreads = 256;
constexpr uint32_t kMaxCaptureMegabytes = 65536;
constexpr uint32_t kMaxMemoryMegabytes = 1048576;

bool parse_count(std::string_view text, uint32_t most, uint32_t& result) {
  uint32_t count = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc{} || stop != text.data() + text.size() || count < 1 || count > most) return false;
  result = count;
  return true;
}

bool parse_threads(std::string_view text, Settings& settings) {
  return parse_count(text, kMaxThreads, settings.threads);
}

bool parse_memory(std::string_view text, Settings& settings) {
  return parse_count(text, kMaxMemoryMegabytes, settings.memory_megabytes);
}

bool parse_decoded(std::string_view text, Settings& settings) {
  uint32_t megabytes = 0;
  if (text != "0" && !parse_count(text, kMaxMemoryMegabytes, megabytes)) return false;
  settings.decoded_megabytes = megabytes;
  return true;
}

bool parse_conformance_version(std::string_view text, Settings& settings) {
  std::array<uint8_t, 4> version{};
  const char* place = text.data();
  for (uint8_t& part : version) {
    const auto [stop, error] = std::from_chars(place, text.data() + text.size(), part);
    if (error != std::errc{}) return false;
    if (stop == text.data() + text.size()) {
      settings.conformance_version = version;
      return true;
    }
    if (*stop != '.') return false;
    place = stop + 1;
  }
  return false;
}

bool parse_real(std::string_view text, double least, double most, double& result) {
  double number = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || stop != text.data() + text.size() || !(number >= least && number <= most)) return false;
  result = number;
  return true;
}

bool parse_refresh_rate(std::string_view text, Settings& settings) {
  constexpr double kMaxHertz = 1000;
  double hertz = 0;
  if (text != "auto" && text != "off" && !parse_real(text, 1, kMaxHertz, hertz)) return false;
  settings.refresh_rate = text == "auto" ? std::nullopt : std::optional(hertz);
  return true;
}

bool parse_usage(std::string_view text, Settings& settings) {
  settings.usage_file = text == "off" ? "" : text;
  return true;
}

bool parse_isa(std::string_view text, Settings& settings) {
  for (const Isa isa : kIsas) {
    if (text == isa_name(isa)) settings.isa_cap = isa;
  }
  return std::ranges::find(kIsaNames, text) != std::end(kIsaNames);
}

bool parse_cache(std::string_view text, Settings& settings) {
  settings.cache_directory = text == "off" ? "" : text;
  return true;
}

bool parse_log(std::string_view text, Settings& settings) {
  for (const LogLevel level : {LogLevel::Error, LogLevel::Warn, LogLevel::Info, LogLevel::Debug}) {
    if (text != log_level_name(level)) continue;
    settings.log_level = level;
    return true;
  }
  return false;
}

bool parse_dump(std::string_view text, Settings& settings) {
  settings.dump_directory = text == "off" ? "" : text;
  return true;
}

bool parse_compile(std::string_view text, Settings& settings) {
  if (text != "hot" && text != "always" && text != "never") return false;
  settings.compile_policy = text == "hot"      ? CompilePolicy::WhenHot
                            : text == "always" ? CompilePolicy::Always
                                               : CompilePolicy::Never;
  return true;
}

bool parse_trace(std::string_view text, Settings& settings) {
  settings.trace_file = text == "off" ? "" : text;
  return true;
}

bool parse_perf_map(std::string_view text, Settings& settings) {
  if (text != "on" && text != "off") return false;
  settings.perf_map = text == "on";
  return true;
}

bool parse_capture(std::string_view text, Settings& settings) {
  settings.capture_directory = text == "off" ? "" : text;
  return true;
}

bool parse_capture_frames(std::string_view text, Settings& settings) {
  return parse_number_range(text, settings.capture_frames);
}

bool parse_capture_submits(std::string_view text, Settings& settings) {
  return parse_number_range(text, settings.capture_submits);
}

bool parse_capture_size(std::string_view text, Settings& settings) {
  return parse_count(text, kMaxCaptureMegabytes, settings.capture_megabytes);
}

bool parse_subgroup_size(std::string_view text, Settings& settings) {
  for (uint32_t size = kMinSubgroupSize; size <= kMaxSubgroupSize; size *= 2) {
    if (text != std::to_string(size)) continue;
    settings.subgroup_size = size;
    return true;
  }
  return false;
}

template <bool Settings::* kMember>
bool parse_switch(std::string_view text, Settings& settings) {
  if (text != "1" && text != "on" && text != "0" && text != "off") return false;
  settings.*kMember = text == "1" || text == "on";
  return true;
}

bool parse_suppressions(std::string_view text, Settings& settings) {
  settings.suppressions_file = text == "off" ? "" : text;
  return true;
}

bool parse_findings(std::string_view text, Settings& settings) {
  settings.findings_file = text == "off" ? "" : text;
  return true;
}

bool parse_timeout(std::string_view text, Settings& settings) {
  constexpr double kMaxSeconds = 1e6;
  return parse_real(text == "off" ? "0" : text, 0, kMaxSeconds, settings.timeout_seconds);
}

constexpr SettingInfo kSettings[] = {
    {"SCORIA_THREADS", "a number from 1 to 256", "what CPU affinity and the cgroup quota allow",
     "Threads that render. It may exceed the number of cores.", parse_threads},
    {"SCORIA_MEMORY_MB", "a number from 1 to 1048576", "three quarters of physical memory or of the cgroup's limit",
     "The size of the device's heap, in MiB.", parse_memory},
    {"SCORIA_DECODED_MB", "a number from 0 to 1048576", "an eighth of physical memory or of the cgroup's limit",
     "The most that the decoded texels of compressed images may take, in MiB.", parse_decoded},
    {"SCORIA_CONFORMANCE_VERSION", "up to four numbers below 256, such as 1.4.0.0", "0.0.0.0",
     "The conformanceVersion to report, for programs that hide a driver without one. It certifies nothing.",
     parse_conformance_version},
    {"SCORIA_REFRESH_RATE", "auto, off or hertz from 1 to 1000", "auto: a desktop's own rate, and off elsewhere",
     "The most frames that a FIFO swapchain presents in a second.", parse_refresh_rate},
    {"SCORIA_ISA", kIsaChoices, "the best that the CPU has",
     "The highest instruction set to use. One of another architecture has no effect.", parse_isa},
    {"SCORIA_SUBGROUP_SIZE", "4, 8, 16, 32 or 64", "16, and a shader may require any of the others",
     "The device's only subgroup size, to stand in for a GPU's.", parse_subgroup_size},
    {"SCORIA_CACHE", "a folder, or off",
     "$XDG_CACHE_HOME/scoria/code, else ~/.cache/scoria/code; on Windows, under %LOCALAPPDATA%",
     "Where compiled shaders are kept between runs.", parse_cache},
    {"SCORIA_TRUST_CACHE", "1, on, 0 or off", "off",
     "Runs cached code even from files that other users may have written, as on a mount that keeps no owners.",
     parse_switch<&Settings::trust_cache>},
    {"SCORIA_COMPILE", "hot, always or never", "hot",
     "When shaders become machine code; until then they are interpreted, to the same bits.", parse_compile},
    {"SCORIA_LOG", "error, warn, info or debug", "warn", "Which messages go to standard error.", parse_log},
    {"SCORIA_DUMP", "a folder, or off", "off",
     "Where each shader's IR, and each compiled routine's LLVM IR and assembly, are written.", parse_dump},
    {"SCORIA_PERF_MAP", "on or off", "off", "Names generated code for perf, in /tmp/perf-PID.map.", parse_perf_map},
    {"SCORIA_DETERMINISTIC", "1, on, 0 or off", "off",
     "Runs work with side effects in a fixed order, so that atomics and racing stores give the same bits.",
     parse_switch<&Settings::deterministic>},
    {"SCORIA_CHECK", "1, on, 0 or off", "off",
     "Checks what shaders and draws do as they run, and prints what debugPrintfEXT says.",
     parse_switch<&Settings::check>},
    {"SCORIA_TIMEOUT", "seconds up to 1000000, or off", "off", "A submit that runs for longer loses the device.",
     parse_timeout},
    {"SCORIA_FINDINGS", "a file, or off", "off", "Where findings and timeouts are appended, as lines of JSON.",
     parse_findings},
    {"SCORIA_SUPPRESSIONS", "a file, or off", "off", "A file that lists the findings not to report.",
     parse_suppressions},
    {"SCORIA_USAGE", "a file, or off", "off",
     "A file that exists, to which a line is appended for each instance, device and refused device.", parse_usage},
    {"SCORIA_TRACE", "a file, or off", "off", "Where a trace for Perfetto is written; %p stands for the process id.",
     parse_trace},
    {"SCORIA_CAPTURE", "a folder, or off", "off", "Where each process leaves a capture of what it draws.",
     parse_capture},
    {"SCORIA_CAPTURE_FRAMES", "N, N-M, N- or all, counted from 1", "1-3, or all if submits are chosen",
     "The frames to capture. A present ends a frame.", parse_capture_frames},
    {"SCORIA_CAPTURE_SUBMITS", "N, N-M, N- or all, counted from 1", "all",
     "The submits to capture, counting those that have command buffers.", parse_capture_submits},
    {"SCORIA_CAPTURE_MB", "a number from 1 to 65536", "512", "The most that one capture may take, in MiB.",
     parse_capture_size},
};

[[gnu::format(printf, 1, 2)]] void complain_of_setting(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_error_line("error", format, arguments);
  va_end(arguments);
}

}  // namespace

bool parse_number_range(std::string_view text, NumberRange& range) {
  const auto parse = [](std::string_view digits, uint64_t& number) {
    const auto [stop, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    return error == std::errc{} && stop == digits.data() + digits.size() && number != 0;
  };
  NumberRange parsed{1, UINT64_MAX};
  if (text != "all") {
    const size_t dash = text.find('-');
    const std::string_view last = dash == std::string_view::npos ? text : text.substr(dash + 1);
    if (!parse(text.substr(0, dash), parsed.first)) return false;
    if (!last.empty() && (!parse(last, parsed.last) || parsed.last < parsed.first)) return false;
  }
  range = parsed;
  return true;
}

std::span<const SettingInfo> setting_table() { return kSettings; }

Settings parse_settings(FunctionRef<const char*(const char* name)> lookup,
                        FunctionRef<void(const std::string& line)> complain) {
  Settings result;
  result.cache_directory = default_cache_folder(lookup);
  for (const SettingInfo& setting : kSettings) {
    const char* text = lookup(setting.name);
    if (!text || !*text || setting.parse(text, result)) continue;
    complain(std::string(setting.name) + "=" + printable(text) + " is ignored: it takes " + setting.values);
  }
  return result;
}

const Settings& settings() {
  // Never destroyed: queues may still run while the process exits. A set-user-ID program ignores the environment,
  // since the cache folder supplies machine code. Complaints bypass the log, whose level is not known yet.
  static const Settings* const instance =
      new Settings(parse_settings([](const char* name) { return trusted_variable(name); },
                                  [](const std::string& line) { complain_of_setting("%s", line.c_str()); }));
  return *instance;
}

}  // namespace scoria
