// The bulk of the page, which is inflated when it is first needed. tools/report/page_data.h has the form of a piece.

const kCacheBytes = 384 << 20;
const kCutShort = "the file is cut short; make the report again, or copy it again";

// The element that a file ends in has nothing after it.
const isWhole = (id) => Boolean($(id)?.nextElementSibling);

async function inflate(id) {
  if (!isWhole(id)) throw new Error(kCutShort);
  const text = $(id).textContent;
  const packed = Uint8Array.fromBase64 ? Uint8Array.fromBase64(text) : Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// Drops what was used longest ago.
class ByteCache {
  entries = new Map();
  bytes = 0;

  async get(key, make) {
    const value = this.entries.get(key) ?? (await make());
    if (!this.entries.delete(key)) this.bytes += value.length;
    this.entries.set(key, value);
    if (this.bytes <= kCacheBytes) return value;
    for (const [oldKey, old] of this.entries) {
      if (this.bytes <= kCacheBytes) break;
      this.entries.delete(oldKey);
      this.bytes -= old.length;
    }
    return value;
  }
}

// Rows of a table, still a byte at a time: byte `b` of row `r` is bytes[b * rows + r].
class Chunk {
  constructor(bytes, rows) {
    Object.assign(this, { bytes, rows });
  }

  u8(offset, row) { return this.bytes[offset * this.rows + row]; }
  u16(offset, row) { return this.u8(offset, row) | (this.u8(offset + 1, row) << 8); }
  u32(offset, row) { return (this.u16(offset, row) | (this.u16(offset + 2, row) << 16)) >>> 0; }

  copy(offset, row, count, to, at) {
    for (let i = 0; i < count; ++i) to[at + i] = this.bytes[(offset + i) * this.rows + row];
    return to;
  }
}

class PieceStore {
  cache = new ByteCache();

  constructor(places) {
    this.places = places;
  }

  // False if a size limit left any of them out.
  has(numbers = []) {
    return numbers.every((number) => this.places[number] && isWhole(`pack-${this.places[number][0]}`));
  }

  async bytesOf(number) {
    const [pack, offset, size] = this.places[number];
    const id = `pack-${pack}`;
    return offset < 0 ? inflate(id) : (await this.cache.get(id, () => inflate(id))).subarray(offset, offset + size);
  }

  // Null if it was left out.
  async text(numbers) {
    return numbers && this.has(numbers) ? new TextDecoder().decode(await this.bytesOf(numbers[0])) : null;
  }

  async chunk(number, rowBytes) {
    const rows = this.places[number][3];
    return new Chunk(await this.cache.get(number, async () => {
      const packed = await this.bytesOf(number);
      const planes = new Uint8Array(rows * rowBytes);
      for (let plane = 0, from = 2 * rowBytes; plane < rowBytes; ++plane) {
        const end = (plane + 1) * rows;
        if (!packed[2 * plane]) planes.fill(packed[2 * plane + 1], end - rows, end);
        else for (let i = end - rows, value = 0; i < end; ++i) planes[i] = value = (value + packed[from++]) & 255;
      }
      return planes;
    }), rows);
  }

  // visit(chunk, index)
  async forEachChunk(numbers = [], rowBytes, visit) {
    if (!this.has(numbers)) return;
    for (const [index, number] of numbers.entries()) await visit(await this.chunk(number, rowBytes), index);
  }

  // `count` rows of a table from the `first` on, or null if the table was left out.
  async rows(numbers, rowBytes, first, count) {
    if (!numbers?.length || !this.has(numbers)) return null;
    const result = new Uint8Array(count * rowBytes);
    let start = -first;
    for (const number of numbers) {
      const rows = this.places[number][3];
      if (start + rows > 0 && start < count) {
        const { bytes } = await this.chunk(number, rowBytes);
        const [begin, end] = [Math.max(0, -start), Math.min(rows, count - start)];
        for (let plane = 0; plane < rowBytes; ++plane) {
          for (let row = begin, to = (start + begin) * rowBytes + plane; row < end; ++row, to += rowBytes) result[to] = bytes[plane * rows + row];
        }
      }
      start += rows;
    }
    return result;
  }
}
