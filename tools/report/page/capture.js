// The capture within the page: its events, and its tables, which are inflated when they are first needed.

const kCacheBytes = 384 << 20;

async function inflate(id) {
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
  constructor(bytes, rowBytes) {
    this.bytes = bytes;
    this.rows = bytes.length / rowBytes;
  }

  u8(offset, row) { return this.bytes[offset * this.rows + row]; }
  u16(offset, row) { return this.u8(offset, row) | (this.u8(offset + 1, row) << 8); }
  u32(offset, row) { return (this.u16(offset, row) | (this.u16(offset + 2, row) << 16)) >>> 0; }

  copy(offset, row, count, to, at) {
    for (let i = 0; i < count; ++i) to[at + i] = this.bytes[(offset + i) * this.rows + row];
    return to;
  }
}

function layoutOf(columns) {
  const layout = { rowBytes: 0, at: new Map() };
  for (const { name, bytes = 0 } of columns) {
    if (!layout.at.has(name)) layout.at.set(name, layout.rowBytes);
    layout.rowBytes += bytes;
  }
  return layout;
}

const kNoBox = [0, 0, 0, 0];
const contains = ([left, top, width, height], x, y) => x >= left && x < left + width && y >= top && y < top + height;

class Capture {
  items = []; // frames, passes with their steps, dispatches and presents, in the order of the list
  passes = [];
  draws = [];
  states = [];
  shaders = [];
  notes = [];
  cache = new ByteCache();

  static async load() {
    const [head, ...events] = new TextDecoder().decode(await inflate("index")).split("\n").map((line) => JSON.parse(line));
    return new Capture(head, events);
  }

  // The index leaves out the fields that are zero or empty.
  constructor(head, events) {
    this.places = head.data;
    this.formats = new Map(Object.entries(head.formats).map(([name, layout]) => [name, new TexelFormat(layout)]));
    this.start = events[0];
    const outer = [];
    for (const event of events) {
      event.labels ??= [];
      event.time_ns ??= 0;
      if (event.type === "state") this.states.push(event.groups ?? {});
      if (event.type === "shader") this.shaders.push(event);
      if (event.type === "note") this.notes.push(event.text ?? "");
      if (event.type === "pass") this.addPass(event);
      if (event.type === "draw" || event.type === "clear") this.addStep(event);
      if (event.type === "pass_end") this.passes[event.pass - 1].after = (event.after ?? []).map((image) => this.completed(image));
      if (event.type === "present") this.completed(event.image);
      if (event.type === "pass" || event.type === "dispatch" || event.type === "present") outer.push(event);
    }
    let frame = null;
    for (const item of outer) {
      item.frame ??= 0;
      if (item.frame !== frame?.frame) this.items.push((frame = { type: "frame", frame: item.frame, labels: [], time_ns: 0 }));
      frame.time_ns += item.time_ns;
      this.items.push(item);
      for (const step of item.steps ?? []) this.items.push(step);
    }
  }

  completed(image) {
    image.area ??= kNoBox;
    image.layers ??= 0;
    image.codec = this.formats.get(image.format);
    return image;
  }

  addPass(pass) {
    pass.area ??= kNoBox;
    pass.layers ??= 0;
    pass.attachments ??= [];
    for (const attachment of pass.attachments) {
      attachment.slot ??= "";
      attachment.isColor = attachment.slot.startsWith("color");
      this.completed(attachment.before);
    }
    Object.assign(pass, { steps: [], fragmentLayout: layoutOf(pass.fragment_columns), shapeLayout: layoutOf(pass.shape_columns) });
    this.passes.push(pass);
  }

  addStep(step) {
    const pass = (step.owner = this.passes[step.pass - 1]);
    step.index = pass.steps.push(step) - 1;
    pass.time_ns += step.time_ns;
    if (step.type === "draw") {
      step.counts ??= {};
      step.bounds ??= kNoBox;
      this.draws.push(step);
    } else {
      step.attachment ??= 0;
      step.area ??= kNoBox;
      step.layers ??= [];
    }
  }

  async chunk(number, rowBytes) {
    const bytes = await this.cache.get(`${number}/${rowBytes}`, async () => {
      const [pack, offset, size] = this.places[number];
      const id = `pack-${pack}`;
      const packed = this.places[number + 1]?.[0] === pack || offset !== 0 ? await this.cache.get(id, () => inflate(id)) : await inflate(id);
      const planes = packed.slice(offset, offset + size);
      const rows = size / rowBytes;
      for (let first = 0; first < size; first += rows) {
        for (let i = first + 1; i < first + rows; ++i) planes[i] += planes[i - 1];
      }
      return planes;
    });
    return new Chunk(bytes, rowBytes);
  }

  async forEachChunk(numbers, rowBytes, visit) {
    for (const number of numbers ?? []) visit(await this.chunk(number, rowBytes));
  }

  // `count` texels of an image from the `first` on, or null if the image was left out.
  async texels(image, first, count) {
    if (!image.texels) return null;
    const size = image.codec.bytes;
    const texels = new Uint8Array(count * size);
    let start = -first;
    for (const number of image.texels) {
      const rows = this.places[number][2] / size;
      if (start + rows > 0 && start < count) {
        const chunk = await this.chunk(number, size);
        const end = Math.min(rows, count - start);
        for (let row = Math.max(0, -start); row < end; ++row) chunk.copy(0, row, size, texels, (start + row) * size);
      }
      start += rows;
    }
    return texels;
  }

  layerOf(image, layer) {
    const count = image.area[2] * image.area[3] * image.samples;
    return this.texels(image, layer * count, count);
  }

  pixelOf(image, x, y, layer) {
    const [left, top, width, height] = image.area;
    return this.texels(image, ((layer * height + y - top) * width + x - left) * image.samples, image.samples);
  }
}
