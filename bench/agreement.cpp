#include "bench/agreement.h"

#include <algorithm>
#include <cstdlib>

namespace bench {

Difference difference(const kit::Pixels<kit::Rgba8>& a, const kit::Pixels<kit::Rgba8>& b) {
  if (a.width != b.width || a.height != b.height) throw std::invalid_argument("the images differ in size");
  struct Block {
    std::array<int, 3> sums{};
    int pixels = 0;
  };
  const size_t columns = (a.width + kBlockSize - 1) / kBlockSize;
  std::vector<Block> blocks(columns * ((a.height + kBlockSize - 1) / kBlockSize));
  double total = 0;
  double outliers = 0;
  for (uint32_t y = 0; y < a.height; ++y) {
    for (uint32_t x = 0; x < a.width; ++x) {
      Block& block = blocks[y / kBlockSize * columns + x / kBlockSize];
      int largest = 0;
      for (size_t channel = 0; channel < 3; ++channel) {
        const int delta = a(x, y)[channel] - b(x, y)[channel];
        block.sums[channel] += delta;
        total += std::abs(delta);
        largest = std::max(largest, std::abs(delta));
      }
      ++block.pixels;
      if (largest > kOutlierLevels) ++outliers;
    }
  }
  const auto pixels = static_cast<double>(a.texels.size());
  Difference result{.mean = total / (3 * pixels), .outliers_percent = 100 * outliers / pixels};
  for (const Block& block : blocks) {
    for (const int sum : block.sums) {
      result.worst_block = std::max(result.worst_block, std::abs(sum) / static_cast<double>(block.pixels));
    }
  }
  return result;
}

}  // namespace bench
