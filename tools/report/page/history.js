// The history of one pixel within one pass. `scoria pixel` prints the same.

const kMaxEntriesShown = 500;
const kColorDigits = 3;
const kDepthDigits = 8; // enough to tell neighbouring depths apart
const kExactDigits = 9;

// The tests run in this order, which is also that of their fates.
function testResults(state, fate) {
  const tests = [["depth bounds", state.depth?.depthBoundsTestEnable], ["stencil", state.stencil?.stencilTestEnable], ["depth", state.depth?.depthTestEnable]];
  const results = tests.map(([name, on], i) => on && `${name} ${fate === i + 1 ? "failed" : "passed"}`);
  return fate > tests.length ? [] : results.slice(0, fate || tests.length).filter(Boolean);
}

class PixelHistory {
  entries = [];

  constructor(capture, pass, [x, y], layer) {
    Object.assign(this, { capture, pass, x, y, layer });
  }

  async gather() {
    const { capture, pass, x, y, layer } = this;
    const pixelsOf = (images) => Promise.all(images.map((image) => capture.pixelOf(image, x, y, layer)));
    this.first = await pixelsOf(pass.attachments.map(({ before }) => before));
    this.last = pass.after && (await pixelsOf(pass.after));
    this.now = this.first.map((texels) => texels?.slice());
    const wanted = (y - pass.area[1]) * pass.area[2] + x - pass.area[0];
    for (const step of pass.steps) {
      if (!contains(step.bounds ?? step.area, x, y)) continue;
      if (step.type === "clear") this.addClear(step);
      else if (step.left_out) this.addGap(step);
      else await forEachFragment(capture, step, layer, (chunk, row, pixel) => pixel === wanted && this.addSample(step, chunk, row));
    }
  }

  addClear(step) {
    if (!step.layers.includes(this.layer)) return;
    this.now[step.attachment]?.forEach((_, i, texels) => (texels[i] = step.texel[i % step.texel.length]));
    this.entries.push({ step });
  }

  addGap(step) {
    this.now.fill(null);
    this.entries.push({ step });
  }

  valuesOf(step, index, chunk, row, sample, shaded) {
    const { slot, isColor, before: { codec } } = this.pass.attachments[index];
    const at = this.pass.fragmentLayout.at;
    const texel = chunk.copy(at.get(`${slot}.after`), row, codec.bytes, new Uint8Array(codec.bytes), 0);
    const known = sample * codec.bytes < (this.now[index]?.length ?? 0);
    const values = { slot, before: known ? codec.read(this.now[index], sample * codec.bytes) : null, after: codec.read(texel), output: [] };
    if (known) this.now[index].set(texel, sample * codec.bytes);
    const written = isColor && shaded ? ((step.outputs ?? 0) >>> (4 * slot.slice(5))) & 15 : 0;
    for (let i = 0; written >> i !== 0; ++i) {
      values.output.push((written >> i) & 1 ? codec.outputValue(chunk.u32(at.get(`${slot}.output`) + 4 * i, row)) : null);
    }
    return values;
  }

  // The samples of a fragment that differ in nothing but depth make one entry, with the depths of the first.
  addSample(step, chunk, row) {
    const at = this.pass.fragmentLayout.at;
    const [sample, fate, flags] = ["sample", "fate", "flags"].map((name) => chunk.u8(at.get(name), row));
    const [instance, primitive, depthBits] = ["instance", "primitive", "depth"].map((name) => chunk.u32(at.get(name), row));
    const values = this.pass.attachments.map((_, i) => this.valuesOf(step, i, chunk, row, sample, flags & 2));
    const key = JSON.stringify([step.id, instance, primitive, fate, values.filter(({ slot }) => slot !== "depth")]);
    const last = this.entries.at(-1);
    if (last?.key === key && sample > last.samples.at(-1)) return last.samples.push(sample);
    floatBits.setUint32(0, depthBits);
    this.entries.push({ step, key, instance, primitive, fate, frontFacing: flags & 1, depth: floatBits.getFloat32(0), samples: [sample], values });
  }

  value(index, values) {
    const { isColor, before: { codec } } = this.pass.attachments[index];
    const node = element("span", isColor && !codec.isInteger && swatch(codec.shown(values)), tuple(values, isColor ? kColorDigits : kDepthDigits));
    return Object.assign(node, { title: tuple(values, kExactDigits) });
  }

  contents(title, pixels) {
    const rows = this.pass.attachments.flatMap(({ slot, before: { codec, samples } }, index) => {
      if (!pixels[index]) return [[slot, "not captured"]];
      const all = Array.from({ length: samples }, (_, sample) => codec.read(pixels[index], sample * codec.bytes));
      if (new Set(all.map(String)).size === 1) return [[slot, this.value(index, all[0])]];
      return all.map((values, sample) => [`${slot} [${sample}]`, this.value(index, values)]);
    });
    return element("div.entry.contents", element("div.title", title), table(rows, "table.narrow"));
  }

  fragmentRows({ step, instance, primitive, fate, frontFacing, depth, samples, values }) {
    const tests = testResults(this.capture.states[step.state - 1], fate);
    const multisampled = this.pass.attachments.some(({ before }) => before.samples > 1);
    return [
      ["primitive", `${primitive}${instance ? ` of instance ${instance}` : ""}${frontFacing ? "" : ", back face"}`],
      multisampled && ["samples", samples.join(", ")],
      ["its depth", decimal(depth, kDepthDigits)],
      tests.length > 0 && ["tests", tests.join(", ")],
      ...values.flatMap(({ slot, before, after, output }, index) => {
        const stays = String(before) === String(after);
        const from = stays || this.pass.attachments[index].isColor ? "" : `${before ? tuple(before, kDepthDigits) : "?"} → `;
        return [output.length > 0 && [`${slot} output`, this.value(index, output)],
                [`${slot} ${stays ? "stays" : "after"}`, [from, this.value(index, after)]]];
      }),
    ];
  }

  card(entry, stepsDone, select) {
    const { step } = entry;
    const title = element("div.title", linkTo(step, step.type === "clear" ? nameOf(step) : titled(`Draw ${step.id}`, nameOf(step)), select));
    const card = element(`div.entry${step.index >= stepsDone ? ".later" : ""}`, title);
    if (step.type === "clear") {
      const { slot, before: { codec } } = this.pass.attachments[step.attachment];
      card.append(table([[slot, this.value(step.attachment, codec.read(step.texel))]], "table.narrow"));
    } else if (step.left_out) {
      card.append(element("p.dim", "The size limit left its fragments out."));
    } else {
      const { name, rgb } = fateOf(entry.fate);
      const color = `rgb(${rgb.join(" ")})`;
      title.append(styled(element("span.fate", name), { color }));
      styled(card, { borderColor: color }).append(table(this.fragmentRows(entry), "table.narrow"));
      card.classList.add("fragment");
    }
    return card;
  }

  // Entries of steps that are not done yet are faint.
  render(stepsDone, select) {
    const skipped = Math.max(this.entries.length - kMaxEntriesShown, 0);
    return element("div",
      element("h2", `Pixel ${this.x}, ${this.y}`),
      element("p.dim", `Pass ${this.pass.id}: ${counted(this.entries.filter((entry) => entry.values).length, "fragment")}`),
      this.contents("At the start of the pass", this.first),
      skipped > 0 && element("p.entry", `${counted(skipped, "earlier step")} not shown: "scoria pixel" prints them all.`),
      this.entries.slice(skipped).map((entry) => this.card(entry, stepsDone, select)),
      this.last && this.contents("At the end", this.last));
  }
}
