// The contract between the API layer and the variant of a routine that SCORIA_CHECK, SCORIA_TIMEOUT or stepping calls
// for. Such a routine tests what it can itself, and calls its draw's Watch with the rest. It holds all that a message
// needs, so it serves from a cache as well.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "shader_jit/abi/resources.h"

namespace scoria::jit {

enum class DescriptorState : uint8_t {
  Valid,
  Null,       // written as such, so any access is legal
  Undefined,  // valid, but part of its image has undefined contents
  // The rest are faults.
  Unbound,
  PastArray,
  Unwritten,
  Destroyed,
  Garbage,
};
inline constexpr uint32_t kDescriptorStateShift = 56;

// Each says what Watch::visit() is given: in the Probe's rows, one value for each lane, and in its `scalar`.
enum class SiteKind : uint8_t {
  Descriptor,   // it may be at fault. Scalar: the array index.
  Buffer,       // past the range, or its descriptor is at fault. Row: the offset. Scalar: range << 32 | array index.
  Texel,        // past the image. Rows: x, y, slice, level, sample. Scalar: the array index.
  Contents,     // of an Undefined descriptor. Rows: slice, level, in the form of Site::detail. Scalar: the array index.
  Address,      // not in Probe::range. Rows: low and high half. Returns the lanes that may go on, and sets the range.
  Index,        // not below `scalar`. Row: the index.
  Shared,       // one that the routine cannot clear by itself. Row: the offset. Scalar: a SharedVisit.
  Position,     // not finite. Rows: the components in Site::detail.
  Color,        // the same. Scalar: the location.
  MeshCounts,   // past the shader's maximum. Rows: vertices, primitives. Scalar: the maxima, primitives high.
  MeshElement,  // not below `scalar`. Row: the element. Site::detail: 1 for a primitive.
  MeshIndex,    // not below `scalar`. Row: the vertex that a primitive names. Site::detail: its corners.
  TaskCounts,   // every launch. Rows: x, y, z.
  Print,        // Rows: the words of the arguments.
  RayFault,     // Rows: a RayFault, its value and its bound.
  // These six are for stepping.
  Invocation,  // a vector of them starts
  Step,        // Rows: the low and high word of each value. Scalar: the instruction's word in the module.
  Guard,       // up to the matching Unguard, steps count only in these lanes
  Unguard,
  Sample,  // before an image instruction. Rows: x, y, z, layer, reference, level, the offsets, and the low word of the
           // sampler's address. Scalar: the address of the image's descriptor. Site::detail: as for a texel.
  Output,  // Rows: the value, and its vertex or primitive. Scalar: the slot.
  WorkgroupStart,
  WorkgroupEnd,
  Barrier,
  SubgroupBarrier,
  Release,  // a memory barrier, which orders accesses if an atomic follows
  Atomic,
  Start,  // the deadline has passed as a vector of invocations starts
  Loop,   // or as a loop repeats
};

enum class Access : uint8_t { Read, Write, AtomicRead, AtomicWrite };

enum class SharedVisit : uint8_t {
  Bounds,     // only they are in doubt
  Unwritten,  // a read of cells that nothing has written, and that nothing can write before the next barrier
  Judge,      // the host is to look for races, and to note the access
};

// Site::detail of SiteKind::Contents.
namespace contents {
inline constexpr uint8_t kAnySlice = 1;  // the row means nothing
inline constexpr uint8_t kCubeSlice = 2;
inline constexpr uint8_t kAnyLevel = 4;
inline constexpr uint8_t kFloatLevel = 8;  // both neighbouring levels may be read
}  // namespace contents

// One place in a shader. Three strings follow it, each ending in a zero.
struct Site {
  uint32_t shader = 0;  // the start of its hash
  uint32_t stage = 0;   // VkShaderStageFlagBits
  uint32_t line = 0;    // without a file: the SPIR-V word, or 0
  uint32_t set = 0;
  BindingLayout binding;
  uint32_t bytes = 0;  // of the access. WorkgroupStart: of shared memory for each shadow cell, or 0 for no cells.
  uint32_t shared_bytes = 0;        // of the workgroup
  uint32_t workgroup_size[3] = {};  // zeros if the vector is not part of a workgroup
  SiteKind kind = SiteKind::Start;
  Access access = Access::Read;
  uint8_t resource = 0;  // ir::ResourceKind
  // For an image's descriptor or texel: ir::ImageDim, and kArrayed. For shared memory: 1 if the access reads.
  // WorkgroupStart: kKeepsReads and kStartsWritten.
  uint8_t detail = 0;

  static constexpr uint8_t kKeepsReads = 1;
  static constexpr uint8_t kStartsWritten = 2;
  static constexpr uint8_t kIntegerCoordinates = 0x40;
  static constexpr uint8_t kArrayed = 0x80;

  std::string_view file() const { return reinterpret_cast<const char*>(this + 1); }
  // The variable's name, or the format to print.
  std::string_view text() const { return file().data() + file().size() + 1; }
  // To print: for each argument a letter, then its components as a digit. See ir::Inspection.
  // Of a step, for each value: 'b', 'i', 'u', 'f', 'g' (bfloat) or '?' (not computed), then its bytes as a digit.
  std::string_view types() const { return text().data() + text().size() + 1; }
};

inline constexpr uint32_t kMaxProbeLanes = 64;
// An index that is past a shared array is replaced by one that leads about here, where no variable lies.
inline constexpr uint32_t kStrayOffset = 1u << 29;
// Probe::workgroup is a fixed part, which opens with a SharedClock, and then arrays by cell of shared memory: the stamp
// of its last write, the low word of the address of that write's Site, and with kKeepsReads the host's own bytes.
inline constexpr size_t kWorkgroupWatchBytes = 2048;
inline constexpr size_t kReadCellBytes = 48;
// A stamp is a time, above this many bits of an invocation's number. 0 is never.
inline constexpr uint32_t kStampShift = 10;

struct SharedClock {
  uint32_t now;  // these two are stamps
  uint32_t round_start;
  uint32_t any_unwritten;
};

// On the routine's stack. As many rows as its sites need follow it.
struct alignas(64) Probe {
  using Row = uint32_t[kMaxProbeLanes];

  const BoundSets* sets;
  std::byte* workgroup;
  uint64_t range[2];  // an access of the site's size is valid at the range[1] addresses from range[0] on
  uint32_t lanes;
  // Vertex: VertexIndex, InstanceIndex. Control and geometry: PrimitiveId, InvocationId. Evaluation: PrimitiveId and
  // TessCoord. Fragment: the pixel. Else: WorkgroupId or LaunchId. They are not set for a deadline.
  alignas(64) Row ids[3];

  const Row& row(size_t index) const { return reinterpret_cast<const Row*>(this + 1)[index]; }
};

struct Watch {
  // `lanes` has a bit for each lane that is concerned, and `vector` numbers them within a workgroup.
  uint64_t (*visit)(Probe* probe, const Site* site, uint64_t lanes, uint32_t vector, uint64_t scalar) noexcept;
  // The address to read a descriptor from, with its state from kDescriptorStateShift up. That of a faulty one is
  // harmless to read through.
  uint64_t (*resolve)(const BoundSets* sets, const Site* site, uint32_t index) noexcept;
  const std::atomic<uint32_t>* expired;
  // Entered in the routine's place after a visit for the deadline, and throws.
  void (*stop)(const void* args);
  // Null without the checks.
  bool (*structure_exists)(uint64_t address) noexcept;
};

}  // namespace scoria::jit
