// Geometry work that is queued in primitive order, to be run in parallel.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/base/arena.h"
#include "pipeline/program.h"
#include "pipeline/transform_feedback.h"
#include "rasterizer/binner.h"

namespace scoria::pipeline {

class Worker;

struct Wave {
  struct Item {
    void (*run)(const void* closure, Worker& worker);
    const void* closure;
  };
  // Consecutive items that one worker takes at once, and what has come of them since they were last collected.
  struct alignas(64) Job {
    uint32_t next_item = 0;
    uint32_t end_item = 0;
    uint32_t worker = 0;
    bool paused = false;  // its worker holds the rest, and takes no other job
    const raster::RunTickets* runs = nullptr;
    size_t first_capture = 0;
    size_t end_capture = 0;
  };

  // `estimate` is of what the item will bin, and stands for its time as well. Jobs are cut by it, so their borders do
  // not depend on the number of workers.
  void add(const Item& item, size_t estimate) {
    constexpr size_t kJobBytes = size_t{32} << 10;
    if (jobs.empty() || job_bytes >= kJobBytes) {
      jobs.push_back({.next_item = static_cast<uint32_t>(items.size())});
      job_bytes = 0;
    }
    items.push_back(item);
    jobs.back().end_item = static_cast<uint32_t>(items.size());
    job_bytes += estimate;
    bytes += estimate;
  }

  void clear() {
    arena.reset();
    items.clear();
    jobs.clear();
    pending.clear();
    bytes = started = collected = 0;
  }

  bool is_done() const { return collected == jobs.size(); }

  Arena arena;  // for the closures
  std::vector<Item> items;
  std::vector<Job> jobs;
  std::vector<jit::Routine*> pending;  // that are not ready
  Ordering ordering;
  FeedbackState* feedback = nullptr;  // if it captures
  size_t bytes = 0;
  size_t job_bytes = 0;
  uint32_t started = 0;    // jobs
  uint32_t collected = 0;  // of those, the ones whose runs are all in the bins
};

}  // namespace scoria::pipeline
