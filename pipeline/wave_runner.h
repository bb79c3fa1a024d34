// Runs the waves of one pass in turn, and renders its tiles whenever the bins pass their budget.
#pragma once

#include <memory>
#include <vector>

#include "pipeline/wave.h"
#include "rasterizer/rasterizer.h"

namespace scoria::pipeline {

class WaveRunner {
 public:
  explicit WaveRunner(BlockPool& pool);
  ~WaveRunner();

  // Drops whatever an earlier pass left undone.
  void begin(const raster::RenderTargets& targets);
  const raster::Rasterizer& rasterizer() const { return rasterizer_; }

  // Runs the start of the pass's first wave, and touches no attachment.
  void run_ahead(Wave& wave);
  void run(Wave& wave);
  void render(bool ends_pass);

 private:
  Worker& worker(uint32_t index);
  void prepare_routines(Wave& wave) const;
  void run_job(Wave& wave, uint32_t index, Worker& own);
  void start_jobs(Wave& wave, size_t bytes);
  void resume_job(Wave& wave);
  void collect(Wave& wave);
  void sweep(const Wave& wave);
  static raster::Kept kept_by(const Wave& wave, uint32_t worker);

  raster::Rasterizer rasterizer_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<const raster::RunTickets*> lists_;
  std::vector<Capture> captures_;
};

}  // namespace scoria::pipeline
