// Paints the four views into ImageData. Each painter returns its legend, as pairs of a colour and a text.

// By the value of a fragment's "fate" column.
const kFates = [
  { name: "written", rgb: [88, 201, 139] },
  { name: "failed depth bounds", rgb: [106, 165, 248] },
  { name: "failed stencil", rgb: [186, 134, 246] },
  { name: "failed depth", rgb: [242, 97, 107] },
  { name: "discarded", rgb: [242, 193, 78] },
  { name: "masked", rgb: [255, 138, 76] },
];
const fateOf = (value) => kFates[value] ?? { name: "rejected", rgb: [152, 161, 179] };

const kHeat = [[12, 14, 24], [45, 64, 140], [38, 143, 170], [88, 201, 139], [242, 213, 78], [255, 138, 76], [226, 56, 72], [255, 235, 245]];
const kKeptEdge = [120, 220, 255];
const kCulledEdge = [226, 76, 92];
const kSharedEdge = [255, 235, 150];
const kOverlaySide = 1600; // small images get their wireframe at a finer grain, up to about this size

// A cleared depth would leave no contrast for the rest, so 0 and 1 count only if there is nothing else.
function rangeOf(texels, codec, readers, isDepth) {
  let [least, greatest] = [Infinity, -Infinity];
  for (const reader of new Set(readers)) {
    for (let at = 0; reader && at < texels.length; at += codec.bytes) {
      const value = reader(texels, at);
      if (!Number.isFinite(value) || (isDepth && (value === 0 || value === 1))) continue;
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
  }
  if (least < greatest) return [least, greatest];
  return least > greatest || isDepth ? [0, 1] : [Math.min(least, 0), Math.max(greatest, 1)];
}

// Samples are averaged. `channel` is null for colour. NaN is magenta.
function paintTexels(out, texels, { codec, samples }, { slot, channel, stretch }) {
  const only = slot === "depth" || slot === "stencil" ? 0 : channel;
  const readers = [0, 1, 2].map((i) => codec.readers[only ?? i]);
  const [least, greatest] = stretch ? rangeOf(texels, codec, readers, slot === "depth") : [0, 1];
  const scale = 1 / (greatest - least);
  const encode = codec.type === "srgb" && only !== 3 ? linearToSrgb : (value) => value;
  const levels = Uint8ClampedArray.from({ length: 16384 }, (_, i) => 255 * encode(i / 16383));
  const data = out.data;
  data.fill(255);
  const undefinedPixels = [];
  readers.forEach((reader, i) => {
    if (i > 0 && only !== null) {
      for (let to = i; to < data.length; to += 4) data[to] = data[to - i];
      return;
    }
    for (let to = i, at = 0; to < data.length; to += 4) {
      let sum = 0;
      for (let sample = 0; reader && sample < samples; ++sample, at += codec.bytes) sum += reader(texels, at);
      if (Number.isNaN(sum)) undefinedPixels.push(to - i);
      data[to] = levels[Math.round(Math.min(Math.max((sum / samples - least) * scale, 0), 1) * 16383)];
    }
  });
  for (const at of undefinedPixels) data.set([255, 0, 255], at);
  const legend = stretch ? [[[0, 0, 0], decimal(least)], [[255, 255, 255], decimal(greatest)]] : [];
  return undefinedPixels.length > 0 ? [...legend, [[255, 0, 255], "NaN"]] : legend;
}

function dim({ data }) {
  for (let at = 0; at < data.length; at += 4) {
    data[at] = data[at + 1] = data[at + 2] = 12 + (data[at] + 2 * data[at + 1] + data[at + 2]) * 0.07;
    data[at + 3] = 255;
  }
}

// A pixel counts as written if any of its fragments was.
async function paintFates(out, capture, draws, layer) {
  const fates = new Int16Array(out.width * out.height).fill(-1);
  for (const draw of draws) {
    await forEachFragment(capture, draw, layer, (chunk, row, pixel) => {
      if (fates[pixel] !== 0) fates[pixel] = chunk.u8(kPlace.fate, row);
    });
  }
  dim(out);
  const seen = new Set([0]);
  fates.forEach((fate, pixel) => {
    if (fate < 0) return;
    if (fate > 0) seen.add(fate);
    const { rgb } = fateOf(fate);
    for (let i = 0; i < 3; ++i) out.data[pixel * 4 + i] = rgb[i] * 0.75 + out.data[pixel * 4 + i];
  });
  return [...seen].sort().map((fate) => [fateOf(fate).rgb, fateOf(fate).name]);
}

// Every fragment counts, whatever its fate. With several samples, it is the mean over them, rounded up.
async function paintOverdraw(out, capture, draws, layer, samples) {
  const counts = new Uint32Array(out.width * out.height);
  for (const draw of draws) await forEachFragment(capture, draw, layer, (chunk, row, pixel) => ++counts[pixel]);
  const most = Math.ceil(counts.reduce((a, b) => Math.max(a, b), 0) / samples);
  const step = Math.max(Math.ceil(most / (kHeat.length - 1)), 1);
  counts.forEach((count, pixel) => {
    out.data.set(kHeat[Math.ceil(count / samples / step)], pixel * 4);
    out.data[pixel * 4 + 3] = 255;
  });
  const label = (i) => (i === 0 || step === 1 ? String(i) : `${(i - 1) * step + 1}–${i * step}`);
  return kHeat.slice(0, Math.ceil(most / step) + 1).map((rgb, i) => [rgb, label(i)]);
}

// Only the part within the image is walked: a corner can lie far outside.
function drawLine(kinds, width, height, x0, y0, x1, y1, kind) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const steps = Math.max(Math.ceil(Math.max(Math.abs(dx), Math.abs(dy))), 1);
  const crossings = (start, delta, size) => (delta === 0 ? [0, 1] : [-start / delta, (size - start) / delta].sort((a, b) => a - b));
  const [across, down] = steps > 64 ? [crossings(x0, dx, width), crossings(y0, dy, height)] : [[0, 1], [0, 1]];
  const last = Math.min(across[1], down[1], 1) * steps;
  for (let i = Math.floor(Math.max(across[0], down[0], 0) * steps); i <= last; ++i) {
    const x = Math.floor(x0 + (dx * i) / steps);
    const y = Math.floor(y0 + (dy * i) / steps);
    if (x >= 0 && x < width && y >= 0 && y < height) kinds[y * width + x] |= kind;
  }
}

// Returns the overlay and the legend. `edges` is "kept", "culled", or null for both.
async function paintWireframe(capture, pass, draws, layer, edges) {
  const [left, top, width, height] = pass.area;
  const grain = Math.min(Math.max(Math.floor(kOverlaySide / Math.max(width, height)), 1), 16);
  const overlay = new ImageData(width * grain, height * grain);
  const kinds = new Uint8Array(overlay.width * overlay.height);
  const [atPoints, atLayer, atCorners, atFlags] = ["points", "layer", "corners", "flags"].map((name) => pass.shapeLayout.at.get(name));
  const paint = (chunk) => {
    for (let row = 0; row < chunk.rows; ++row) {
      const culled = chunk.u8(atFlags, row) & 1;
      if (edges === (culled ? "kept" : "culled") || chunk.u16(atLayer, row) !== layer) continue;
      const corners = Math.min(chunk.u8(atCorners, row), 3);
      const x = (i) => ((chunk.u32(atPoints + (i % corners) * 8, row) | 0) / 256 - left) * grain;
      const y = (i) => ((chunk.u32(atPoints + (i % corners) * 8 + 4, row) | 0) / 256 - top) * grain;
      for (let i = 0; i < corners; ++i) drawLine(kinds, overlay.width, overlay.height, x(i), y(i), x(i + 1), y(i + 1), 1 << culled);
    }
  };
  for (const draw of draws) await capture.pieces.forEachChunk(draw.shapes, pass.shapeLayout.rowBytes, paint);
  const colors = [0, ...[kKeptEdge, kCulledEdge, kSharedEdge].map(([r, g, b]) => (r | (g << 8) | (b << 16) | (255 << 24)) >>> 0)];
  const pixels = new Uint32Array(overlay.data.buffer);
  for (let i = 0; i < kinds.length; ++i) pixels[i] = colors[kinds[i]];
  return [overlay, [[kKeptEdge, "kept"], [kCulledEdge, "culled"], [kSharedEdge, "both"]]];
}
