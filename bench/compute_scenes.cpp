// The scenes that are arithmetic on buffers. Each writes its answer as a picture, so that drivers can be compared.
#include "bench/scene.h"
#include "examples/kit/embedded.h"
#include "examples/kit/random.h"

namespace bench {
namespace {

// Numbers from -1 to 1.
kit::Binding random_numbers(Setup& setup, uint32_t count, uint32_t seed) {
  const kit::Buffer buffer = kit::make_buffer(setup.device, count * sizeof(float));
  return setup.content([&] {
    kit::Random random(seed);
    for (float& number : buffer.as<float>()) number = random.between(-1, 1);
    return kit::storage(buffer);
  });
}

// Each block is a scale as a 16-bit float, then 32 random weights of `bits` bits.
kit::Binding quantised_weights(Setup& setup, uint32_t blocks, uint32_t bits) {
  const uint32_t block_words = 1 + 32 * bits / 16;
  const kit::Buffer buffer = kit::make_buffer(setup.device, VkDeviceSize{blocks} * block_words * sizeof(uint16_t));
  return setup.content([&] {
    kit::Random random(bits);
    const std::span words = buffer.as<uint16_t>();
    const uint32_t least_scale = (15 - bits) << 10;  // 2 to the power of -bits
    for (size_t i = 0; i < words.size(); ++i) {
      words[i] = static_cast<uint16_t>(i % block_words == 0 ? least_scale + random.below(1024) : random.bits());
    }
    return kit::storage(buffer);
  });
}

}  // namespace

Frame matrix_scene(Setup& setup) {
  constexpr uint32_t kSize = 512;
  constexpr uint32_t kTile = 16;
  const kit::Image product = kit::make_image(setup.device, {.width = kSize, .height = kSize});
  const kit::Pipeline pipeline = kit::make_compute(
      setup.device, kit::embedded_shader("matrix.comp"),
      {random_numbers(setup, kSize * kSize, 7), random_numbers(setup, kSize * kSize, 8), kit::storage(product)});
  return {product, [pipeline, passes = setup.scaled(1)](kit::Commands& commands) {
            commands.bind(pipeline);
            commands.push(uint32_t{kSize});
            for (uint32_t i = 0; i < passes; ++i) {
              vkCmdDispatch(commands, kSize / kTile, kSize / kTile, 1);
              commands.barrier();
            }
          }};
}

Frame reduce_scene(Setup& setup) {
  constexpr uint32_t kCount = 1 << 22;
  constexpr uint32_t kPerGroup = 512;
  struct Round {
    uint32_t source;
    uint32_t count;
  };
  const kit::Image sums = kit::make_image(setup.device, {.width = 128, .height = kCount / kPerGroup / 128});
  // Each round's sums follow its numbers in the buffer.
  const kit::Pipeline pipeline =
      kit::make_compute(setup.device, kit::embedded_shader("reduce.comp"),
                        {random_numbers(setup, kCount + 2 * kCount / kPerGroup, 9), kit::storage(sums)});
  return {sums, [pipeline, passes = setup.scaled(1)](kit::Commands& commands) {
            commands.bind(pipeline);
            for (uint32_t i = 0; i < passes; ++i) {
              for (Round round = {0, kCount}; round.count > 1;) {
                const uint32_t groups = (round.count + kPerGroup - 1) / kPerGroup;
                commands.push(round);
                vkCmdDispatch(commands, groups, 1, 1);
                commands.barrier();
                round = {round.source + round.count, groups};
              }
            }
          }};
}

Frame quantised_scene(Setup& setup) {
  constexpr uint32_t kRows = 4096;
  constexpr uint32_t kColumns = 4096;
  const kit::Image products = kit::make_image(setup.device, {.width = 64, .height = 2 * kRows / 64});
  const kit::Binding vector = random_numbers(setup, kColumns, 10);
  std::vector<kit::Pipeline> pipelines;
  for (const uint32_t bits : {4U, 8U}) {
    pipelines.push_back(
        kit::make_compute(setup.device, kit::embedded_shader(bits == 4 ? "product4.comp" : "product8.comp"),
                          {quantised_weights(setup, kRows * kColumns / 32, bits), vector, kit::storage(products)}));
  }
  return {products, [pipelines, passes = setup.scaled(1)](kit::Commands& commands) {
            for (uint32_t i = 0; i < passes * 2; ++i) {
              commands.bind(pipelines[i % 2]);
              commands.push(std::array{kColumns, i % 2 * kRows});
              vkCmdDispatch(commands, kRows, 1, 1);
              commands.barrier();
            }
          }};
}

}  // namespace bench
