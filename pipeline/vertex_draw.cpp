#include "pipeline/vertex_draw.h"

#include <algorithm>

#include "pipeline/geometry_stage.h"
#include "pipeline/tessellation/tessellation_stages.h"
#include "pipeline/worker.h"
#include "rasterizer/tap.h"

namespace scoria::pipeline {
namespace {

constexpr uint32_t kPatchesPerChunk = 32;
constexpr size_t kBytesPerChunk = 256;  // stands for the cost of a chunk, however small
constexpr size_t kBytesPerVertex = 24;  // of a draw whose shaders are not known

struct VertexWork {
  DrawContext context;
  IndexStream stream;
  Chunk chunk;
  uint32_t first_instance;
  uint32_t instances;
  uint32_t base_instance;
  uint32_t draw_index;
  uint32_t cluster_id;

  void operator()(Worker& worker) const {
    const Program& program = *context.program;
    Assembler& assembler = worker.assembler;
    assembler.assemble(stream, program.topology, chunk);
    if (assembler.primitive_count == 0) return;
    assembler.instantiate(program.topology, first_instance, instances);
    if (program.setup.tap != nullptr) program.setup.tap->begin_instances(first_instance, instances);

    const bool tessellates = program.routines.tess_control != nullptr;
    const bool is_last = !tessellates && program.routines.geometry == nullptr;
    float* records = is_last ? worker.output_records(program, assembler.vertex_count)
                             : worker.scratch_records(assembler.vertex_count, program.vertex_words);
    const jit::VertexArgs args{.resources = context.resources,
                               .buffers = context.vertex_buffers,
                               .vertex_indices = assembler.vertex_indices,
                               .instance_indices = assembler.instance_indices,
                               .records = records,
                               .count = assembler.vertex_count,
                               .base_vertex = stream.offset,
                               .base_instance = base_instance,
                               .draw_index = draw_index,
                               .view_index = context.view_index,
                               .cluster_id = cluster_id};
    program.routines.vertex->entry<jit::VertexFunction>()(&args);
    program.count(Statistic::InputPrimitives, assembler.primitive_count);
    program.count(Statistic::VertexInvocations, assembler.vertex_count);

    const PrimitiveList list{records,
                             assembler.vertex_count,
                             assembler.indices,
                             assembler.primitive_ids,
                             assembler.primitive_count,
                             nullptr,
                             program.topology.marks_strips ? assembler.continues : nullptr};
    if (is_last) {
      worker.emit(context, list);
    } else if (tessellates) {
      run_tessellation_stages(worker, context, list);
    } else {
      GeometryStage(worker, context).run(list);
    }
  }
};

// How many vertices the stages after the vertex shader may be expected to make of one primitive.
uint32_t amplification(const Program& program) {
  const uint32_t tessellated = program.routines.tess_control != nullptr ? kMaxChunkPrimitives / kPatchesPerChunk : 1;
  if (program.routines.geometry == nullptr) return tessellated;
  return tessellated * std::max(program.last_stage->max_vertices * program.last_stage->invocations, 1u);
}

// Calls `take(bytes, work)` for each chunk, in order.
template <typename Take>
void cut_draw(const DrawContext& context, const GraphicsState& state, const Draw& draw, const Take& take) {
  const Program& program = *context.program;
  // This runs on one thread for every draw. A structure that is copied just after it was filled in stalls the CPU.
  VertexWork work{.context = context,
                  .stream = draw.indexed ? make_index_stream(state.index_buffer, state.input_assembly.primitive_restart,
                                                             draw.first, draw.count, draw.vertex_offset)
                                         : IndexStream{.count = draw.count, .offset = draw.first},
                  .base_instance = draw.first_instance,
                  .draw_index = draw.draw_index,
                  .cluster_id = draw.cluster_id};
  program.count(Statistic::InputVertices, uint64_t{draw.count} * draw.instance_count);
  if (draw.count < program.topology.span) return;

  const uint32_t growth = amplification(program);
  const uint32_t chunk_primitives =
      std::max(kMaxChunkPrimitives / growth, program.routines.tess_control != nullptr ? 1 : jit::kLanes);
  const size_t primitive_bytes = growth * (sizeof(raster::BinEntry) + sizeof(float) * program.setup.vertex_words);
  // A tap can tell instances apart only while each has the same number of primitives.
  const bool singly = program.setup.tap != nullptr &&
                      (program.routines.tess_control != nullptr || program.routines.geometry != nullptr);

  for (uint32_t done = 0; done < draw.instance_count; done += work.instances) {
    ChunkCutter cutter(work.stream, program.topology, chunk_primitives);
    const uint32_t instances_per_chunk = singly ? 1 : std::max(cutter.chunk_positions() / draw.count, 1u);
    work.first_instance = draw.first_instance + done;
    work.instances = std::min(instances_per_chunk, draw.instance_count - done);
    while (cutter.next(work.chunk)) {
      const size_t primitives = (work.chunk.end - work.chunk.begin) * work.instances / program.topology.step;
      take(kBytesPerChunk + primitives * primitive_bytes, work);
    }
  }
}

}  // namespace

TraceEvent trace_event_of(const GraphicsState& state, const Draw& draw) {
  if (!tracing()) return {};
  const auto named = [](const char* stage, const jit::Shader* shader) {
    return shader != nullptr ? TraceEvent::Count{stage, shader->info().id} : TraceEvent::Count();
  };
  return {"draw",
          "draw",
          {{{"count", draw.count}, {"instances", draw.instance_count}}},
          {named("vertex", state.shaders.vertex), named("fragment", state.shaders.fragment)}};
}

void enqueue_vertex_draw(Pass& pass, const DrawContext& context, const GraphicsState& state, const Draw& draw) {
  cut_draw(context, state, draw, [&](size_t bytes, const VertexWork& work) { pass.enqueue(bytes, work); });
}

size_t estimate_draws(uint32_t draws, uint32_t vertices) { return draws * kBytesPerChunk + vertices * kBytesPerVertex; }

void run_vertex_draw(Worker& worker, GraphicsState& state, const Draw& draw) {
  if (draw.count == 0 || draw.instance_count == 0) return;
  const TraceSpan span(trace_event_of(state, draw));
  const DrawContext& context =
      worker.linker.link(state, Source::Vertices, *worker.targets, worker.binner->state_arena(), worker.pending);
  for (; !worker.pending.empty(); worker.pending.pop_back()) worker.pending.back()->prepare();
  if (context.program == nullptr) return;
  const auto run = [&worker](const VertexWork& work) {
    worker.scratch.reset();
    work(worker);
  };
  for_each_view(*worker.targets, context, [&](const DrawContext& view) {
    cut_draw(view, state, draw, [&](size_t /*bytes*/, const VertexWork& work) {
      worker.has_deferred() ? worker.defer([run, work] { run(work); }) : run(work);
    });
  });
}

}  // namespace scoria::pipeline
