#include "shader_jit/texel/decoded_access.h"

#include <cstddef>

#include "shader_jit/codegen/control.h"
#include "shader_jit/codegen/memory.h"
#include "shader_jit/texel/compressed_view.h"
#include "shader_jit/texel/cube.h"
#include "shader_jit/texel/shared_routine.h"

namespace scoria::jit {
namespace {

Val field(const ImageRequest& request, size_t offset) {
  return request.image_field(kPtr, offsetof(ImageDescriptor, levels)) + (offsetof(LevelTable, decoded) + offset);
}

Val pointer_field(const ImageRequest& request, size_t offset) { return load_invariant(kPtr, field(request, offset)); }

Val is_missing(Val levels, Val decoded) {
  const Val missing = (levels & ~decoded) != 0;
  return missing.is_vector() ? any(missing) : missing;
}

// A scalar Bool: the host has decoded them.
Val request_texels(const ImageRequest& request, const NeededTexels& needed, uint32_t span) {
  const uint32_t lanes = needed.levels.is_vector() || needed.layer.is_vector() ? request.lanes() : 1;
  const auto saved = [&](Val value) {
    const Val memory = stack_memory(lanes * sizeof(uint32_t));
    store(memory, broadcast(value.present() ? value : zero(kU32), lanes));
    return memory;
  };
  return call(kU32, pointer_field(request, offsetof(DecodedTexels, request)),
              {pointer_field(request, offsetof(DecodedTexels, view)), saved(needed.levels), saved(needed.layer),
               constant(kU32, lanes), constant(kU32, span)}) != 0;
}

}  // namespace

Val level_bit(Val level) { return level.present() ? constant(kU32, 1) << as_unsigned(level) : constant(kU32, 1); }

Channels with_decoded_texels(const ImageRequest& request, const NeededTexels& needed,
                             FunctionRef<Channels(const ImageRequest& ready)> access) {
  if (!request.state.image.compressed) return access(request);
  ImageRequest ready = request;
  if (request.operation.from_blocks) {
    ready.block_reads = stack_memory(sizeof(BlockReads));
    fill_zero(ready.block_reads, sizeof BlockReads::kept);
    return access(ready);
  }

  VarArray results;
  const auto keep = [&](Channels channels) {
    for (uint32_t i = 0; i < 4; ++i) {
      const Val bits = channels[i].present() ? bitcast(channels[i], kU32) : zero(kU32);
      channels[i] = ((request.operation.result_mask >> i) & 1) != 0 ? broadcast(bits, request.lanes()) : Val();
    }
    results.set(channels);
  };
  const Label present;
  const Label done;
  present.jump_if(!is_missing(needed.levels, atomic_load(kU32, field(request, offsetof(DecodedTexels, levels)))),
                  Odds::Likely);
  const uint32_t span = !needed.layer.present()                                                           ? 0
                        : request.operation.dim == ir::ImageDim::Cube && request.operation.uses_sampler() ? kCubeFaces
                                                                                                          : 1;
  if (needed.layer.present()) {
    const Val by_layer = pointer_field(request, offsetof(DecodedTexels, by_layer));
    const Val decoded = acquire_gather(kU32, by_layer, needed.layer * 4);
    present.jump_if(!is_missing(needed.levels, decoded >> (span == 1 ? 0 : DecodedTexels::kCubeShift)), Odds::Likely);
  }
  present.jump_if(request_texels(request, needed, span), Odds::Likely);
  ImageRequest slow = request;
  slow.operation.from_blocks = 1;
  keep(call_image_routine(slow, make_image_call_frame(request.lanes())));
  done.jump();

  present.place();
  ready.texels = convert(atomic_load(kU64, field(request, offsetof(DecodedTexels, texels))), kPtr);
  keep(access(ready));
  done.place();
  return results.get();
}

TexelWords read_from_blocks(const ImageRequest& request, Val level, Val slice, Val x, Val y) {
  const uint32_t lanes = request.lanes();
  const Val reads = request.block_reads;
  for (const auto& [offset, value] :
       {std::pair(offsetof(BlockReads, level), level), std::pair(offsetof(BlockReads, slice), slice),
        std::pair(offsetof(BlockReads, x), x), std::pair(offsetof(BlockReads, y), y)}) {
    store(reads + offset, broadcast(value.present() ? value : zero(kI32), lanes));
  }
  call(kVoid, pointer_field(request, offsetof(DecodedTexels, read_blocks)),
       {pointer_field(request, offsetof(DecodedTexels, view)), reads, constant(kU32, lanes)});
  if (request.operation.finds_holes) {
    return ImageRequest::hole_words(load(kU32[lanes], reads + offsetof(BlockReads, in_hole)) != 0);
  }
  TexelWords words;
  for (uint32_t i = 0; i < texel_words(request.format()); ++i) {
    words[i] = load(kU32[lanes], reads + (offsetof(BlockReads, words) + i * sizeof BlockReads::words[0]));
  }
  return words;
}

}  // namespace scoria::jit
