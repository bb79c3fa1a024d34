// Rebuilds an attachment as it was after any step of its pass, from what each step changed.

// Calls visit(row, pixel) for each fragment of a chunk of places that lies in the layer. `pixel` counts within the area.
function forEachPlace(places, [left, top, width, height], layer, visit) {
  for (let row = 0; row < places.rows; ++row) {
    const x = places.u16(kPlace.x, row) - left;
    const y = places.u16(kPlace.y, row) - top;
    if (x >= 0 && x < width && y >= 0 && y < height && places.u16(kPlace.layer, row) === layer) visit(row, y * width + x);
  }
}

// Calls visit(places, row, pixel) for each fragment of a draw in one layer.
function forEachFragment(capture, draw, layer, visit) {
  return capture.pieces.forEachChunk(draw.places, kPlace.rowBytes, (places) => {
    forEachPlace(places, draw.owner.area, layer, (row, pixel) => visit(places, row, pixel));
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
      if (key !== this.key) this.last = pass.after && (await this.capture.layerOf(pass.after[attachment], layer));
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

  async draw(draw, attachment, layer) {
    const { atResult, before: { samples, codec: { bytes } } } = draw.owner.attachments[attachment];
    const { texels, last, capture: { pieces } } = this;
    if (draw.left_out) return;
    await pieces.forEachChunk(draw.places, kPlace.rowBytes, async (places, index) => {
      const results = await pieces.chunk(draw.results[index], draw.owner.resultBytes);
      forEachPlace(places, draw.owner.area, layer, (row, pixel) => {
        const source = results.u8(atResult, row);
        const at = (pixel * samples + Math.min(places.u8(kPlace.sample, row), samples - 1)) * bytes;
        if (source === kSource.texel) results.copy(atResult + 1, row, bytes, texels, at);
        if (source === kSource.endOfPass) for (let i = at; i < at + bytes; ++i) texels[i] = last[i];
      });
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
