// Rebuilds an attachment as it was after any step of its pass, from what each step changed.

// Calls visit(chunk, row, pixel) for each fragment of a draw in one layer. `pixel` counts within the render area.
function forEachFragment(capture, draw, layer, visit) {
  const { area, fragmentLayout } = draw.owner;
  const [atX, atY, atLayer] = ["x", "y", "layer"].map((name) => fragmentLayout.at.get(name));
  const [left, top, width, height] = area;
  return capture.forEachChunk(draw.fragments, fragmentLayout.rowBytes, (chunk) => {
    for (let row = 0; row < chunk.rows; ++row) {
      const x = chunk.u16(atX, row) - left;
      const y = chunk.u16(atY, row) - top;
      if (x >= 0 && x < width && y >= 0 && y < height && chunk.u16(atLayer, row) === layer) visit(chunk, row, y * width + x);
    }
  });
}

class Replay {
  constructor(capture) {
    this.capture = capture;
  }

  // The texels of one layer once `steps` steps are done, or null. They last until the next call.
  async after(pass, attachment, layer, steps) {
    const key = `${pass.id}/${attachment}/${layer}`;
    if (key !== this.key || steps < this.done) {
      this.texels = await this.capture.layerOf(pass.attachments[attachment].before, layer);
      this.key = key;
      this.done = 0;
    }
    for (; this.texels && this.done < steps; ++this.done) {
      const step = pass.steps[this.done];
      if (step.type === "draw") await this.draw(step, attachment, layer);
      else if (step.attachment === attachment && step.layers.includes(layer)) this.clear(step);
    }
    return this.texels;
  }

  draw(draw, attachment, layer) {
    const { slot, before: { samples, codec } } = draw.owner.attachments[attachment];
    const columns = draw.owner.fragmentLayout.at;
    const atAfter = columns.get(`${slot}.after`);
    const atSample = columns.get("sample");
    const texels = this.texels;
    return forEachFragment(this.capture, draw, layer, (chunk, row, pixel) => {
      const sample = Math.min(chunk.u8(atSample, row), samples - 1);
      chunk.copy(atAfter, row, codec.bytes, texels, (pixel * samples + sample) * codec.bytes);
    });
  }

  clear({ owner, attachment, area: [x, y, width, height], texel }) {
    const pixelBytes = owner.attachments[attachment].before.samples * texel.length;
    const [left, top, passWidth, passHeight] = owner.area;
    const first = Math.max(x - left, 0);
    const pixels = Math.max(Math.min(x + width - left, passWidth) - first, 0);
    const line = Uint8Array.from({ length: pixels * pixelBytes }, (_, i) => texel[i % texel.length]);
    for (let row = Math.max(y - top, 0); pixels > 0 && row < Math.min(y + height - top, passHeight); ++row) {
      this.texels.set(line, (row * passWidth + first) * pixelBytes);
    }
  }
}
