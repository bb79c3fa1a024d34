#include "capture/registry.h"

#include <algorithm>

namespace scoria::capture {

// Never destroyed: objects may be while the process exits.
Registry& Registry::instance() {
  static auto* const registry = new Registry;
  return *registry;
}

void Registry::remove_memory(Memory bytes) {
  const auto [first, end] = memory_.equal_range(bytes.data());
  const auto found = std::find_if(first, end, [&](const auto& entry) { return entry.second == bytes.size(); });
  if (found != end) memory_.erase(found);
}

void Registry::place(Key object, Kind kind, Memory bytes) {
  Object& record = objects_[object];
  unplace(object, record);
  record.kind = kind;
  record.bytes = bytes;
  Places& places = places_[static_cast<size_t>(kind)];
  places.starts.emplace(bytes.data(), object);
  places.largest = std::max(places.largest, bytes.size());
}

void Registry::unplace(Key object, Object& record) {
  if (record.kind == Kind::Count) return;
  auto& starts = places_[static_cast<size_t>(record.kind)].starts;
  const auto [first, end] = starts.equal_range(record.bytes.data());
  const auto found = std::find_if(first, end, [&](const auto& entry) { return entry.second == object; });
  if (found != end) starts.erase(found);
}

void Registry::add_view(Key object, const void* table, View view) {
  objects_[object].tables.push_back(table);
  view.owner = object;
  views_[table] = std::move(view);
}

void Registry::remove(Key object) {
  const auto found = objects_.find(object);
  if (found == objects_.end()) return;
  unplace(object, found->second);
  for (const void* table : found->second.tables) {
    if (const View* known = view(table); known != nullptr && known->owner == object) views_.erase(table);
  }
  objects_.erase(found);
}

Memory Registry::memory_from(const std::byte* address) const {
  auto holder = memory_.upper_bound(address);
  if (holder == memory_.begin()) return {};
  --holder;
  const std::byte* const end = holder->first + holder->second;
  return address < end ? Memory(address, end) : Memory();
}

Registry::Key Registry::find(Kind kind, const std::byte* address) const {
  const Places& places = places_[static_cast<size_t>(kind)];
  for (auto start = std::make_reverse_iterator(places.starts.upper_bound(address)); start != places.starts.rend();
       ++start) {
    const auto distance = static_cast<size_t>(address - start->first);
    if (distance >= places.largest) break;
    if (distance < bytes_of(start->second).size()) return start->second;
  }
  return nullptr;
}

const Registry::View* Registry::view(const void* table) const {
  const auto found = views_.find(table);
  return found != views_.end() ? &found->second : nullptr;
}

std::vector<Registry::Key> Registry::all(Kind kind) const {
  std::vector<Key> keys;
  for (const auto& [start, key] : places_[static_cast<size_t>(kind)].starts) keys.push_back(key);
  return keys;
}

Memory Registry::bytes_of(Key object) const {
  const auto found = objects_.find(object);
  return found != objects_.end() ? found->second.bytes : Memory();
}

std::string Registry::name_of(Key object) const {
  const auto found = objects_.find(object);
  return found != objects_.end() ? found->second.name : "";
}

}  // namespace scoria::capture
