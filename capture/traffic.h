// Lists what one queue's commands read and write: descriptors, vertices, indices, and the two sides of a transfer.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "capture/registry.h"
#include "pipeline/context.h"

namespace scoria::capture {

class Session;

// Texels if it has a surface, and else bytes. Both may be absent.
struct Side {
  Surface surface;
  Memory bytes;
};

// For the queue's thread. Each command calls the first group before it runs, then finish(), and credit() last.
class TrafficRecorder {
 public:
  explicit TrafficRecorder(Session& session) : session_(session) {}

  void read_descriptors(std::span<const jit::Shader* const> shaders, const jit::BoundSets& sets);
  void read_vertices(const pipeline::GraphicsState& state, const pipeline::Draw& draw);
  void read(const char* role, const Side& side);
  void will_write(const char* role, uint32_t number, const Side& side);

  // Of the command that has now run.
  Traffic finish();
  // Makes `command` the last writer of what it wrote.
  void credit(const std::string& command);

  // For an attachment, whose contents the pass has.
  void overwrite(const Surface& surface, const std::string& command);
  std::string writer_of(const Surface& surface);
  void forget_buffers();
  void forget_all();

 private:
  class Reading;

  struct Written {
    std::optional<jit::ResourceUse> use;
    const jit::BoundSets* sets = nullptr;
    const char* role = nullptr;
    uint32_t number = 0;
    Side side;
  };

  Session& session_;
  std::vector<uint32_t> reads_;
  std::vector<Written> written_;
  std::vector<Memory> written_memory_;
  bool writes_addresses_ = false;
  uint64_t version_ = 0;                               // of the snapshots, for which the next holds
  std::unordered_map<Hash128, uint32_t> descriptors_;  // bindings, by their bytes
};

}  // namespace scoria::capture
