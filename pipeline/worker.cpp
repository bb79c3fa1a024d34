#include "pipeline/worker.h"

namespace scoria::pipeline {

void Worker::emit(const DrawContext& draw, const PrimitiveList& list, uint32_t stream) {
  const Program& program = *draw.program;
  if (Counter* generated = program.queries.primitives_generated[stream]) *generated += list.count;
  if (program.captures) feedback.record(program, stream, list.vertices, list.indices, list.count);
  const raster::RasterizationState& rasterization = program.setup.rasterization;
  if (list.count == 0 || rasterization.discard || stream != rasterization.stream) {
    binner->release_records(list.vertices);
    return;
  }
  binner->add({&program.setup, draw.resources, draw.view_index, list.vertices, list.vertex_count, list.count,
               list.indices, list.ids, list.primitive_records, list.continues});
}

}  // namespace scoria::pipeline
