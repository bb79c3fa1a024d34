#include <algorithm>
#include <bit>
#include <cstring>

#define SPV_ENABLE_UTILITY_CODE
#include <spirv/unified1/spirv.hpp11>

#include "tests/fuzz/targets.h"

namespace scoria::fuzz {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr size_t kChoicesWord = 2;
constexpr size_t kBoundWord = 3;
constexpr uint32_t kLastCoreOpcode = 403;
constexpr uint32_t kEdgeValues[] = {0,  1,  2,   3,   4,    8,      16,      31,         32,         33,
                                    64, 65, 255, 256, 1024, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xffffffff};

using Words = std::vector<uint32_t>;

class Editor {
 public:
  Editor(Input bytes, Random& random) : random_(random), words_(std::max(bytes.size() / 4, kHeaderWords)) {
    std::ranges::copy(bytes.first(bytes.size() / 4 * 4), reinterpret_cast<uint8_t*>(words_.data()));
    for (size_t at = kHeaderWords; at < words_.size();) {
      starts_.push_back(at);
      at += length_at(at);
    }
  }

  bool empty() const { return starts_.empty(); }

  Bytes bytes() const {
    const auto* first = reinterpret_cast<const uint8_t*>(words_.data());
    return {first, first + words_.size() * 4};
  }

  Words any_instruction() { return instruction_at(any_start()); }

  void choose_again() {
    auto choices = std::bit_cast<SpirvChoices>(one_in(4) ? static_cast<uint32_t>(random_()) : words_[kChoicesWord]);
    choices.machine_code = one_in(8);
    words_[kChoicesWord] = std::bit_cast<uint32_t>(choices);
  }

  void mutate() {
    const size_t at = any_start();
    Words inst = instruction_at(at);
    switch (below(12)) {
      case 0:
        return replace(at, {});
      case 1:
        return adopt(any_instruction());
      case 2:
        std::ranges::rotate(std::span(words_).subspan(at, inst.size() + length_at(at + inst.size())),
                            std::span(words_).begin() + at + inst.size());
        return;
      case 3:
        inst[0] = one_in(2) ? inst[0] + below(9) - 4 : one_in(2) ? below(kLastCoreOpcode + 1) : any_instruction()[0];
        break;
      case 4:
        one_in(2) && inst.size() > 1 ? inst.pop_back() : inst.push_back(any_word());
        break;
      default:
        if (inst.size() == 1) return;
        uint32_t& operand = inst[1 + below(inst.size() - 1)];
        operand = one_in(2) ? id_like(operand) : one_in(3) ? operand + below(9) - 4 : any_word();
    }
    replace(at, inst);
  }

  // Puts `inst` before some instruction, preferably of its own kind. It gets a new result, or takes over that one's.
  void adopt(Words inst) {
    size_t at = any_start();
    for (int tries = below(2) * 30; tries > 0 && opcode_of(words_[at]) != opcode_of(inst[0]); --tries) at = any_start();
    const size_t own = result_place(inst[0]);
    const size_t other = result_place(words_[at]);
    if (own != 0 && own < inst.size() && other == own && other < length_at(at) && one_in(2)) {
      std::copy_n(&words_[at + 1], own, &inst[1]);
      for (size_t i = own + 1; i < inst.size(); ++i) {
        if (i < length_at(at) && !one_in(4)) inst[i] = words_[at + i];
      }
      return replace(at, inst);
    }
    if (own != 0 && own < inst.size()) inst[own] = words_[kBoundWord]++;
    words_.insert(words_.begin() + at, inst.begin(), inst.end());
  }

 private:
  static spv::Op opcode_of(uint32_t word) { return static_cast<spv::Op>(word & spv::OpCodeMask); }

  // Of the result id within the instruction that opens with `word`; 0 if it has none.
  static size_t result_place(uint32_t word) {
    bool has_result = false;
    bool has_type = false;
    spv::HasResultAndType(opcode_of(word), &has_result, &has_type);
    return has_result ? 1 + has_type : 0;
  }

  uint32_t below(size_t end) { return random_() % end; }
  bool one_in(uint32_t count) { return below(count) == 0; }
  size_t any_start() { return starts_[below(starts_.size())]; }

  size_t length_at(size_t at) const {
    return at == words_.size() ? 0 : std::clamp<size_t>(words_[at] >> spv::WordCountShift, 1, words_.size() - at);
  }
  Words instruction_at(size_t at) const { return {words_.begin() + at, words_.begin() + at + length_at(at)}; }

  uint32_t result_at(size_t at) const {
    const size_t place = result_place(words_[at]);
    return place != 0 && place < length_at(at) ? words_[at + place] : 0;
  }

  uint32_t any_word() {
    if (one_in(3)) return kEdgeValues[below(std::size(kEdgeValues))];
    return one_in(2) ? below(std::max(words_[kBoundWord], 90u)) : words_[below(words_.size())];
  }

  // Another id of the same type, or that the same kind of instruction defines.
  uint32_t id_like(uint32_t id) {
    const auto definition = std::ranges::find(starts_, id, [&](size_t at) { return result_at(at); });
    if (id == 0 || definition == starts_.end()) return any_word();
    const bool by_type = result_place(words_[*definition]) == 2 && one_in(2);
    Words others;
    for (const size_t at : starts_) {
      if (result_at(at) == 0 || at == *definition) continue;
      if (by_type ? words_[at + 1] == words_[*definition + 1] : opcode_of(words_[at]) == opcode_of(words_[*definition]))
        others.push_back(result_at(at));
    }
    return others.empty() ? any_word() : others[below(others.size())];
  }

  void replace(size_t at, Words inst) {
    if (!inst.empty())
      inst[0] = (inst[0] & spv::OpCodeMask) | static_cast<uint32_t>(inst.size()) << spv::WordCountShift;
    const auto place = words_.erase(words_.begin() + at, words_.begin() + at + length_at(at));
    words_.insert(place, inst.begin(), inst.end());
  }

  Random& random_;
  Words words_;
  std::vector<size_t> starts_;  // of the instructions before the edit
};

}  // namespace

void mutate_spirv(Bytes& module, Random& random) {
  Editor editor(module, random);
  editor.choose_again();
  if (!editor.empty()) editor.mutate();
  module = editor.bytes();
}

void splice_spirv(Bytes& module, Input donor, Random& random) {
  Editor editor(module, random);
  Editor source(donor, random);
  if (editor.empty() || source.empty()) return;
  editor.choose_again();
  editor.adopt(source.any_instruction());
  module = editor.bytes();
}

}  // namespace scoria::fuzz
