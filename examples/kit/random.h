// Seeded random numbers that are the same with every compiler and standard library, which <random>'s are not.
#pragma once

#include <cstdint>

namespace kit {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  // SplitMix64.
  uint32_t bits() {
    uint64_t z = state_ += 0x9E3779B97F4A7C15;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return static_cast<uint32_t>((z ^ (z >> 31)) >> 32);
  }
  uint32_t below(uint32_t bound) { return static_cast<uint32_t>((uint64_t{bits()} * bound) >> 32); }
  float between(float low, float high) { return low + (high - low) * (static_cast<float>(bits() >> 8) * 0x1p-24F); }

 private:
  uint64_t state_;
};

}  // namespace kit
