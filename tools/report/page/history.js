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
    for (const step of pass.steps) {
      if (!contains(step.bounds ?? step.area, x, y)) continue;
      if (step.type === "clear") this.addClear(step);
      else if (step.left_out) this.addGap(step);
      else await this.addDraw(step);
    }
  }

  addDraw(draw) {
    const { capture: { pieces }, pass, x, y, layer } = this;
    return pieces.forEachChunk(draw.places, kPlace.rowBytes, async (places, index) => {
      const rows = [];
      forEachPlace(places, [x, y, 1, 1], layer, (row) => rows.push(row));
      if (rows.length === 0) return;
      const results = await pieces.chunk(draw.results[index], pass.resultBytes);
      const values = pieces.has(draw.values) ? await pieces.chunk(draw.values[index], pass.valueBytes) : null;
      for (const row of rows) this.addSample(draw, { places, results, values }, row);
    });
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

  valuesOf(step, index, { results, values }, row, sample, shaded) {
    const { slot, isColor, atResult, atOutput, before: { codec, samples } } = this.pass.attachments[index];
    const at = Math.min(sample, samples - 1) * codec.bytes;
    const now = this.now[index];
    const source = results.u8(atResult, row);
    const texel = source === kSource.texel ? results.copy(atResult + 1, row, codec.bytes, new Uint8Array(codec.bytes), 0)
                                           : (source === kSource.endOfPass ? this.last[index] : now)?.slice(at, at + codec.bytes);
    const result = { slot, before: now ? codec.read(now, at) : null, after: texel ? codec.read(texel) : null, output: [] };
    if (texel) now?.set(texel, at);
    const written = isColor && shaded && values ? ((step.outputs ?? 0) >>> (4 * slot.slice(5))) & 15 : 0;
    for (let i = 0; written >> i !== 0; ++i) result.output.push((written >> i) & 1 ? codec.outputValue(values.u32(atOutput + 4 * i, row)) : null);
    return result;
  }

  // The samples of a fragment that differ in nothing but depth make one entry, with the depths of the first.
  addSample(step, chunks, row) {
    const [sample, fate, flags] = [kPlace.sample, kPlace.fate, kPlace.flags].map((at) => chunks.places.u8(at, row));
    const [instance, primitive] = [kPlace.instance, kPlace.primitive].map((at) => chunks.places.u32(at, row));
    const values = this.pass.attachments.map((_, i) => this.valuesOf(step, i, chunks, row, sample, flags & 2));
    const key = JSON.stringify([step.id, instance, primitive, fate, values.filter(({ slot }) => slot !== "depth")]);
    const last = this.entries.at(-1);
    if (last?.key === key && sample > last.samples.at(-1)) return last.samples.push(sample);
    floatBits.setUint32(0, chunks.values?.u32(0, row));
    const depth = chunks.values && floatBits.getFloat32(0);
    this.entries.push({ step, key, instance, primitive, fate, frontFacing: flags & 1, depth, samples: [sample], values });
  }

  value(index, values) {
    if (!values) return "?";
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
    const tests = testResults(this.capture.stateOf(step), fate);
    const multisampled = this.pass.attachments.some(({ before }) => before.samples > 1);
    return [
      ["primitive", `${primitive}${instance ? ` of instance ${instance}` : ""}${frontFacing ? "" : ", back face"}`],
      multisampled && ["samples", samples.join(", ")],
      depth !== null && ["its depth", decimal(depth, kDepthDigits)],
      tests.length > 0 && ["tests", tests.join(", ")],
      ...values.flatMap(({ slot, before, after, output }, index) => {
        const stays = String(before) === String(after);
        const from = stays || this.pass.attachments[index].isColor ? "" : `${before ? tuple(before, kDepthDigits) : "?"} → `;
        return [output.length > 0 && [`${slot} output`, this.value(index, output)],
                [`${slot} ${stays ? "stays" : "after"}`, [from, this.value(index, after)]]];
      }),
    ];
  }

  stepsOf({ step, instance, primitive }, change) {
    const { capture, x, y, layer } = this;
    if (!capture.shadersOf(step).some(({ stage }) => stage === "fragment")) return "";
    const trace = capture.tracesOf(step).find((t) => String([t.pixel, t.layer, t.instance, t.primitive]) === String([x, y, layer, instance, primitive]));
    if (trace) return linkFor(choiceOfTrace(capture, trace), "Step through its shader", change);
    const options = `--pixel ${x},${y} --primitive ${primitive}${instance ? ` --instance ${instance}` : ""}${layer ? ` --layer ${layer}` : ""}`;
    return element("details", element("summary.dim", "Step through its shader"), commandHint("", capture, `step --draw ${step.id} ${options} --report steps.html`));
  }

  card(entry, stepsDone, change) {
    const { step } = entry;
    const title = element("div.title", linkTo(step, step.type === "clear" ? nameOf(step) : titled(`Draw ${step.id}`, nameOf(step)), change));
    const card = element(`div.entry${step.index >= stepsDone ? ".later" : ""}`, title);
    if (step.type === "clear") {
      const { slot, before: { codec } } = this.pass.attachments[step.attachment];
      card.append(table([[slot, this.value(step.attachment, codec.read(step.texel))]], "table.narrow"));
    } else if (step.left_out) {
      card.append(element("p.dim", "A size limit left its fragments out: see --max-mb."));
    } else {
      const { name, rgb } = fateOf(entry.fate);
      const color = `rgb(${rgb.join(" ")})`;
      title.append(styled(element("span.fate", name), { color }));
      styled(card, { borderColor: color }).append(table(this.fragmentRows(entry), "table.narrow"), this.stepsOf(entry, change));
      card.classList.add("fragment");
    }
    return card;
  }

  // Entries of steps that are not done yet are faint.
  render(stepsDone, change) {
    const skipped = Math.max(this.entries.length - kMaxEntriesShown, 0);
    const fragments = this.entries.filter((entry) => entry.values);
    const gaps = this.entries.filter((entry) => entry.step.left_out).length;
    const known = gaps === 0 || fragments.length > 0 ? [counted(fragments.length, "fragment")] : [];
    return element("div",
      element("h2", `Pixel ${this.x}, ${this.y}`),
      element("p.dim", `Pass ${this.pass.id}: ${[...known, ...(gaps > 0 ? [`${counted(gaps, "draw")} whose fragments are left out`] : [])].join(", and ")}`),
      fragments.some((entry) => entry.depth === null) &&
        commandHint("The report's size leaves out some depths and shader outputs:", this.capture, `pixel ${this.x} ${this.y} --pass ${this.pass.id}`),
      this.contents("At the start of the pass", this.first),
      skipped > 0 && element("p.entry", `${counted(skipped, "earlier step")} not shown: "scoria pixel" prints them all.`),
      this.entries.slice(skipped).map((entry) => this.card(entry, stepsDone, change)),
      this.last && this.contents("At the end", this.last));
  }
}
