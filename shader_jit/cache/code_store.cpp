#include "shader_jit/cache/code_store.h"

#include <algorithm>

#include "shader_jit/cache/stored_code.h"

namespace scoria::jit {

CodeStore::Bytes CodeStore::find(const Hash128& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  return found != entries_.end() ? found->second : nullptr;
}

void CodeStore::add(const Hash128& key, std::span<const std::byte> code) {
  const std::lock_guard lock(mutex_);
  if (!entries_.contains(key))
    entries_.emplace(key, std::make_shared<const std::vector<std::byte>>(code.begin(), code.end()));
}

void CodeStore::merge(const CodeStore& other) {
  if (&other == this) return;
  const std::scoped_lock lock(mutex_, other.mutex_);
  entries_.insert(other.entries_.begin(), other.entries_.end());
}

size_t CodeStore::serialised_size() const {
  const std::lock_guard lock(mutex_);
  size_t size = 0;
  for (const auto& [key, code] : entries_) size += stored_size(code->size());
  return size;
}

size_t CodeStore::serialise(std::span<std::byte> out) const {
  const std::lock_guard lock(mutex_);
  size_t written = 0;
  for (const auto& [key, code] : entries_) {
    if (stored_size(code->size()) > out.size() - written) continue;
    write_stored_code({key, *code}, out.subspan(written));
    written += stored_size(code->size());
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
