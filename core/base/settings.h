// The SCORIA_* environment variables: the one table that declares them, and their values in this process.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/base/log.h"
#include "core/common/function_ref.h"
#include "core/cpu/isa.h"

namespace scoria {

// Inclusive, and counted from 1.
struct NumberRange {
  uint64_t first = 0;  // 0: not given
  uint64_t last = 0;
};

// "N", "N-M", "N-" or "all". Returns false, and changes nothing, for other text.
bool parse_number_range(std::string_view text, NumberRange& range);

inline constexpr uint32_t kMinSubgroupSize = 4;
inline constexpr uint32_t kMaxSubgroupSize = 64;

enum class CompilePolicy : uint8_t { WhenHot, Always, Never };

struct Settings {
  uint32_t threads = 0;  // 0: what affinity and the cgroup quota allow
  Isa isa_cap = kIsas.back();
  std::string cache_directory;  // empty: no cache on disk. The folder may not exist yet.
  LogLevel log_level = LogLevel::Warn;
  std::string dump_directory;  // empty: no dumps
  bool perf_map = false;
  uint32_t subgroup_size = 0;  // 0: 16, unless a shader requires another
  std::string trace_file;      // empty: no trace
  CompilePolicy compile_policy = CompilePolicy::WhenHot;
  std::string capture_directory;  // empty: no capture
  NumberRange capture_frames;
  NumberRange capture_submits;
  uint32_t capture_megabytes = 512;
  bool check = false;
  std::string findings_file;      // empty: none
  std::string suppressions_file;  // empty: none
  double timeout_seconds = 0;     // 0: no limit
  bool deterministic = false;
  uint32_t memory_megabytes = 0;              // 0: from the machine and the cgroup
  std::optional<uint32_t> decoded_megabytes;  // none: from the machine and the cgroup
  std::array<uint8_t, 4> conformance_version{};
  std::optional<double> refresh_rate;  // in hertz, with 0 for no pacing; none: the display's
  bool trust_cache = false;
  std::string usage_file;  // empty: none

  // Whether generated code takes its variant that reports to a jit::Watch.
  bool watches_shaders() const { return check || timeout_seconds > 0; }
};

struct SettingInfo {
  const char* name;
  const char* values;
  const char* default_value;
  const char* description;
  bool (*parse)(std::string_view text, Settings& settings);  // false for a bad value, which changes nothing
};

std::span<const SettingInfo> setting_table();

// `lookup` gives a variable's value or null. `complain` gets one line for each bad value; the default then holds.
Settings parse_settings(FunctionRef<const char*(const char* name)> lookup,
                        FunctionRef<void(const std::string& line)> complain);

// Read from the environment on first use.
const Settings& settings();

}  // namespace scoria
