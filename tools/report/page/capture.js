// The events of the capture within the page.

function layoutOf(columns) {
  const layout = { rowBytes: 0, at: new Map() };
  for (const { name, bytes = 0 } of columns) {
    if (!layout.at.has(name)) layout.at.set(name, layout.rowBytes);
    layout.rowBytes += bytes;
  }
  return layout;
}

// A fragment's three tables: see tools/report/fragment_tables.h.
const kPlace = { x: 0, y: 2, layer: 4, sample: 6, fate: 7, flags: 8, instance: 9, primitive: 13, rowBytes: 17 };
const kSource = { texel: 0, unchanged: 1, endOfPass: 2 };

const kNoBox = [0, 0, 0, 0];
const contains = ([left, top, width, height], x, y) => x >= left && x < left + width && y >= top && y < top + height;

class Capture {
  items = []; // frames, passes with their steps, dispatches, transfers and presents, in the order of the list
  // By type, and then by id less one.
  all = { pass: [], draw: [], clear: [], dispatch: [], transfer: [], present: [], state: [], shader: [], content: [], binding: [], trace: [], note: [] };

  static async load() {
    const read = async (id) => new TextDecoder().decode(await inflate(id));
    return new Capture(JSON.parse(await read("places")), (await read("index")).split("\n").map((line) => JSON.parse(line)));
  }

  // The index leaves out the fields that are zero or empty.
  constructor({ places, omissions, capture }, events) {
    Object.assign(this, { pieces: new PieceStore(places), omissions, path: capture, start: events[0] });
    this.formats = new Map(Object.entries(events.at(-1).formats).map(([name, layout]) => [name, new TexelFormat(layout)]));
    const outer = [];
    for (const event of events) {
      event.labels ??= [];
      event.time_ns ??= 0;
      if (Object.hasOwn(this.all, event.type)) event.id = this.all[event.type].push(event);
      if (event.type === "pass") this.addPass(event);
      if (event.type === "draw" || event.type === "clear") this.addStep(event);
      if (event.type === "pass_end") this.endPass(event);
      if (event.image?.format) this.completed(event.image);
      if (["pass", "dispatch", "transfer", "present"].includes(event.type)) outer.push(event);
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

  // By a text such as "draw 3".
  find(name) {
    const [type, id] = name.split(" ");
    return Object.hasOwn(this.all, type) ? this.all[type][id - 1] : undefined;
  }

  stateOf(draw) { return this.all.state[draw.state - 1].groups ?? {}; }
  shadersOf(item) { return (item?.shaders ?? []).map((id) => this.all.shader[id - 1]); }
  tracesOf(item) { return this.all.trace.filter((trace) => item && trace[item.type] === item.id); }

  completed(image) {
    image.area ??= kNoBox;
    image.layers ??= 0;
    image.codec = this.formats.get(image.format);
    return image;
  }

  addPass(pass) {
    Object.assign(pass, { steps: [], resultBytes: 0, valueBytes: 4, shapeLayout: layoutOf(pass.shape_columns) });
    pass.area ??= kNoBox;
    pass.layers ??= 0;
    pass.attachments ??= [];
    for (const attachment of pass.attachments) {
      attachment.slot ??= "";
      attachment.isColor = attachment.slot.startsWith("color");
      Object.assign(attachment, { atResult: pass.resultBytes, atOutput: pass.valueBytes });
      pass.resultBytes += 1 + this.completed(attachment.before).codec.bytes;
      if (attachment.isColor) pass.valueBytes += 16;
    }
  }

  endPass({ pass, after = [], writes }) {
    Object.assign(this.all.pass[pass - 1], { after: after.map((image) => this.completed(image)), writes });
  }

  addStep(step) {
    const pass = (step.owner = this.all.pass[step.pass - 1]);
    step.index = pass.steps.push(step) - 1;
    pass.time_ns += step.time_ns;
    if (step.type === "draw") {
      step.counts ??= {};
      step.bounds ??= kNoBox;
      step.left_out ||= !this.pieces.has(step.places) || !this.pieces.has(step.results);
    } else {
      step.attachment ??= 0;
      step.area ??= kNoBox;
      step.layers ??= [];
    }
  }

  layerOf(image, layer) {
    const count = image.area[2] * image.area[3] * image.samples;
    return this.pieces.rows(image.texels, image.codec.bytes, layer * count, count);
  }

  pixelOf(image, x, y, layer) {
    const [left, top, width, height] = image.area;
    return this.pieces.rows(image.texels, image.codec.bytes, ((layer * height + y - top) * width + x - left) * image.samples, image.samples);
  }

  async bytesOf({ words, size = 0 }) {
    return size === 0 ? new Uint8Array() : (await this.pieces.rows(words, 4, 0, Math.ceil(size / 4)))?.subarray(0, size);
  }
}
