#include "icd/observers/checks/inventory.h"

#include <algorithm>

#include "icd/base/annotations.h"

namespace scoria::icd {
namespace {

// A descriptor of an older casualty is still a finding, but has no name.
constexpr size_t kMostRetired = 16384;
constexpr size_t kNearBytes = size_t{1} << 20;
// A buffer that ends this close before a destroyed one counts as being in its place.
constexpr size_t kAdjoiningBytes = 256;

const std::byte* end_of(Bytes bytes) { return bytes.data() + bytes.size(); }
uintptr_t distance(const std::byte* from, const std::byte* to) {
  return reinterpret_cast<uintptr_t>(to) - reinterpret_cast<uintptr_t>(from);
}

}  // namespace

const Record* Record::casualty() const {
  if (destroyed) return this;
  for (const auto& needed : needs) {
    if (const Record* found = needed ? needed->casualty() : nullptr) return found;
  }
  return nullptr;
}

// Never destroyed: queues may still run while the process exits.
Inventory& Inventory::instance() {
  static Inventory& inventory = *new Inventory();
  return inventory;
}

std::shared_ptr<Record> Inventory::record(VkObjectType type, const Object& object) {
  if (const auto found = live_.find(&object); found != live_.end()) return found->second;
  auto made = std::make_shared<Record>();
  const Annotations* annotations = object.annotations_if_any();
  made->object = {type, reinterpret_cast<uint64_t>(&object), annotations ? annotations->name : ""};
  return live_[&object] = made;
}

Record* Inventory::find(const Object& object) const {
  const auto found = live_.find(&object);
  return found != live_.end() ? found->second.get() : nullptr;
}

void Inventory::retire(const Object& object) {
  const auto node = live_.extract(&object);
  if (!node) return;
  const std::shared_ptr<Record>& record = node.mapped();
  const VkObjectType type = record->object.type;
  record->destroyed = true;
  record->since = version_;
  changed();
  if (const auto placed = placed_.find(type); placed != placed_.end()) {
    Places& places = placed->second.records;
    const auto [first, last] = places.equal_range(record->bytes.data());
    const auto own = std::find_if(first, last, [&](const auto& place) { return place.second == record; });
    if (own != last) places.erase(own);
  }
  if (type == VK_OBJECT_TYPE_IMAGE) {
    for (auto gap = first_gap_after(record->bytes.data()); gap != gaps_.end() && gap->first < end_of(record->bytes);) {
      gap = gap->second.image == record ? gaps_.erase(gap) : std::next(gap);
    }
  }
  if (record->keys.empty() && type != VK_OBJECT_TYPE_BUFFER) return;
  retired_.push_back(record);
  if (retired_.size() <= kMostRetired) return;
  for (const uint64_t key : retired_.front()->keys) {
    if (tagged(key) == retired_.front().get()) tagged_.erase(key);
  }
  retired_.pop_front();
}

void Inventory::place(const std::shared_ptr<Record>& record, Bytes bytes) {
  Placed& placed = placed_[record->object.type];
  placed.records.emplace(bytes.data(), record);
  placed.largest = std::max(placed.largest, bytes.size());
  record->bytes = bytes;
  record->since = version_;
  if (record->object.type == VK_OBJECT_TYPE_BUFFER || record->object.type == VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR)
    changed();
}

std::shared_ptr<const Record> Inventory::holder(VkObjectType type, Bytes bytes) const {
  const auto placed = placed_.find(type);
  if (placed == placed_.end()) return nullptr;
  const Places& places = placed->second.records;
  for (auto place = std::make_reverse_iterator(places.upper_bound(bytes.data())); place != places.rend(); ++place) {
    const uintptr_t offset = distance(place->first, bytes.data());
    if (offset > placed->second.largest) break;
    const size_t size = place->second->bytes.size();
    if (offset <= size && bytes.size() <= size - offset && !place->second->casualty()) return place->second;
  }
  return nullptr;
}

const Record* Inventory::buffer_near(const std::byte* address) const {
  const Record* before = nullptr;
  if (const auto placed = placed_.find(VK_OBJECT_TYPE_BUFFER); placed != placed_.end()) {
    const auto after = placed->second.records.upper_bound(address);
    if (after != placed->second.records.begin()) before = std::prev(after)->second.get();
  }
  const auto holds = [&](const Record& record, size_t slack) {
    return record.object.type == VK_OBJECT_TYPE_BUFFER &&
           distance(record.bytes.data(), address) < record.bytes.size() + slack;
  };
  if (before && holds(*before, 0)) return before;
  if (before && !holds(*before, kNearBytes)) before = nullptr;
  const auto is_replaced = [&](const Record& dead) {
    return before && before->since > dead.since &&
           (dead.bytes.data() <= end_of(before->bytes) ||
            distance(end_of(before->bytes), dead.bytes.data()) < kAdjoiningBytes);
  };
  for (auto record = retired_.rbegin(); record != retired_.rend(); ++record) {
    if (holds(**record, 0) && !is_replaced(**record)) return record->get();
  }
  return before;
}

uint64_t Inventory::key_of(uint32_t tag, const std::byte* base) {
  return base ? reinterpret_cast<uint64_t>(base) << 16 | (tag & 0xffff) | uint64_t{1} << 63 : tag;
}

uint32_t Inventory::tag(const std::shared_ptr<Record>& record, const std::byte* base) {
  while (record->tag == 0) {
    const Record* owner = tagged(key_of(++last_tag_, base));
    if ((last_tag_ & 0xffff) != 0 && (!owner || owner->destroyed)) record->tag = last_tag_;
  }
  const uint64_t key = key_of(record->tag, base);
  if (std::ranges::find(record->keys, key) == record->keys.end()) {
    record->keys.push_back(key);
    tagged_[key] = record;
    changed();
  }
  return record->tag;
}

const Record* Inventory::tagged(uint64_t key) const {
  const auto found = tagged_.find(key);
  return found != tagged_.end() ? found->second.get() : nullptr;
}

// The first that ends after `address`.
std::map<const std::byte*, Inventory::Gap>::const_iterator Inventory::first_gap_after(const std::byte* address) const {
  const auto next = gaps_.upper_bound(address);
  return next != gaps_.begin() && std::prev(next)->second.end > address ? std::prev(next) : next;
}

void Inventory::define(Bytes bytes) {
  while (any_undefined(bytes)) {
    const auto node = gaps_.extract(first_gap_after(bytes.data()));
    const Gap& gap = node.mapped();
    if (node.key() < bytes.data()) gaps_[node.key()] = {bytes.data(), gap.image, gap.loss};
    if (gap.end > end_of(bytes)) gaps_[end_of(bytes)] = gap;
    changed();
  }
}

void Inventory::undefine(Bytes bytes, const std::shared_ptr<const Record>& image, Loss loss) {
  if (bytes.empty()) return;
  define(bytes);
  gaps_[bytes.data()] = {end_of(bytes), image, loss};
  changed();
}

bool Inventory::any_undefined(Bytes bytes) const {
  const auto gap = first_gap_after(bytes.data());
  return !bytes.empty() && gap != gaps_.end() && gap->first < end_of(bytes);
}

std::optional<UndefinedPart> Inventory::undefined(Bytes bytes) const {
  const std::byte* covered = bytes.data();
  for (auto gap = first_gap_after(covered); !bytes.empty() && gap != gaps_.end() && gap->first <= covered; ++gap) {
    covered = gap->second.end;
    if (covered >= end_of(bytes)) return UndefinedPart{gap->second.image->object, gap->second.loss};
  }
  return std::nullopt;
}

}  // namespace scoria::icd
