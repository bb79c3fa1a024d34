// What libFuzzer calls. The argument --target=NAME, which libFuzzer itself ignores, chooses the target.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "tests/fuzz/targets.h"

// Weak, because the tests link this file without libFuzzer.
extern "C" [[gnu::weak]] size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t capacity);

namespace scoria::fuzz {
namespace {

// An input that takes longer is tried like any other, but not kept: its descendants would use up the run.
constexpr std::clock_t kSlowInput = CLOCKS_PER_SEC / 4;

struct Target {
  std::string_view argument;
  bool (*run)(Input);
  void (*mutate)(Bytes&, Random&);
  uint32_t own_mutations;  // of 16; the rest are libFuzzer's
};
constexpr Target kTargets[] = {{"--target=spirv", try_spirv, mutate_spirv, 15},
                               {"--target=cache", try_cache, nullptr, 0},
                               {"--target=structure", try_structure, nullptr, 0},
                               {"--target=capture", try_capture, mutate_capture, 8}};

const Target* target = nullptr;

size_t copy_out(const Bytes& bytes, uint8_t* out, size_t capacity) {
  return std::copy_n(bytes.begin(), std::min(bytes.size(), capacity), out) - out;
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  for (const char* argument : std::span(*arguments, *count)) {
    const auto* found = std::ranges::find(kTargets, argument, &Target::argument);
    if (found != std::end(kTargets)) target = found;
  }
  if (target != nullptr) return 0;
  std::fputs("usage: scoria-fuzz --target=spirv|cache|structure|capture [LIBFUZZER_ARGUMENT...]\n", stderr);
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::clock_t start = std::clock();
  target->run({data, size});
  return std::clock() - start > kSlowInput ? -1 : 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t capacity, unsigned seed) {
  Random random(seed);
  if (random() % 16 >= target->own_mutations) return LLVMFuzzerMutate(data, size, capacity);
  Bytes bytes(data, data + size);
  target->mutate(bytes, random);
  return copy_out(bytes, data, capacity);
}

// Gives the start of one input and the end of another, unless they are SPIR-V.
extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* data, size_t size, const uint8_t* other, size_t other_size,
                                            uint8_t* out, size_t capacity, unsigned seed) {
  Random random(seed);
  Bytes bytes(data, data + size);
  if (target->run == try_spirv) {
    splice_spirv(bytes, {other, other_size}, random);
  } else {
    const auto border = [&](Input input) {
      const auto from = input.begin() + random() % (input.size() + 1);
      const auto mark = std::search(from, input.end(), kRecordMark.begin(), kRecordMark.end());
      return (mark != input.end() ? mark : from) - input.begin();
    };
    bytes.resize(border(bytes));
    bytes.insert(bytes.end(), other + border({other, other_size}), other + other_size);
  }
  return copy_out(bytes, out, capacity);
}

}  // namespace scoria::fuzz
