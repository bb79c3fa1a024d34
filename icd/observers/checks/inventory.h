// What the checks know of the process's resources: which exist, which have been destroyed, what they are called, and
// which parts of images hold nothing defined. It stays empty unless SCORIA_CHECK is on.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/image/surface.h"
#include "icd/observers/draw_place.h"

namespace scoria::icd {

using Bytes = std::span<const std::byte>;

inline Bytes bytes_of(const Surface& surface) {
  return {surface.base, surface.base ? surface.slices * surface.slice_pitch : 0};
}

// The accesses that VkPipelineRobustnessCreateInfo can make legal.
enum class Robust : uint8_t { StorageBuffers, UniformBuffers, VertexInputs, Images, Count };

// One object. It outlives the object for as long as something may still point there.
struct Record {
  NamedObject object;
  bool destroyed = false;
  uint64_t since = 0;                                // the version at which it was placed, and then destroyed
  std::vector<std::shared_ptr<const Record>> needs;  // what must exist for it to be usable
  Bytes bytes;                                       // where it has been placed
  bool external = false;                             // memory that others can write
  std::vector<Surface> levels;                       // of a view of an image whose contents are followed
  std::vector<NamedObject> modules;                  // of a pipeline: those that have names
  // Of a pipeline, by Robust: a bit for each behaviour that some stage asks for.
  std::array<uint8_t, static_cast<size_t>(Robust::Count)> behaviours{};

  uint32_t tag = 0;            // what its descriptors carry, once it has one
  std::vector<uint64_t> keys;  // that find it from a descriptor

  // It or something that it needs, whichever has been destroyed; null if it is usable.
  const Record* casualty() const;
};

// Why a part of an image is undefined.
enum class Loss : uint8_t { UndefinedLayout, LoadOp, StoreOp };

struct UndefinedPart {
  NamedObject image;
  Loss loss;
};

// Use it through a Reader or a Writer.
class Inventory {
 public:
  class Reader {
   public:
    const Inventory* operator->() const { return &instance(); }

   private:
    std::shared_lock<std::shared_mutex> lock_{instance().mutex_};
  };

  class Writer {
   public:
    Inventory* operator->() const { return &instance(); }

   private:
    std::unique_lock<std::shared_mutex> lock_{instance().mutex_};
  };

  // It rises whenever an answer about a descriptor may have changed.
  static uint64_t version() { return instance().version_.load(std::memory_order_acquire); }

  // Makes the record if the object has none.
  std::shared_ptr<Record> record(VkObjectType type, const Object& object);
  Record* find(const Object& object) const;
  void retire(const Object& object);

  // Makes the record findable by address.
  void place(const std::shared_ptr<Record>& record, Bytes bytes);
  // Of the usable records of `type` that hold all of `bytes`, the one that starts last.
  std::shared_ptr<const Record> holder(VkObjectType type, Bytes bytes) const;
  // For a message: the buffer that starts last at or before `address`, if that is near, or one there that was destroyed
  // lately, unless the former has taken its place.
  const Record* buffer_near(const std::byte* address) const;

  // A descriptor of an image view or buffer view has room for 16 bits of a tag only, so its `base` is part of the key.
  static uint64_t key_of(uint32_t tag, const std::byte* base);
  // Returns the tag for a descriptor of the record. `base` is null for a buffer or sampler.
  uint32_t tag(const std::shared_ptr<Record>& record, const std::byte* base);
  const Record* tagged(uint64_t key) const;

  void define(Bytes bytes);
  void undefine(Bytes bytes, const std::shared_ptr<const Record>& image, Loss loss);
  bool any_undefined(Bytes bytes) const;
  // Only if none of `bytes` is defined.
  std::optional<UndefinedPart> undefined(Bytes bytes) const;

 private:
  using Places = std::multimap<const std::byte*, std::shared_ptr<Record>>;
  struct Gap {
    const std::byte* end;
    std::shared_ptr<const Record> image;
    Loss loss;
  };
  struct Placed {
    Places records;
    size_t largest = 0;
  };

  static Inventory& instance();
  std::map<const std::byte*, Gap>::const_iterator first_gap_after(const std::byte* address) const;
  void changed() { version_.fetch_add(1, std::memory_order_release); }

  std::shared_mutex mutex_;
  std::atomic<uint64_t> version_ = 1;
  uint32_t last_tag_ = 0;
  std::unordered_map<const Object*, std::shared_ptr<Record>> live_;
  std::unordered_map<uint64_t, std::shared_ptr<Record>> tagged_;
  std::deque<std::shared_ptr<Record>> retired_;  // the latest that descriptors or addresses may name, oldest first
  std::map<VkObjectType, Placed> placed_;
  std::map<const std::byte*, Gap> gaps_;  // disjoint, by their start
};

}  // namespace scoria::icd
