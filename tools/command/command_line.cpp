#include "tools/command/command_line.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cstdio>
#include <functional>
#include <map>

#include "core/base/settings.h"
#include "tools/command/manual.h"
#include "tools/compare/compare.h"
#include "tools/device/doctor.h"
#include "tools/device/info.h"
#include "tools/device/probes.h"
#include "tools/device/registration.h"
#include "tools/diff/image_diff.h"
#include "tools/inspect/inspect_commands.h"
#include "tools/launch/run.h"
#include "tools/os/system.h"
#include "tools/shaders/cache_command.h"
#include "tools/shaders/shader_listing.h"

namespace scoria::tools {
namespace {

constexpr std::string_view kSettingPrefix = "SCORIA_";
constexpr std::string_view kCapturePrefix = "SCORIA_CAPTURE";

bool accepts(const SettingInfo& setting, const std::string& text) {
  Settings scratch;
  return !text.empty() && setting.parse(text, scratch);
}

// The value that turns a setting on, if it takes only on and off.
const char* switch_value(const SettingInfo& setting) {
  if (accepts(setting, "2")) return nullptr;
  return accepts(setting, "1") && accepts(setting, "0") ? "1" : accepts(setting, "on") ? "on" : nullptr;
}

// SCORIA_PERF_MAP gives "--perf-map".
std::string option_name(std::string_view variable) {
  std::string name = "--";
  for (const char c : variable.substr(kSettingPrefix.size()))
    name += c == '_' ? '-' : static_cast<char>(std::tolower(c));
  return name;
}

// CLI11 would take a sign, a NaN, or a leading zero as the mark of an octal number.
template <typename Number>
Number parse_number(const std::string& name, const std::string& text, Number least, Number greatest) {
  Number number{};
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc{} && stop == text.data() + text.size() && number >= least && number <= greatest) return number;
  throw CLI::ValidationError(name + " takes a number from " + decimal(least, 10) + " to " + decimal(greatest, 10) +
                             ", not " + text);
}

template <typename Number, typename Target>
CLI::Option* add_number(CLI::App* command, const std::string& name, Target& target, Number least, Number greatest,
                        const std::string& description) {
  const auto parse = [&target, name, least, greatest](const std::string& text) {
    target = parse_number(name, text, least, greatest);
  };
  return command->add_option_function<std::string>(name, parse, description)->type_name("N");
}

void add_optional(CLI::App* command, const std::string& name, std::optional<uint32_t>& number,
                  const std::string& description) {
  add_number<uint32_t>(command, name, number, 0, UINT32_MAX, description);
}

// Such as "3,4". Those that are left out are 0.
std::array<uint32_t, 3> parse_numbers(const std::string& name, const std::string& text, size_t least, size_t most) {
  std::array<uint32_t, 3> numbers = {};
  const char* const end = text.data() + text.size();
  const char* at = text.data();
  for (size_t count = 1; count <= most; ++count) {
    const auto [stop, error] = std::from_chars(at, end, numbers[count - 1]);
    if (error == std::errc{} && stop == end && count >= least) return numbers;
    if (error != std::errc{} || stop == end || *stop != ',') break;
    at = stop + 1;
  }
  throw CLI::ValidationError(name + " takes " + (least == most ? "" : "up to ") + std::to_string(most) +
                             " numbers with commas between them, not " + text);
}

class HelpFormatter : public CLI::Formatter {
 public:
  std::string make_usage(const CLI::App* app, std::string name) const override {
    std::string usage = Formatter::make_usage(app, std::move(name));
    if (app->get_prefix_command()) usage.insert(usage.size() - 1, " -- PROGRAM [ARGUMENTS]");
    return usage;
  }

  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_items_expected_max() == 0 || option->get_type_name() == option->get_name()
               ? ""
               : " " + option->get_type_name();
  }
};

class CommandLine {
 public:
  CommandLine() {
    app_.formatter(std::make_shared<HelpFormatter>());
    app_.get_formatter()->column_width(28);
    app_.set_help_flag("-h,--help", "Print this help.");
    app_.set_version_flag("--version", "scoria " SCORIA_VERSION)->description("Print the version.");
    app_.require_subcommand(0, 1);
    app_.allow_windows_style_options(false);  // a path may start with a slash there too
    declare_launchers();
    declare_inspectors();
    declare_inputs();
    declare_step();
    declare_compare();
    declare_diff();
    declare_driver_commands();
    declare_manuals();
    app_.footer(help_footer());  // last, or the subcommands would inherit it
  }

  int run(std::vector<std::string> arguments) {
    // What follows "--" is the program's, word for word.
    if (!arguments.empty() && (arguments[0] == "run" || arguments[0] == "capture")) {
      const auto mark = std::ranges::find(arguments, "--");
      program_tail_.assign(mark, arguments.end());
      arguments.erase(mark, arguments.end());
    }
    std::ranges::reverse(arguments);
    try {
      app_.parse(arguments);
    } catch (const CLI::Success& help) {
      return app_.exit(help);
    } catch (const CLI::ParseError& error) {
      const std::string command = app_.get_subcommands().empty() ? "" : app_.get_subcommands()[0]->get_name() + " ";
      throw Failure(kBadUsage, error.what() + ("; see `scoria " + command + "--help`"));
    }
    if (app_.get_subcommands().empty()) {
      std::fputs(app_.help().c_str(), stderr);
      return kBadUsage;
    }
    return actions_.at(app_.get_subcommands()[0])();
  }

 private:
  CLI::App* add_command(const char* name, const char* description, std::function<int()> action) {
    CLI::App* command = app_.add_subcommand(name, description);
    actions_[command] = std::move(action);
    return command;
  }

  // For a command that reports, and that succeeds unless it throws.
  CLI::App* add_reporter(const char* name, const char* description, std::function<void()> action) {
    CLI::App* command = add_command(name, description, [action = std::move(action)] {
      action();
      return kSuccess;
    });
    add_json_flag(command);
    return command;
  }

  void add_json_flag(CLI::App* command) {
    command->add_flag_callback("--json", [this] { style_ = Style::AsJson; }, "Print JSON.");
  }

  void add_choice(CLI::App* command, const char* name, std::string& value, const std::vector<std::string>& choices,
                  const char* description) {
    std::string text;
    for (const std::string& choice : choices) text += (text.empty() ? "" : "|") + choice;
    CLI::Option* option =
        command->add_option(name, value, description)->type_name(text)->check(CLI::IsMember(choices).description(""));
    choices_[option] = choices;
  }

  void add_setting(CLI::App* command, const std::string& name, const SettingInfo& setting) {
    const std::string description = setting.description;
    if (const char* on = switch_value(setting)) {
      command->add_flag_callback(name, [this, &setting, on] { run_.settings[setting.name] = on; }, description);
      return;
    }
    const auto set = [this, name, &setting](const std::string& text) {
      if (!accepts(setting, text)) throw CLI::ValidationError(name + " takes " + setting.values + ", not " + text);
      run_.settings[setting.name] = text;
    };
    command->add_option_function<std::string>(name, set, description + " Takes " + setting.values + ".")
        ->type_name("VALUE");
  }

  void add_setting(CLI::App* command, const std::string& name, std::string_view variable) {
    add_setting(command, name, *std::ranges::find(setting_table(), variable, &SettingInfo::name));
  }

  int launch() {
    std::vector<std::string>& words = run_.command = app_.get_subcommands()[0]->remaining();
    const std::string help = "; see `scoria " + app_.get_subcommands()[0]->get_name() + " --help`";
    if (!words.empty() && words[0].starts_with('-')) throw Failure(kBadUsage, words[0] + " is not an option" + help);
    if (words.empty() && !program_tail_.empty()) program_tail_.erase(program_tail_.begin());
    words.insert(words.end(), program_tail_.begin(), program_tail_.end());
    if (words.empty()) throw Failure(kBadUsage, "name a program to run" + help);
    return run_program(run_);
  }

  void declare_launchers() {
    CLI::App* run = add_command("run", "Run a program on Scoria. With --check, fail if the checks find a mistake.",
                                [this] { return launch(); });
    CLI::App* capture = add_command("capture", "Run a program on Scoria, and capture what it draws.", [this] {
      if (run_.capture_folder.empty()) run_.capture_folder = "scoria-capture";
      return launch();
    });
    capture
        ->add_option("-o,--output", run_.capture_folder, "The folder to add the capture to. Default: scoria-capture.")
        ->type_name("DIR");
    add_setting(capture, "--frames", "SCORIA_CAPTURE_FRAMES");
    add_setting(capture, "--submits", "SCORIA_CAPTURE_SUBMITS");
    add_setting(capture, "--max-mb", "SCORIA_CAPTURE_MB");
    capture->add_option("--report", run_.report, "Write the report too.")->type_name("FILE");
    run->add_option("--write-suppressions", run_.new_suppressions,
                    "Run with the checks, and add a line for each finding to this file.")
        ->type_name("FILE");
    for (CLI::App* command : {run, capture}) {
      command->prefix_command();
      command->add_flag("--opengl", run_.opengl, "Send OpenGL, OpenGL ES and EGL to Scoria too, through Mesa's Zink.");
      command->add_flag("--require-device", run_.require_device, "Fail if the program makes no device on Scoria.");
      for (const SettingInfo& setting : setting_table()) {
        if (!std::string_view(setting.name).starts_with(kCapturePrefix))
          add_setting(command, option_name(setting.name), setting);
      }
    }
  }

  static void add_capture(CLI::App* command, const char* name, std::string& path) {
    command->add_option(name, path, "A capture, or a folder, whose newest capture is read.")
        ->type_name(name)
        ->required();
  }

  // At most one of them may be given.
  void add_command_names(CLI::App* command, std::initializer_list<std::string> types) {
    std::vector<CLI::Option*> options;
    for (const std::string& type : types) {
      const auto choose = [this, type](const std::string& text) {
        step_.query.command = {type, parse_number<uint32_t>("--" + type, text, 1, UINT32_MAX)};
      };
      CLI::Option* const option =
          command
              ->add_option_function<std::string>("--" + type, choose, "The " + type + ", as the report numbers them.")
              ->type_name("N");
      for (CLI::Option* other : options) option->excludes(other);
      options.push_back(option);
    }
  }

  void add_pixel(CLI::App* command, const char* description) {
    const auto choose = [this](const std::string& text) { step_.query.pixel = parse_numbers("--pixel", text, 2, 2); };
    command->add_option_function<std::string>("--pixel", choose, description)->type_name("X,Y");
  }

  void declare_inputs() {
    CLI::App* inputs = add_reporter("inputs", "Print what a draw, dispatch or transfer read and wrote.", [this] {
      if (!step_.query.command)
        throw Failure(kBadUsage, "name a command with --draw, --dispatch, --transfer or --pass");
      inputs_.command = *step_.query.command;
      run_inputs(capture_, inputs_, style_);
    });
    add_capture(inputs, "CAPTURE", capture_);
    add_command_names(inputs, {"draw", "dispatch", "transfer", "pass"});
    add_number<uint64_t>(inputs, "--first", inputs_.stretch.first, 0, UINT32_MAX,
                         "The first vertex, and the first element of each buffer's last array. Default: 0.");
    add_number<uint32_t>(inputs, "--count", inputs_.stretch.count, 0, 1 << 20, "How many of them. Default: 16.");
    add_optional(inputs, "--instance", inputs_.instance, "The InstanceIndex of the vertices. Default: the first.");
    inputs->add_option("--save", inputs_.folder, "Write each content to this folder, and images as PNG too.")
        ->type_name("DIR");
  }

  void declare_step() {
    CLI::App* step = add_reporter("step", "Follow one fragment, vertex or invocation through its shader.",
                                  [this] { run_step(capture_, step_, report_, style_); });
    StepQuery& query = step_.query;
    add_capture(step, "CAPTURE", capture_);
    add_command_names(step, {"draw", "dispatch"});
    add_pixel(step, "The last fragment written there. Without --draw, that of the last draw to write there.");
    add_optional(step, "--vertex", query.vertex, "The vertex with this VertexIndex.");
    const auto choose = [&query](const std::string& text) {
      query.invocation = parse_numbers("--invocation", text, 1, 3);
    };
    step->add_option_function<std::string>("--invocation", choose, "A GlobalInvocationId, or an InvocationId.")
        ->type_name("X[,Y[,Z]]");
    step->add_flag("--nan", query.nan,
                   "Print only where a NaN is made. With no place, find the first that is written.");
    add_choice(step, "--stage", step_.stage, {"vert", "tesc", "tese", "geom", "task", "mesh", "frag", "comp"},
               "The stage, if the place does not say it.");
    add_optional(step, "--primitive", query.primitive, "The PrimitiveId.");
    add_optional(step, "--instance", query.instance, "The InstanceIndex.");
    add_number<uint32_t>(step, "--layer", query.layer, 0, UINT16_MAX, "The layer or view. Default: 0.");
    add_number<uint32_t>(step, "--nth", query.nth, 0, UINT32_MAX,
                         "Which of several that fit, such as a pixel's samples. Default: 0.");
    step->add_flag("--instructions", step_.view.instructions, "Print each SPIR-V instruction too.");
    add_optional(step, "--first", step_.view.first, "The first of the lines reached to print, from 0.");
    add_number<uint32_t>(step, "--count", step_.view.count, 1, UINT32_MAX, "How many of them. Default: 5000.");
    step->add_option("--report", report_.output, "Write a report that opens on these steps.")->type_name("FILE");
  }

  void declare_compare() {
    CLI::App* compare = add_command(
        "compare", "Name the first command whose output differs in two captures, and what else differs there.",
        [this] { return run_compare(compare_, style_); });
    add_json_flag(compare);
    add_capture(compare, "FIRST", compare_.first);
    add_capture(compare, "SECOND", compare_.second);
    add_number<uint32_t>(compare, "--count", compare_.count, 0, UINT32_MAX,
                         "How many differences to explain. Default: 1.");
  }

  void declare_inspectors() {
    CLI::App* report =
        add_reporter("report", "Turn a capture into one HTML file, and list the draws that left no mark.", [this] {
          report_.pixel = step_.query.pixel;
          run_report(capture_, report_, style_);
        });
    add_capture(report, "CAPTURE", capture_);
    report->add_option("-o,--output", report_.output, "The file to write. Default: report.html beside the capture.")
        ->type_name("FILE");
    add_number<uint32_t>(report, "--max-mb", report_.max_mb, 1, 2048, "The size to stay within, in MiB. Default: 40.");
    add_pixel(report, "Hold the steps of the fragments that are written there.");
    report->add_flag_callback(
        "--no-replay", [this] { report_.replays = false; },
        "Run none of the capture's shaders, and so hold no vertices or steps.");

    CLI::App* pixel = add_reporter("pixel", "Print the history of one pixel of a capture.",
                                   [this] { run_pixel(capture_, pixel_, style_); });
    add_capture(pixel, "CAPTURE", capture_);
    add_number<uint32_t>(pixel, "X", pixel_.x, 0, UINT16_MAX, "The column, from 0 at the left.")
        ->type_name("X")
        ->required();
    add_number<uint32_t>(pixel, "Y", pixel_.y, 0, UINT16_MAX, "The row, from 0 at the top.")
        ->type_name("Y")
        ->required();
    add_number<uint64_t>(pixel, "--frame", pixel_.frame, 1, UINT32_MAX, "Only this frame.");
    add_number<uint32_t>(pixel, "--pass", pixel_.pass, 1, UINT32_MAX, "Only this pass, as the report numbers them.");
    add_number<uint32_t>(pixel, "--layer", pixel_.layer, 0, UINT16_MAX, "The layer or view. Default: 0.");
  }

  void declare_diff() {
    CLI::App* diff = add_command("diff", "Compare two PNG images.", [this] { return run_diff(diff_, style_); });
    add_json_flag(diff);
    diff->add_option("FIRST", diff_.first, "One image, such as the golden one.")->type_name("FIRST")->required();
    diff->add_option("SECOND", diff_.second, "The other.")->type_name("SECOND")->required();
    add_number<double>(diff, "--tolerance", diff_.tolerance, 0, 255,
                       "A pixel differs if a channel is further off than this, in 255ths. Default: 0.");
    add_number<uint64_t>(diff, "--max-pixels", diff_.max_pixels, 0, UINT32_MAX,
                         "How many pixels may differ. Default: 0.");
    add_number<double>(diff, "--max-percent", diff_.max_percent, 0, 100,
                       "The same as a percentage. The larger allowance holds.");
    diff->add_flag("--ignore-alpha", diff_.ignore_alpha, "Compare only red, green and blue.");
    diff->add_option("--heat-map", diff_.heat_map, "Write a PNG image that shows the differences.")->type_name("FILE");
  }

  void declare_driver_commands() {
    CLI::App* info = add_reporter("info", "Print what the device offers.", [this] { run_info(everything_, style_); });
    info->add_flag("--all", everything_, "List the extensions, core features and limits too.");
    CLI::App* doctor = add_command("doctor", "Find out why the Vulkan loader does not find or load Scoria.",
                                   [this] { return run_doctor(run_.opengl, style_); });
    doctor->add_flag("--opengl", run_.opengl, "Also try OpenGL through Mesa's Zink, as `run --opengl` sets it up.");
    add_json_flag(doctor);
    add_reporter("register",
                 "Let the Vulkan loader find this driver without any variable, as it must in an elevated process.",
                 [this] { run_register(style_); });
    add_reporter("unregister", "Undo `register`.", [this] { run_unregister(style_); });

    CLI::App* shader = add_reporter("shader", "Print what the compiler makes of a SPIR-V module.",
                                    [this] { run_shader(shader_, style_); });
    shader->add_option("MODULE", shader_.file, "A SPIR-V file.")->type_name("MODULE")->required();
    add_choice(shader, "--emit", shader_.emit, {"spirv", "ir", "llvm", "asm"},
               "The module as text, Scoria's IR (the default), LLVM's, or the assembly for SCORIA_ISA.");
    shader->add_option("--entry", shader_.entry, "The entry point, if there are several.")->type_name("NAME");
    add_choice(shader, "--stage", shader_.stage, {"vert", "tesc", "tese", "geom", "task", "mesh", "frag", "comp"},
               "Its stage, if several have its name.");

    CLI::App* cache = add_reporter("cache", "Print the size of the cache of compiled shaders, or clear it.",
                                   [this] { run_cache(choice_ == "clear", style_); });
    add_choice(cache, "ACTION", choice_, {"size", "clear"}, "What to do. Default: size.");
  }

  void declare_manuals() {
    const auto print = [](const std::string& text) {
      std::fputs(text.c_str(), stdout);
      return kSuccess;
    };
    CLI::App* completion =
        add_command("completion", "Print a script that completes this command in a shell.",
                    [this, print] { return print(completion_script(choice_, describe_commands())); });
    add_choice(completion, "SHELL", choice_, {"bash", "zsh", "fish"}, "The shell.");
    completion->get_option("SHELL")->required();
    add_command("manual", "Print the manual page, for `man -l -`.",
                [this, print] { return print(manual_page(describe_commands())); });
  }

  std::vector<CommandHelp> describe_commands() {
    std::vector<CommandHelp> commands;
    for (const CLI::App* command : app_.get_subcommands([](CLI::App*) { return true; })) {
      CommandHelp& help = commands.emplace_back(
          CommandHelp{command->get_name(), command->get_description(), {}, command->get_prefix_command()});
      for (const CLI::Option* option : command->get_options()) {
        if (option == command->get_help_ptr()) continue;
        OptionHelp row{{},
                       option->get_items_expected_max() != 0 ? option->get_type_name() : "",
                       choices_[option],
                       option->get_description(),
                       option->get_required()};
        for (const std::string& name : option->get_snames()) row.names.push_back("-" + name);
        for (const std::string& name : option->get_lnames()) row.names.push_back("--" + name);
        help.options.push_back(std::move(row));
      }
    }
    return commands;
  }

  CLI::App app_{
      "Scoria is a Vulkan driver that renders on the CPU. This command runs, checks and captures programs on it.",
      "scoria"};
  std::map<const CLI::App*, std::function<int()>> actions_;
  std::map<const CLI::Option*, std::vector<std::string>> choices_;
  std::vector<std::string> program_tail_;  // from "--" on

  Style style_ = Style::Text;
  RunOptions run_;
  std::string capture_;
  ReportOptions report_;
  InputsQuery inputs_;
  StepOptions step_;
  CompareOptions compare_;
  PixelQuery pixel_;
  DiffOptions diff_;
  ShaderOptions shader_;
  bool everything_ = false;
  std::string choice_;
};

}  // namespace

int run_command_line(std::vector<std::string> arguments) {
  if (!arguments.empty() && arguments[0] == kProbeArgument) return answer_probe(arguments);
  prepare_streams();
  try {
    const int code = CommandLine().run(std::move(arguments));
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      throw Failure(kBadFile, "cannot write to standard output");
    return code;
  } catch (const Failure& failure) {
    print_remark(std::string("error: ") + failure.what());
    return failure.code();
  } catch (const std::bad_alloc&) {
    print_remark("error: out of memory");
  } catch (const std::exception& error) {
    print_remark(std::string("error: ") + error.what());
  }
  return kBadFile;
}

}  // namespace scoria::tools
