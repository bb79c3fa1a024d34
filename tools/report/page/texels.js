// Reads texels of any format from the layout of its channels.

const floatBits = new DataView(new ArrayBuffer(8));

function readBits(bytes, at, offset, bits) {
  let value = 0;
  for (let i = (offset + bits - 1) >> 3; i >= offset >> 3; --i) value = value * 256 + bytes[at + i];
  return Math.floor(value / 2 ** (offset & 7)) % 2 ** bits;
}

// With a 5-bit exponent and no sign.
function smallFloat(code, mantissaBits) {
  const exponent = code >> mantissaBits;
  const fraction = (code & ((1 << mantissaBits) - 1)) / (1 << mantissaBits);
  if (exponent === 31) return fraction === 0 ? Infinity : NaN;
  return exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
}

const srgbToLinear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
const linearToSrgb = (value) => (value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055);

// Returns a function from a channel's bits to its value.
function converterOf({ bits, type }) {
  const signed = (code) => (code >= 2 ** (bits - 1) ? code - 2 ** bits : code);
  const unit = 2 ** bits - 1;
  if (type === "unorm") return (code) => code / unit;
  if (type === "srgb") return (code) => srgbToLinear(code / unit);
  if (type === "snorm") return (code) => Math.max(signed(code) / (2 ** (bits - 1) - 1), -1);
  if (type === "sint") return signed;
  if (type === "ufloat") return (code) => smallFloat(code, bits - 5);
  if (type === "sfloat") return (code) => (code >> 15 ? -1 : 1) * smallFloat(code & 0x7fff, 10);
  return (code) => code;
}

// Returns a function of the bytes and a texel's place in them, or null if the format lacks the channel.
function readerOf(format, channel) {
  const { offset, bits, type } = channel;
  if (bits === 0) return null;
  if (format.sharedExponent) {
    return (bytes, at) => readBits(bytes, at, offset, bits) * 2 ** (readBits(bytes, at, 27, 5) - 24);
  }
  if (type === "sfloat" && bits > 16) {
    return (bytes, at) => {
      for (let i = 0; i < bits / 8; ++i) floatBits.setUint8(i, bytes[at + offset / 8 + i]);
      return bits === 32 ? floatBits.getFloat32(0, true) : floatBits.getFloat64(0, true);
    };
  }
  const convert = converterOf(channel);
  if (bits > 16) return (bytes, at) => convert(readBits(bytes, at, offset, bits));
  const values = Float64Array.from({ length: 1 << bits }, (_, code) => convert(code));
  if (bits === 8 && offset % 8 === 0) return (bytes, at) => values[bytes[at + (offset >> 3)]];
  if (bits === 16 && offset % 8 === 0) return (bytes, at) => values[bytes[at + (offset >> 3)] | (bytes[at + (offset >> 3) + 1] << 8)];
  return (bytes, at) => values[readBits(bytes, at, offset, bits)];
}

class TexelFormat {
  constructor(layout) {
    this.bytes = layout.bytes;
    this.readers = layout.channels.map((channel) => readerOf(layout, channel));
    this.type = layout.channels.find((channel) => channel.bits !== 0).type;
    this.isInteger = this.type === "uint" || this.type === "sint";
  }

  // The channels that the format has.
  read(bytes, at = 0) {
    return this.readers.filter(Boolean).map((reader) => reader(bytes, at));
  }

  // One channel of a shader's output for an attachment of this format.
  outputValue(word) {
    floatBits.setUint32(0, word);
    return this.type === "uint" ? word : this.type === "sint" ? word | 0 : floatBits.getFloat32(0);
  }

  // Red, green and blue from 0 to 255, as a screen would show these values.
  shown(values) {
    const encode = this.type === "srgb" ? linearToSrgb : (value) => value;
    return [0, 1, 2].map((i) => Math.round(255 * encode(Math.min(Math.max(values[i] || 0, 0), 1))));
  }
}
