// The fuzz targets. Each takes any bytes and returns whether the code under test accepted them. A broken promise is a
// crash, a sanitizer's report, or an exception that leaves the target.
#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace scoria::fuzz {

using Bytes = std::vector<uint8_t>;
using Input = std::span<const uint8_t>;
using Random = std::minstd_rand;

inline void expect(bool holds, const std::string& broken_promise) {
  if (!holds) throw std::logic_error(broken_promise);
}

// A SPIR-V module. Its first entry point goes through the front end and its stage's generator to LLVM. The header's
// generator word, which the front end ignores, holds the SpirvChoices.
bool try_spirv(Input input);
// Changes operands and whole instructions, so that most results still reach the lowering.
void mutate_spirv(Bytes& module, Random& random);
// Puts an instruction of `donor` into `module`.
void splice_spirv(Bytes& module, Input donor, Random& random);

struct SpirvChoices {
  uint32_t machine_code : 1 = 0;  // else steps for the interpreter, which take far less time
  uint32_t isa : 2 = 0;
  uint32_t subgroup_size : 3 = 0;
  uint32_t checks : 1 = 0;
  uint32_t deadline : 1 = 0;
  uint32_t descriptors : 2 = 0;
  uint32_t bound_images : 1 = 0;
  uint32_t formats : 2 = 0;
  uint32_t unlinked : 1 = 0;  // the neighbouring stages write and read only the position
  uint32_t multisampled : 1 = 0;
  uint32_t fragment_form : 2 = 0;
  uint32_t unused : 15 = 0;
};

// A CacheHead, then stored bytes in the form that it names.
bool try_cache(Input input);

struct CacheHead {
  enum Form : uint8_t { kStoredCode, kPipelineCache, kDiskFile, kShaderBinary, kFormCount };

  uint8_t form = kStoredCode;
  uint8_t sealed = 3;  // bit 0: the checksums are made right first; bit 1: for the key that the disk is asked for
  uint8_t damage = 0;  // then these bits are flipped
  uint8_t damaged_byte[2] = {};
};

// A byte, then a serialised acceleration structure. If the byte is odd, the checksum is made right first. What is
// accepted is traced and updated.
bool try_structure(Input input);

// A capture file, or the payloads of its records with kRecordMark before each. Those that open with '{' are events.
bool try_capture(Input input);
// Replaces a number in an event.
void mutate_capture(Bytes& capture, Random& random);

inline constexpr std::string_view kRecordMark = "\n@@@";

}  // namespace scoria::fuzz
