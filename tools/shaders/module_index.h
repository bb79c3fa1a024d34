// What a SPIR-V module says about itself to people: its source text and lines, and the names and types of its
// variables.
#pragma once

#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "capture/reader.h"
#include "shader_jit/spirv/module.h"
#include "tools/output.h"

namespace scoria::tools {

class ModuleIndex {
 public:
  struct File {
    std::string name;
    std::string text;  // empty if the module does not carry it
    std::vector<size_t> line_starts = {};
  };
  struct Line {
    uint32_t file;  // in files()
    uint32_t number;

    bool operator==(const Line&) const = default;
  };
  struct Variable {
    std::string name;
    uint32_t set = 0;
    uint32_t binding = 0;
    uint32_t count = 1;  // of descriptors; 0 if that is not fixed
    Json type;           // of a buffer, as tools/inspect/members.h takes it
    spirv::Id id = 0;
  };
  struct Port {
    std::string name;
    char letter;  // of its numbers: 'f', 'i' or 'u'
  };

  // Throws Error if the words are not a module.
  ModuleIndex(std::vector<uint32_t> words, const capture::Shader& shader);

  std::span<const uint32_t> words() const { return words_; }
  const std::vector<File>& files() const { return files_; }
  const std::vector<Variable>& variables() const { return variables_; }
  const Variable* variable(uint32_t set, uint32_t binding) const;
  const std::optional<Variable>& push_constants() const { return push_constants_; }
  // By location.
  std::string input_name(uint32_t location) const;
  const std::map<uint32_t, Port>& outputs() const { return outputs_; }
  // Whether the lanes of a workgroup lie in squares of four.
  bool has_quads() const { return has_quads_; }
  bool defines(spirv::Id id) const { return module_.defines(id); }
  const spirv::Instruction& definition(spirv::Id id) const { return module_.definition(id); }
  // Empty if the module does not carry the text.
  std::string_view source_of(Line line) const;

  // These take the word at which an instruction starts.
  spirv::Instruction at(uint32_t word) const;
  std::optional<Line> line_of(uint32_t word) const;
  std::string text_of(uint32_t word) const;
  // All instructions but those that hold source text.
  std::string disassembly() const;

  // The variable or parameter that a pointer leads into, and the way there, such as "light.color".
  const spirv::Instruction& root_of(spirv::Id pointer) const;
  // `index_of` gives the indices that are not constant.
  std::string path_of(spirv::Id pointer, FunctionRef<std::optional<uint32_t>(spirv::Id)> index_of) const;

 private:
  void read_instruction(const spirv::Instruction& inst);
  void read_debug_instruction(const spirv::Instruction& inst);
  uint32_t file_of(spirv::Id name, std::string_view text);
  void read_variable(const spirv::Instruction& inst);
  std::optional<uint32_t> constant(spirv::Id id) const;
  std::string name_of(const spirv::Instruction& variable) const;
  std::string member_name(spirv::Id type, uint32_t member) const;
  Json describe(spirv::Id type, spirv::Target member, int depth);

  const capture::Shader& shader_;
  std::vector<uint32_t> words_;
  spirv::Instruction current_;
  spirv::Module module_;
  std::map<std::pair<spirv::Id, uint32_t>, std::string> member_names_;
  std::vector<File> files_;
  std::unordered_map<spirv::Id, uint32_t> file_numbers_;  // by the id of a name, or of a DebugSource
  std::optional<uint32_t> continued_file_;
  spirv::Id debug_set_ = 0;
  std::map<uint32_t, std::optional<Line>> lines_;  // from each word on
  std::vector<Variable> variables_;
  std::optional<Variable> push_constants_;
  std::map<uint32_t, Port> inputs_;
  std::map<uint32_t, Port> outputs_;
  uint32_t described_types_ = 0;
  bool has_quads_ = false;
  mutable std::optional<std::map<uint32_t, std::string>> texts_;
};

// Reads each of a capture's modules when it is first asked for.
class Modules {
 public:
  explicit Modules(const capture::Capture& capture) : capture_(capture) {}

  // Null if the capture lacks its SPIR-V.
  const ModuleIndex* of(uint32_t shader);
  // As the first of the shaders to declare it does.
  const ModuleIndex::Variable* variable(std::span<const uint32_t> shaders, const capture::Binding& binding);

 private:
  const capture::Capture& capture_;
  std::map<uint32_t, std::unique_ptr<ModuleIndex>> modules_;
};

// Whether it is reached through a descriptor set.
bool is_descriptor(const capture::Binding& binding);

}  // namespace scoria::tools
