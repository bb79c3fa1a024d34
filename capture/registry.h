// The memory and the objects that exist, with their names. A descriptor that no shader uses may point anywhere, so the
// capture follows only what is listed here. It is filled while SCORIA_CAPTURE is on, from any thread.
#pragma once

#include <map>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "capture/snapshots.h"

namespace scoria::capture {

class Registry {
 public:
  using Key = const void*;  // an object of the application's

  enum class Kind : uint8_t { Buffer, Image, Set, Count };

  struct View {
    Key image = nullptr;
    std::vector<Surface> levels;
    std::vector<VkExtent2D> texels;  // by level, if the levels are compressed blocks
    Fields fields;
    Key owner = nullptr;
  };

  // While one exists, no listed memory is freed.
  class Reader {
   public:
    const Registry* operator->() const { return &instance(); }

   private:
    std::shared_lock<std::shared_mutex> lock_{instance().mutex_};
  };

  class Editor {
   public:
    Registry* operator->() const { return &instance(); }

   private:
    std::unique_lock<std::shared_mutex> lock_{instance().mutex_};
  };

  void add_memory(Memory bytes) { memory_.emplace(bytes.data(), bytes.size()); }
  void remove_memory(Memory bytes);
  void place(Key object, Kind kind, Memory bytes);
  // `table` is what the view's descriptors point to.
  void add_view(Key object, const void* table, View view);
  void name(Key object, std::string name) { objects_[object].name = std::move(name); }
  void remove(Key object);

  // From `address` to the end of the memory that holds it.
  Memory memory_from(const std::byte* address) const;
  bool holds(Memory bytes) const { return !bytes.empty() && memory_from(bytes.data()).size() >= bytes.size(); }
  // The one that holds `address` and starts last, or null.
  Key find(Kind kind, const std::byte* address) const;
  const View* view(const void* table) const;
  std::vector<Key> all(Kind kind) const;
  Memory bytes_of(Key object) const;
  std::string name_of(Key object) const;

 private:
  struct Object {
    std::string name;
    Kind kind = Kind::Count;
    Memory bytes;
    std::vector<const void*> tables;
  };
  struct Places {
    std::multimap<const std::byte*, Key> starts;
    size_t largest = 0;
  };

  static Registry& instance();
  void unplace(Key object, Object& record);

  std::shared_mutex mutex_;
  std::multimap<const std::byte*, size_t> memory_;
  std::unordered_map<Key, Object> objects_;
  std::array<Places, static_cast<size_t>(Kind::Count)> places_;
  std::unordered_map<const void*, View> views_;
};

}  // namespace scoria::capture
