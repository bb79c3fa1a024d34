#include "pipeline/worker.h"

#include <algorithm>

namespace scoria::pipeline {
namespace {

// The workers share one count, so each adds to it only now and then.
constexpr size_t kBytesBetweenReports = size_t{256} << 10;

template <typename T>
std::vector<T> copy_of(const T* items, size_t count, size_t padding = 0) {
  std::vector<T> copy(items != nullptr ? count + padding : 0);
  std::copy_n(items, items != nullptr ? count : 0, copy.begin());
  return copy;
}

}  // namespace

// A batch that cannot be binned at once, in memory of its own.
struct Worker::HeldBatch {
  HeldBatch(const raster::Primitives& batch, uint32_t binned)
      : primitives(batch),
        first(binned),
        vertices(copy_of(batch.vertices, size_t{batch.vertex_count} * batch.setup->vertex_words)),
        indices(copy_of(batch.indices, batch.count * static_cast<size_t>(batch.setup->input), size_t{3} * jit::kLanes)),
        ids(copy_of(batch.primitive_ids, batch.count)),
        records(copy_of(batch.primitive_records, size_t{batch.count} * batch.setup->primitive_words,
                        Arena::kReadSlack + size_t{jit::kLanes} * batch.setup->primitive_words)),
        continues(copy_of(batch.continues, batch.count)) {
    primitives.indices = indices.data();
    primitives.primitive_ids = ids.data();
    primitives.primitive_records = records.data();
    primitives.continues = batch.continues != nullptr ? continues.data() : nullptr;
  }

  raster::Primitives primitives;
  uint32_t first;
  std::vector<float> vertices;
  std::vector<uint16_t> indices;
  std::vector<uint32_t> ids;
  std::vector<float> records;
  std::vector<uint8_t> continues;
};

void Worker::emit(const DrawContext& draw, const PrimitiveList& list, uint32_t stream) {
  const Program& program = *draw.program;
  if (Counter* generated = program.queries.primitives_generated[stream]) *generated += list.count;
  if (program.captures) feedback.record(program, stream, list.vertices, list.indices, list.count);
  const raster::RasterizationState& rasterization = program.setup.rasterization;
  if (list.count == 0 || rasterization.discard || stream != rasterization.stream) {
    binner->release_records(list.vertices);
    return;
  }
  const raster::Primitives batch{&program.setup,         draw.resources, draw.view_index, list.vertices,
                                 list.vertex_count,      list.count,     list.indices,    list.ids,
                                 list.primitive_records, list.continues};
  const uint32_t binned = has_deferred() ? 0 : binner->add(batch, 0);
  if (binned == batch.count) [[likely]]
    return;
  const auto held = std::make_shared<HeldBatch>(batch, binned);
  binned != 0 ? binner->restore_positions(batch, held->vertices.data()) : binner->release_records(list.vertices);
  bin_held(held);
}

void Worker::bin_held(const std::shared_ptr<HeldBatch>& held) {
  raster::Primitives& batch = held->primitives;
  while (held->first < batch.count) {
    if (must_pause()) return defer([this, held] { bin_held(held); });
    batch.vertices = binner->allocate_records(batch.vertex_count, batch.setup->vertex_words);
    std::ranges::copy(held->vertices, batch.vertices);
    held->first = binner->add(batch, held->first);
  }
}

bool Worker::must_pause() {
  if (has_deferred()) return true;
  const size_t made = bytes_made();
  if (made - made_before_job_ < kBytesBetweenReports) [[likely]]
    return false;
  if (made - made_when_reported_ >= kBytesBetweenReports) report_output();
  return made - made_before_job_ >= allowance_->least_each &&
         allowance_->used.load(std::memory_order_relaxed) >= allowance_->total;
}

Worker& Worker::allow(Allowance& allowance) {
  allowance_ = &allowance;
  made_before_job_ = made_when_reported_ = bytes_made();
  return *this;
}

void Worker::resume() {
  if (!has_deferred()) return;
  for (std::function<void()>& rest : std::exchange(deferred_, {})) has_deferred() ? defer(std::move(rest)) : rest();
}

void Worker::report_output() {
  const size_t made = bytes_made();
  allowance_->used.fetch_add(made - std::exchange(made_when_reported_, made), std::memory_order_relaxed);
}

void Worker::abandon() {
  feedback.reset();
  deferred_.clear();
  pending.clear();
}

}  // namespace scoria::pipeline
