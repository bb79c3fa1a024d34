#include "shader_jit/codegen/object_linker.h"

#include <llvm/BinaryFormat/ELF.h>

#include <algorithm>
#include <cstring>
#include <string>

#include "shader_jit/codegen/architecture.h"
#include "shader_jit/codegen/module_state.h"

namespace scoria::jit {
namespace {

using namespace llvm::ELF;

class ObjectLinker {
 public:
  explicit ObjectLinker(std::span<const char> object) : object_(object) {
    const auto header = read<Elf64_Ehdr>(0);
    for (size_t i = 0; i < header.e_shnum; ++i) sections_.push_back(read<Elf64_Shdr>(header.e_shoff, i));
    places_.assign(sections_.size(), kNotPlaced);
  }

  MachineCode link() && {
    // The entry function is the first of the first code section.
    place_sections(SHF_ALLOC | SHF_EXECINSTR);
    place_sections(SHF_ALLOC);
    for (const Elf64_Shdr& section : sections_) {
      if (section.sh_type == SHT_RELA && places_.at(section.sh_info) != kNotPlaced) relocate(section);
    }
    return std::move(code_);
  }

 private:
  static constexpr int64_t kNotPlaced = -1;

  template <typename T>
  T read(size_t offset, size_t index = 0) const {
    T value;
    require(offset + (index + 1) * sizeof value <= object_.size(), "a truncated object");
    std::memcpy(&value, object_.data() + offset + index * sizeof value, sizeof value);
    return value;
  }

  void place_sections(uint64_t flags) {
    for (size_t i = 0; i < sections_.size(); ++i) {
      const Elf64_Shdr& section = sections_[i];
      if (section.sh_type != SHT_PROGBITS || (section.sh_flags & (SHF_ALLOC | SHF_EXECINSTR)) != flags) continue;
      const size_t alignment = std::max<size_t>(section.sh_addralign, 1);
      const size_t start = (code_.size() + alignment - 1) / alignment * alignment;
      code_.resize(start + section.sh_size);
      std::memcpy(code_.data() + start, object_.data() + section.sh_offset, section.sh_size);
      places_[i] = static_cast<int64_t>(start);
    }
  }

  int64_t address_of(const Elf64_Shdr& table, size_t index) const {
    const auto symbol = read<Elf64_Sym>(table.sh_offset, index);
    if (symbol.st_shndx == SHN_UNDEF) {
      const std::string name = object_.data() + sections_.at(table.sh_link).sh_offset + symbol.st_name;
      misuse(("generated code needs " + name).c_str());
    }
    require(places_.at(symbol.st_shndx) != kNotPlaced, "a symbol in writable data");
    return places_[symbol.st_shndx] + static_cast<int64_t>(symbol.st_value);
  }

  void relocate(const Elf64_Shdr& section) {
    for (size_t i = 0; i < section.sh_size / sizeof(Elf64_Rela); ++i) {
      const auto entry = read<Elf64_Rela>(section.sh_offset, i);
      const int64_t target = address_of(sections_.at(section.sh_link), entry.getSymbol());
      const int64_t place = places_[section.sh_info] + static_cast<int64_t>(entry.r_offset);
      require(apply_relocation(entry.getType(), code_.data(), place, target + entry.r_addend),
              "a relocation that is not relative");
    }
  }

  std::span<const char> object_;
  std::vector<Elf64_Shdr> sections_;
  std::vector<int64_t> places_;  // by section: its offset in the code
  MachineCode code_;
};

}  // namespace

MachineCode link_object(std::span<const char> object) { return ObjectLinker(object).link(); }

}  // namespace scoria::jit
