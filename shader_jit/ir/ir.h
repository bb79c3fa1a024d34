// Scoria's shader IR: scalar SSA values in a tree of structured control, one function with every call inlined.
//
// A value is used only after its definition, in the region that defines it or in regions nested there. Everything
// else flows through the results of If and Block and the carried values of Loop. Constants belong to no region and
// may be used anywhere.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "shader_jit/ir/inspection.h"
#include "shader_jit/ir/reflection.h"

namespace scoria::ir {

// An index into Shader::insts.
using Value = uint32_t;
// An absent operand. insts[kNone] is a placeholder of type Void.
constexpr Value kNone = 0;

// An index into Shader::regions.
using RegionId = uint32_t;
constexpr RegionId kRootRegion = 0;

// Integers have no sign; the operation has. F16 is for storage only: it appears in Const, FConvert, Bitcast, Select,
// results, memory, atomics and lane moves, and the front end does its arithmetic in F32. Handle is the type of
// Descriptor alone, and never passes through Select, a result or memory.
enum class Type : uint8_t { Void, Bool, I8, I16, I32, I64, F16, F32, F64, Handle };

constexpr bool is_integer(Type type) { return type >= Type::I8 && type <= Type::I64; }
constexpr bool is_float(Type type) { return type >= Type::F16 && type <= Type::F64; }
constexpr uint32_t bit_width(Type type) {
  constexpr std::array<uint8_t, 10> kWidths = {0, 1, 8, 16, 32, 64, 16, 32, 64, 0};
  return kWidths[static_cast<size_t>(type)];
}

// Operands are in parentheses. Unless a comment says otherwise, they and the result have one type. No operation traps
// or has an undefined result, whatever an inactive lane holds.
enum class Op : uint8_t {
  // imm: the bits, zero-extended. Undefined SPIR-V values are zero.
  Const,

  // Integers. And, Or, Xor and Not also take Bool.
  Add,            // (a, b)
  Sub,            // (a, b)
  Mul,            // (a, b)
  UMulHigh,       // (a, b): the upper half of the double-width product
  SMulHigh,       // (a, b)
  UDotBytes,      // (a, b): of I32; the sum of the products of their four bytes
  SDotBytes,      // (a, b)
  UDiv,           // (a, b): in all four divisions a divisor of 0 counts as 1, and so does the -1 of INT_MIN / -1
  SDiv,           // (a, b)
  URem,           // (a, b)
  SRem,           // (a, b): has the sign of a
  UMin,           // (a, b)
  UMax,           // (a, b)
  SMin,           // (a, b)
  SMax,           // (a, b)
  And,            // (a, b)
  Or,             // (a, b)
  Xor,            // (a, b)
  Shl,            // (a, count): all three shifts take count modulo the width
  LShr,           // (a, count)
  AShr,           // (a, count)
  Not,            // (a)
  SAbs,           // (a): INT_MIN stays
  BitCount,       // (a)
  BitReverse,     // (a)
  LeadingZeros,   // (a): the width for 0
  TrailingZeros,  // (a): the width for 0

  // F32 and F64: IEEE 754, round to nearest even, denormals kept. Nothing is fused but Fma.
  FAdd,       // (a, b)
  FSub,       // (a, b)
  FMul,       // (a, b)
  FDiv,       // (a, b)
  FMin,       // (a, b): a < b ? a : b, so b when either is NaN (minps)
  FMax,       // (a, b): a > b ? a : b (maxps)
  Fma,        // (a, b, c): a * b + c, rounded once
  FNeg,       // (a): flips the sign bit
  FAbs,       // (a): clears the sign bit
  Sqrt,       // (a)
  Floor,      // (a)
  Ceil,       // (a)
  FTrunc,     // (a)
  RoundEven,  // (a)

  // (a, b) -> Bool. Equal and NotEqual take integers; Bool operands use Xor.
  Equal,
  NotEqual,
  ULess,
  ULessEqual,
  SLess,
  SLessEqual,
  FEqual,      // false on NaN
  FNotEqual,   // true on NaN
  FLess,       // false on NaN
  FLessEqual,  // false on NaN

  Select,  // (Bool, if true, if false)

  // (a) -> the instruction's type.
  ZExt,      // integer to a wider one
  SExt,      // integer to a wider one
  Trunc,     // integer to a narrower one
  Bitcast,   // between an integer and a float of one width
  FConvert,  // F16 <-> F32 or F32 <-> F64, to nearest even
  SToF,      // I32 or I64 -> F32 or F64
  UToF,      // I32 or I64 -> F32 or F64
  FToS,      // F32 or F64 -> I32 or I64, toward zero; NaN or out of range gives INT_MIN (cvttps2dq)
  FToU,      // F32 or F64 -> I32 or I64, toward zero, saturating; NaN gives 0

  // Control. Every region ends with exactly one Yield or Break and has no other. The root ends with Yield().
  // An If or Block that no Yield or Break leaves is still followed by a (dead) Yield or Break.
  If,       // (Bool); body() runs where it is true, else_body() elsewhere. Results: what the two Yields give.
  Block,    // (); runs body(). Results: what its Yield, or a Break to it, gives.
  Loop,     // (first carried values...); runs body(), whose Yield gives the next carried values and repeats it.
            // Left only by a Break to a Block around it, so it has no results.
  Carried,  // (); imm: which carried value. A loop's body opens with one for each, in order.
  Yield,    // (values...)
  Break,    // (values...); leaves the Block target(), which encloses it
  Extract,  // (instruction); imm: which result. The Extracts of an instruction follow it directly, in rising order,
            // one at most for each result. An If or Block has one for every result.

  // Resources and memory. An address is (base, offset) plus memory().offset, in bytes: `base` is a Descriptor for
  // Space::Buffer, an I64 for Space::Physical, and kNone otherwise; `offset` is I32, unsigned, and a constant 0 when
  // there is none (always, for Physical). The two offsets add modulo 2^32. Any offset may be out of bounds, in every
  // space. Bool is never in memory.
  Descriptor,     // (I32 array index) -> Handle; imm: index into Reflection::resources; may have kNonUniform
  Load,           // (base, offset): memory().count neighbouring values of the instruction's type, read by Extract
  Store,          // (base, offset, values...): memory().count neighbouring values of one type
  Atomic,         // (base, offset, value, comparator) -> the old value; memory().atomic. Absent operands are kNone.
  BufferSize,     // (Descriptor) -> I32: the bytes in the bound range
  BufferAddress,  // (Descriptor) -> I64: the start of the bound range
  Barrier,        // (): all invocations of the workgroup or patch meet. Narrower barriers leave no instruction.
  MemoryFence,    // (): orders this invocation's memory accesses for other workgroups
  ReadClock,      // () -> I64: a count that never falls, in units of the CPU's choice
  Inspect,        // (values or kNone); imm: an InspectInfo. Only in a watched shader.
  RayCall,        // (); imm: a jit::RayCall, whose operands and results are in Space::Private

  // Only in a shader that was split into parts (shader_jit/parts/split.h).
  Parameter,  // (); imm: index into Shader::parameters. The root region opens with them.
  Call,       // (arguments...); imm: index into Shader::parts. Its results are read by Extract.

  // Images: operands by ImageArg, kNone where absent; image() describes the access. The instruction's type is that of
  // its results (F32, I32, or I64 for 64-bit images), read by Extract.
  ImageSample,   // 4 results, or 1 with Dref. No Lod and no gradients: implicit level of detail.
  ImageGather,   // 4 results; image().gather_component, or Dref
  ImageFetch,    // 4 results, from a sampled image or uniform texel buffer; Lod or Sample may be present
  ImageRead,     // 4 results, from a storage image, storage texel buffer or input attachment
  ImageWrite,    // Data0 to Data3, all present and of one type; Void
  ImageAtomic,   // Data0 and, to compare, Data1; image().atomic. 1 result: the old value.
  ImageSize,     // I32 results: the extent in each dimension (2 for a cube), then the layers; Lod may be present
  ImageLevels,   // 1 I32 result
  ImageSamples,  // 1 I32 result
  ImageLod,      // 2 F32 results: the level that would be read, and the unclamped level of detail

  // The stage's interface, by 32-bit slot (shader_jit/abi/interface.h); io() gives the slot. Values are F32 or I32:
  // 16-bit
  // ones are widened, 64-bit ones take two I32 slots, low half first. `element` is the I32 vertex or primitive index
  // of an arrayed interface, unchecked, or kNone. Vertex, evaluation, geometry and fragment shaders never have a
  // LoadOutput; they store each output once, at the end of the root region or just before each EmitVertex.
  LoadInput,            // (element)
  LoadOutput,           // (element)
  StoreOutput,          // (element, value)
  InterpolateCentroid,  // () -> F32; io(). The three occur only for inputs that are not flat.
  InterpolateSample,    // (I32 sample) -> F32; io()
  InterpolateOffset,    // (F32 x, F32 y) -> F32; io()
  LoadBuiltin,          // () -> builtin_type(builtin())
  StoreBuiltin,         // (I32 index or kNone, value); imm: a BuiltinOutput

  // Fragment shaders; derivatives also in compute. OpKill is a Demote and a Break out of the shader's body.
  Demote,     // (Bool): lanes where it is true become helper invocations
  IsHelper,   // () -> Bool, as of now
  DdxFine,    // (F32)
  DdyFine,    // (F32)
  DdxCoarse,  // (F32)
  DdyCoarse,  // (F32)

  // Geometry, task, mesh and cluster-culling shaders. Operands are I32.
  EmitVertex,       // (); imm: stream
  EndPrimitive,     // (); imm: stream
  SetMeshOutputs,   // (vertex count, primitive count)
  EmitMeshTasks,    // (x, y, z); a Break out of the shader's body follows
  DispatchCluster,  // (): draws with the Cluster* built-in outputs as last stored

  // Over the vector's active lanes. Lanes are numbered by Builtin::SubgroupInvocation; 4n to 4n+3 are a quad. Values
  // are never Bool, and never F16 in the three arithmetic operations.
  Ballot,          // (Bool) -> I64
  BroadcastFirst,  // (value): that of the lowest active lane
  Shuffle,         // (value, I32 lane modulo Reflection::lanes)
  Reduce,          // (value); group()
  InclusiveScan,   // (value); group()
  ExclusiveScan,   // (value); group()
};
constexpr size_t kOpCount = static_cast<size_t>(Op::ExclusiveScan) + 1;

enum class Space : uint8_t {
  Buffer,  // a uniform or storage buffer, or an inline uniform block
  PushConstant,
  Shared,       // Reflection::shared_bytes for each workgroup
  Private,      // Shader::private_bytes for each lane; aligned accesses, in any layout the emitter likes
  TaskPayload,  // Reflection::task_payload_bytes
  Physical,
  Constant,  // Shader::constant_data
};

// Load has no value, and only CompareExchange a comparator. FMin and FMax prefer the operand that is not NaN.
enum class AtomicOp : uint8_t {
  Load,
  Store,
  Exchange,
  CompareExchange,
  Add,
  SMin,
  UMin,
  SMax,
  UMax,
  And,
  Or,
  Xor,
  FAdd,
  FMin,
  FMax
};

struct MemoryInfo {
  uint32_t offset = 0;
  Space space = Space::Buffer;
  uint8_t count = 1;  // 1 to 4
  AtomicOp atomic = AtomicOp::Load;
  bool is_volatile = false;  // volatile or coherent: another workgroup may write it meanwhile
};

// Coordinates are F32 for ImageSample, ImageGather and ImageLod, already divided when projective, and so are Layer
// (not yet rounded) and Lod. Elsewhere they are I32, any offset is already added, and a cube is addressed as a 2D
// array: Layer is 6 * layer + face. An input attachment gets the pixel's X, Y and Builtin::AttachmentLayer.
enum class ImageArg : uint8_t {
  Image,    // Descriptor
  Sampler,  // Descriptor; the same value as Image for a combined image sampler
  X,
  Y,
  Z,
  Layer,
  Dref,
  Lod,
  Bias,
  MinLod,
  DdxX,
  DdxY,
  DdxZ,
  DdyX,
  DdyY,
  DdyZ,
  OffsetX,
  OffsetY,
  OffsetZ,  // I32 texels, not always constant. Four gather offsets become four gathers.
  Sample,   // I32
  Data0,
  Data1,
  Data2,
  Data3,
};
constexpr size_t kImageArgCount = static_cast<size_t>(ImageArg::Data3) + 1;

struct ImageInfo {
  ImageDim dim = ImageDim::D2;
  bool arrayed = false;
  bool multisampled = false;
  bool is_signed = false;  // integer texels are sign-extended
  uint8_t gather_component : 7 = 0;
  uint8_t finds_holes : 1 = 0;  // each F32 result is 1 if it would read a texel that has no memory, and else 0
  AtomicOp atomic = AtomicOp::Load;
  uint8_t result_mask = 0xf;  // bit i: result i has an Extract
  bool is_volatile = false;
};

struct IoInfo {
  uint16_t slot = 0;
  bool second_record = false;  // a per-patch or per-primitive variable
  std::array<uint8_t, 5> reserved = {};
};

// FMin and FMax prefer the operand that is not NaN. Floats combine in any order that is the same on every ISA.
enum class GroupOp : uint32_t { Add, Mul, SMin, UMin, SMax, UMax, And, Or, Xor, FAdd, FMul, FMin, FMax };

struct GroupInfo {
  GroupOp op = GroupOp::Add;
  uint32_t cluster_size = 0;  // a power of two below Reflection::lanes, or 0 for the whole vector
};

// Inst::flags
constexpr uint8_t kNonUniform = 1;   // Descriptor: lanes may differ in the index. Without it, active lanes agree.
constexpr uint8_t kFusable = 2;      // FAdd, FSub, FMul: the optimiser may form an Fma. Nothing after it does.
constexpr uint8_t kUnreachable = 4;  // Yield: it follows a Loop, so no lane gets there, and its values mean nothing

// FAdd, FSub, FMul: the optimiser may ignore the sign of zero, and assume that there is no infinity or NaN.
constexpr uint8_t kOrdinary = 8;

constexpr uint8_t kHasEffects = 16;  // Call: some instruction of the part has a side effect

// Inspect: it keeps nothing alive and weighs nothing, so the optimiser makes the choices that it makes without it. An
// operand that is dead becomes kNone.
constexpr uint8_t kWeak = 32;

struct Inst {
  Op op = Op::Const;
  Type type = Type::Void;
  uint8_t flags = 0;
  uint32_t line = 0;  // index into Shader::lines; 0 is unknown
  uint32_t first_arg = 0;
  uint32_t arg_count = 0;
  uint64_t imm = 0;

  RegionId body() const { return static_cast<RegionId>(imm); }
  RegionId else_body() const { return static_cast<RegionId>(imm >> 32); }
  Value target() const { return static_cast<Value>(imm); }
  MemoryInfo memory() const { return std::bit_cast<MemoryInfo>(imm); }
  ImageInfo image() const { return std::bit_cast<ImageInfo>(imm); }
  IoInfo io() const { return std::bit_cast<IoInfo>(imm); }
  GroupInfo group() const { return std::bit_cast<GroupInfo>(imm); }
  Builtin builtin() const { return static_cast<Builtin>(imm); }
  BuiltinOutput builtin_output() const { return static_cast<BuiltinOutput>(imm); }
};

constexpr Type builtin_type(Builtin builtin) {
  if (builtin == Builtin::FrontFacing || builtin == Builtin::FullyCovered) return Type::Bool;
  return builtin >= Builtin::FragCoordX && builtin <= Builtin::TessCoordZ ? Type::F32 : Type::I32;
}

constexpr Type integer_type(uint32_t bits) {
  return bits == 8 ? Type::I8 : bits == 16 ? Type::I16 : bits == 32 ? Type::I32 : Type::I64;
}
// All the bits of a value of this type.
constexpr uint64_t type_mask(Type type) {
  return bit_width(type) == 64 ? ~uint64_t{0} : (uint64_t{1} << bit_width(type)) - 1;
}

struct SourceLine {
  static constexpr uint32_t kNoFile = ~0u;  // the line is a position in the SPIR-V, in words

  uint32_t file = 0;  // index into Shader::files
  uint32_t line = 0;
};

struct ValueName {
  Value value = kNone;
  std::string name;
};

enum class Shape : uint8_t {
  Uniform,  // one value for all lanes that are active where it is defined
  Linear,   // I32 or I64 only: lane i holds what lane 0 would hold, plus i * stride, wrapping
  Varying,
};

// What is known of a value that enters or leaves a part. It has no padding.
struct Passed {
  Type type = Type::Void;
  Shape shape = Shape::Varying;
  uint8_t has_likely_stride = 0;
  uint8_t has_likely_pattern = 0;
  int32_t stride = 0;
  int32_t likely_stride = 0;  // this and the rest are those of an AddressFact
  uint32_t upper_bound = ~0u;
  std::array<uint16_t, 16> likely_pattern{};
};

// Copyable. `insts` may hold instructions that no region lists: walk the regions, from kRootRegion.
struct Shader {
  std::vector<Inst> insts;
  std::vector<Value> operands;
  std::vector<std::vector<Value>> regions;
  std::vector<uint8_t> constant_data;
  uint32_t private_bytes = 0;
  uint32_t ray_queries = 0;
  Reflection reflection;
  // Empty after optimise(). The types of the scalar cells of each variable that has no place yet; see VariableRef.
  std::vector<std::vector<Type>> variables;

  std::vector<std::shared_ptr<const Shader>> parts;
  // Of a part. Its results are what the root region yields.
  std::vector<Passed> parameters;
  std::vector<Passed> results;

  std::vector<SourceLine> lines;
  std::vector<std::string> files;
  std::vector<ValueName> names;
  Watching watching;

  const Inst& operator[](Value value) const { return insts[value]; }
  Type type(Value value) const { return insts[value].type; }
  bool is_constant(Value value) const { return value != kNone && insts[value].op == Op::Const; }
  std::span<const Value> args(Value value) const {
    return {operands.data() + insts[value].first_arg, insts[value].arg_count};
  }
  Value arg(Value value, size_t index) const { return operands[insts[value].first_arg + index]; }
  Value arg(Value value, ImageArg which) const { return arg(value, static_cast<size_t>(which)); }
};

// From Const to FToU: the result depends on the same lane's operands alone.
constexpr bool is_arithmetic(Op op) { return op <= Op::FToU; }
constexpr bool is_image(Op op) { return op >= Op::ImageSample && op <= Op::ImageLod; }
constexpr bool is_buffer_query(Op op) { return op == Op::BufferSize || op == Op::BufferAddress; }
constexpr bool has_body(Op op) { return op >= Op::If && op <= Op::Loop; }
// Whether the instruction must run even if nothing uses its result. False for control.
bool has_side_effect(Op op);
inline bool has_side_effect(const Inst& inst) {
  return has_side_effect(inst.op) || (inst.op == Op::Call && inst.flags == kHasEffects);
}
const char* op_name(Op op);

}  // namespace scoria::ir
