#include "icd/recording/command_state.h"

#include <bit>
#include <utility>

#include "icd/pipeline/pipeline.h"
#include "icd/pipeline/shader_object.h"
#include "icd/pipeline/stages.h"
#include "shader_jit/abi/heap_mapping.h"

namespace scoria::icd {

void CommandState::bind(const Pipeline& pipeline) {
  const BindPoint point = pipeline.bind_point();
  objects.pipelines[point] = &pipeline;
  if (point == BindPoint::Graphics) {
    pipeline.patch().apply(graphics);
  } else if (point == BindPoint::Compute) {
    launches[point].shader = pipeline.first_shader();
  }
}

void CommandState::bind(VkShaderStageFlagBits bit, const ShaderObject* object) {
  jit::Shader* const shader = object ? object->shader() : nullptr;
  const BindPoint point = bind_point_of(bit);
  objects.shaders[static_cast<size_t>(std::countr_zero(uint32_t{bit})) % BoundObjects::kStageBits] = object;
  objects.pipelines[point] = nullptr;
  if (point != BindPoint::Graphics) launches[point].shader = shader;
  const auto* stage = std::ranges::find(kGraphicsStages, bit, &GraphicsStage::bit);
  if (stage == std::end(kGraphicsStages)) return;
  if (std::exchange(graphics.shaders.*stage->slot, shader) != shader) graphics.dirty |= pipeline::dirty::kShaders;
  // Only a pipeline can ask for sample shading from outside its shader, or use fewer discard rectangles than there are.
  if (std::exchange(graphics.viewport.discard.count, raster::kMaxDiscardRectangles) != raster::kMaxDiscardRectangles) {
    graphics.dirty |= pipeline::dirty::kViewport;
  }
  if (std::exchange(graphics.multisample.sample_shading, false)) graphics.dirty |= pipeline::dirty::kFixedFunction;
}

void CommandState::bind_set(VkShaderStageFlags stages, uint32_t index, const std::byte* memory,
                            const uint32_t* dynamic_offsets) {
  for (const BindPoint point : kBindPoints) {
    jit::BoundSets& sets = bindings(point).sets;
    if (!reaches(stages, point) || (sets.memory[index] == memory && sets.dynamic_offsets[index] == dynamic_offsets))
      continue;
    sets.memory[index] = memory;
    sets.dynamic_offsets[index] = dynamic_offsets;
    if (point == BindPoint::Graphics) graphics.dirty |= pipeline::dirty::kSets;
  }
}

void CommandState::bind_heap(uint32_t set, std::span<const std::byte> heap) {
  bind_set(VK_SHADER_STAGE_ALL, set, heap.data(), nullptr);
  for (const BindPoint point : kBindPoints) {
    bindings(point).sets.heap_bytes[set] = static_cast<uint32_t>(std::min<size_t>(heap.size(), jit::kMaxHeapBytes));
  }
  graphics.dirty |= pipeline::dirty::kSets;
}

}  // namespace scoria::icd
