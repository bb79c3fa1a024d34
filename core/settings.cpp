#include "core/settings.h"

#include <unistd.h>

#include <charconv>
#include <cstdio>
#include <cstdlib>

#include "core/printable.h"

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

bool parse_isa(std::string_view text, Settings& settings) {
  for (const Isa isa : {Isa::Sse4, Isa::Avx2, Isa::Avx512}) {
    if (text != isa_name(isa)) continue;
    settings.isa_cap = isa;
    return true;
  }
  return false;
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

bool parse_findings(std::string_view text, Settings& settings) {
  settings.findings_file = text == "off" ? "" : text;
  return true;
}

bool parse_timeout(std::string_view text, Settings& settings) {
  constexpr double kMaxSeconds = 1e6;
  if (text == "off") text = "0";
  double seconds = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), seconds);
  if (error != std::errc{} || stop != text.data() + text.size() || !(seconds >= 0 && seconds <= kMaxSeconds))
    return false;
  settings.timeout_seconds = seconds;
  return true;
}

constexpr SettingInfo kSettings[] = {
    {"SCORIA_THREADS", "a number from 1 to 256", "what CPU affinity and the cgroup quota allow",
     "Threads that render. It may exceed the number of cores.", parse_threads},
    {"SCORIA_MEMORY_MB", "a number from 1 to 1048576", "three quarters of physical memory or of the cgroup's limit",
     "The size of the device's heap, in MiB.", parse_memory},
    {"SCORIA_ISA", "avx512, avx2 or sse4", "the best that the CPU has", "The highest instruction set to use.",
     parse_isa},
    {"SCORIA_SUBGROUP_SIZE", "4, 8, 16, 32 or 64", "16, and a shader may require any of the others",
     "The device's only subgroup size, to stand in for a GPU's.", parse_subgroup_size},
    {"SCORIA_CACHE", "a folder, or off", "$XDG_CACHE_HOME/scoria/code, else ~/.cache/scoria/code",
     "Where compiled shaders are kept between runs.", parse_cache},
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
    {"SCORIA_TRACE", "a file, or off", "off", "Where a trace for Perfetto is written; %p stands for the process id.",
     parse_trace},
    {"SCORIA_CAPTURE", "a folder, or off", "off", "Where each process leaves a capture of what it draws.",
     parse_capture},
    {"SCORIA_CAPTURE_FRAMES", "N, N-M, N- or all, counted from 1", "1-3, or all if submits are chosen",
     "The frames to capture. A present ends a frame.", parse_capture_frames},
    {"SCORIA_CAPTURE_SUBMITS", "N, N-M, N- or all, counted from 1", "all",
     "The submits to capture, counting those that have command buffers.", parse_capture_submits},
    {"SCORIA_CAPTURE_MB", "a number from 1 to 65536", "128", "The most that one capture may take, in MiB.",
     parse_capture_size},
};

// The XDG specification has relative paths ignored. A home folder that is missing is not the driver's to make.
std::string default_cache_directory(FunctionRef<const char*(const char*)> lookup) {
  if (const char* cache = lookup("XDG_CACHE_HOME"); cache && cache[0] == '/') {
    return std::string(cache) + "/scoria/code";
  }
  if (const char* home = lookup("HOME"); home && home[0] == '/' && access(home, F_OK) == 0) {
    return std::string(home) + "/.cache/scoria/code";
  }
  return {};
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
  result.cache_directory = default_cache_directory(lookup);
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
  static const Settings* const instance = new Settings(
      parse_settings([](const char* name) { return secure_getenv(name); },
                     [](const std::string& line) { std::fprintf(stderr, "scoria: error: %s\n", line.c_str()); }));
  return *instance;
}

}  // namespace scoria
