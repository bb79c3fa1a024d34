#include "tools/launch/run.h"

#include <cerrno>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>
#include <optional>

#include "core/base/settings.h"
#include "core/os/process.h"
#include "tools/exit_code.h"
#include "tools/files.h"
#include "tools/inspect/capture_file.h"
#include "tools/launch/device_watch.h"
#include "tools/launch/environment.h"
#include "tools/launch/suppression_file.h"
#include "tools/os/child_process.h"
#include "tools/os/opengl.h"
#include "tools/os/system.h"
#include "tools/os/variables.h"
#include "tools/output.h"
#include "tools/report/report.h"

namespace scoria::tools {
namespace {

// The findings that the program and its children append to a file.
class Findings {
 public:
  Findings() {
    const std::string chosen = variable("SCORIA_FINDINGS");
    const bool is_chosen = !chosen.empty() && chosen != "off";
    path_ = is_chosen ? fs::absolute(chosen) : folder_.emplace().path() / "findings";
    // A file that the driver cannot write to would let every run pass.
    std::error_code error;
    const bool opens = std::fstream(path_, std::ios::in | std::ios::app).is_open();
    if (opens) earlier_bytes_ = fs::file_size(path_, error);
    if (error || !opens) {
      throw Failure(kBadFile, "cannot keep the findings in " + path_.string());
    }
    set_variable("SCORIA_FINDINGS", path_.string());
  }

  // For each, the line that would suppress it.
  std::vector<std::string> patterns() const {
    std::ifstream file(path_, std::ios::binary);
    file.seekg(static_cast<std::streamoff>(earlier_bytes_));
    std::vector<std::string> findings;
    for (std::string line; std::getline(file, line);) {
      const Json json = Json::parse(line, nullptr, false);
      if (!json.is_object() || !json.contains("type") || json["type"] != "finding") continue;
      const bool can_be_suppressed =
          json.contains("suppression") && json["suppression"].is_string() && json["check"] != "timeout";
      findings.push_back(can_be_suppressed ? json["suppression"].get<std::string>() : "");
    }
    return findings;
  }

 private:
  std::optional<TemporaryFolder> folder_;
  fs::path path_;
  uintmax_t earlier_bytes_ = 0;
};

// The captures that appear in a folder while the program runs.
class NewCaptures {
 public:
  explicit NewCaptures(const fs::path& folder) : folder_(folder) {
    std::error_code error;
    fs::create_directories(folder, error);
    if (error || !can_write_in(folder)) {
      throw Failure(kBadFile, "cannot write to the folder " + folder.string() + ": " +
                                  (error ? error.message() : std::strerror(errno)));
    }
    earlier_ = list_captures(folder);
    set_variable("SCORIA_CAPTURE", fs::absolute(folder).string());
  }

  // Throws Failure if there is none.
  void announce(const std::string& report) const {
    std::vector<fs::path> files = list_captures(folder_);
    std::erase_if(files, [&](const fs::path& file) { return std::ranges::find(earlier_, file) != earlier_.end(); });
    if (files.empty()) {
      throw Failure(kBadFile, "nothing was captured: the program submitted no work to Scoria in the chosen range");
    }
    for (const fs::path& file : files) print_remark("captured " + describe_size(CaptureFile(file)));
    if (report.empty()) return;
    const CaptureFile last(files.back());
    const Page page = make_report(last, diagnose_all(*last), {});
    write_file(report, page.html);
    if (!page.omissions.empty()) print_remark("note: " + page.omissions);
    print_remark("wrote " + report);
  }

 private:
  fs::path folder_;
  std::vector<fs::path> earlier_;
};

}  // namespace

int run_program(const RunOptions& options) {
  select_driver();
  if (options.opengl) select_zink();
  for (const auto& [name, value] : options.settings) set_variable(name.c_str(), value);
  if (!options.new_suppressions.empty()) {
    set_variable("SCORIA_CHECK", "1");
    add_suppressions(options.new_suppressions, {});
  }
  const Settings chosen =
      parse_settings([](const char* name) { return trusted_variable(name); }, [](const std::string&) {});
  const bool checks = chosen.check;
  if (checks && !chosen.suppressions_file.empty()) {
    read_suppressions(chosen.suppressions_file);
    // The program may change its folder.
    set_variable("SCORIA_SUPPRESSIONS", fs::absolute(chosen.suppressions_file).string());
  }

  int status = 0;
  ExitCode own = kSuccess;
  {
    std::optional<Findings> findings;
    std::optional<NewCaptures> captures;
    std::optional<DeviceWatch> watch;
    try {
      watch.emplace();
    } catch (const Failure&) {
      // Without a temporary folder, the program still runs.
      if (options.require_device) throw;
    }
    if (checks) findings.emplace();
    if (!options.capture_folder.empty()) captures.emplace(options.capture_folder);
    status = run_and_wait(options.command);
    if (const std::string absence = watch ? watch->finish(options.opengl) : ""; !absence.empty()) {
      print_remark((options.require_device ? "error: " : "warning: ") + absence);
      if (options.require_device) own = kNoDevice;
    }
    try {
      if (captures) captures->announce(options.report);
    } catch (const Failure& failure) {
      print_remark(std::string("error: ") + failure.what());
      own = failure.code();
    }
    std::vector<std::string> patterns = findings ? findings->patterns() : std::vector<std::string>();
    if (!patterns.empty()) print_remark("the checks made " + counted(patterns.size(), "finding"));
    if (!options.new_suppressions.empty()) {
      print_remark("added " + counted(add_suppressions(options.new_suppressions, patterns), "line") + " to " +
                   options.new_suppressions);
      std::erase_if(patterns, [](const std::string& pattern) { return !pattern.empty(); });
    }
    if (!patterns.empty()) own = kFindings;
  }
  const int code = pass_on(status);
  return code != 0 ? code : own;
}

}  // namespace scoria::tools
