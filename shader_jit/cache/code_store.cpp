#include "shader_jit/cache/code_store.h"

#include <algorithm>

#include "shader_jit/cache/stored_code.h"

namespace scoria::jit {

CodeStore::Bytes CodeStore::find(const Hash128& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  return found != entries_.end() ? found->second.code : nullptr;
}

void CodeStore::insert(const Hash128& key, Bytes code) {
  const size_t end = size_ + stored_size(code->size());
  if (entries_.emplace(key, Entry{std::move(code), end}).second) size_ = end;
}

void CodeStore::add(const Hash128& key, std::span<const std::byte> code) {
  const std::lock_guard lock(mutex_);
  if (!entries_.contains(key)) insert(key, std::make_shared<const std::vector<std::byte>>(code.begin(), code.end()));
}

void CodeStore::merge(const CodeStore& other) {
  if (&other == this) return;
  const std::scoped_lock lock(mutex_, other.mutex_);
  for (const auto& [key, entry] : other.entries_) insert(key, entry.code);
}

size_t CodeStore::serialised_size() {
  const std::lock_guard lock(mutex_);
  if (reported_sizes_.empty() || reported_sizes_.back() != size_) reported_sizes_.push_back(size_);
  return size_;
}

CodeStore::Written CodeStore::serialise(std::span<std::byte> out) const {
  const std::lock_guard lock(mutex_);
  // Another thread may have asked for the size since the caller did.
  const bool was_reported = !reported_sizes_.empty() && (out.size() >= reported_sizes_.back() ||
                                                         std::ranges::binary_search(reported_sizes_, out.size()));
  Written written{.complete = out.size() >= size_ || was_reported};
  for (const auto& [key, entry] : entries_) {
    if (entry.end > out.size()) continue;
    write_stored_code({key, *entry.code}, out.subspan(written.bytes));
    written.bytes += stored_size(entry.code->size());
  }
  return written;
}

bool CodeStore::load(std::span<const std::byte> data) {
  while (!data.empty()) {
    const std::optional<StoredCode> entry = read_stored_code(data);
    if (!entry) return false;
    add(entry->key, entry->code);
    data = data.subspan(stored_size(entry->code.size()));
  }
  return true;
}

}  // namespace scoria::jit
