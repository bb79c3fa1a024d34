// The steps of one invocation, and the text of a shader beside them. `scoria step` prints the same.

const kStepDigits = 7;

// A page cannot run a shader, so it offers the command that does.
function commandHint(text, capture, words) {
  const [verb, ...options] = words.split(" ");
  // Double quotes suit cmd.exe too.
  const path = /^[\w.:/-]+$/.test(capture.path) ? capture.path
    : /["$`\\!]/.test(capture.path) ? `'${capture.path.replaceAll("'", "'\\''")}'` : `"${capture.path}"`;
  return element("p.dim.hint", text, element("code", ["scoria", verb, path, ...options].join(" ")));
}

function choiceOfTrace(capture, trace) {
  const item = trace.draw ? capture.all.draw[trace.draw - 1] : capture.all.dispatch[trace.dispatch - 1];
  return { item, trace: trace.id, step: null, tab: "steps", view: "source" };
}

const valueText = (value) => tuple(value, kStepDigits);
const instructionRow = ({ text, value }) => element("p.instruction", text, value.length > 0 && element("b", ` → ${valueText(value)}`));

function sampleRows({ name, set, binding, coordinates, level, reference, value, texels }) {
  const where = `${name ? `"${name}"` : `set ${set}, binding ${binding}`} at ${valueText(coordinates)}, level ${decimal(level)}`;
  return element("div.sample", element("p", where, reference !== undefined && `, against ${decimal(reference)}`, value && `: ${valueText(value)}`),
                 table(texels.map((texel) => [`level ${texel.level}: ${texel.x}, ${texel.y}${texel.layer ? `, ${texel.layer}` : ""}`,
                                              texel.value ? tuple(texel.value, kColorDigits) : "outside"]), "table.members"));
}

class Steps {
  constructor(capture, change) {
    Object.assign(this, { capture, change });
    $("steps").addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step || !this.body) return;
      event.preventDefault();
      change({ step: Math.min(Math.max(this.current + step, 0), this.body.lines.length - 1), view: "source" }, true);
    });
  }

  // Returns the shader and the place in it that the chosen step is at, or null.
  async show({ item, trace: id, step }) {
    const traces = this.capture.tracesOf(item);
    const trace = traces.find((candidate) => candidate.id === id);
    if (item !== this.item || trace !== this.trace) {
      Object.assign(this, { item, trace, body: trace && JSON.parse(await this.capture.pieces.text(trace.body)) });
      $("steps").replaceChildren(element("div", this.body ? this.render(this.body) : trace && element("p.dim", kLeftOut), this.offers(item, traces, trace)));
    }
    if (!this.body?.lines.length) return null;
    const { lines, nan, first } = this.body;
    this.current = Math.min(Math.max(step ?? (nan ? nan.index - first : 0), 0), lines.length - 1);
    $("steps").querySelector(".current")?.classList.remove("current");
    const card = $("steps").querySelectorAll(".step-line")[this.current];
    card.classList.add("current");
    if (step !== null) card.scrollIntoView({ block: "nearest" });
    return { shader: trace.shader, ...lines[this.current] };
  }

  offers(item, traces, shown) {
    if (!item?.shaders) return element("p.dim", "Choose a draw or a dispatch.");
    const others = traces.filter((trace) => trace !== shown);
    const place = item.type === "draw" ? "--pixel X,Y" : "--invocation X,Y,Z";
    return [others.length > 0 && heading(shown ? "Other steps in this report" : "Steps in this report"),
            ...others.map((trace) => element("p.offer", linkFor(choiceOfTrace(this.capture, trace), trace.title.split(": ").at(-1), this.change))),
            commandHint("For any other:", this.capture, `step --${item.type} ${item.id} ${place} --report steps.html`)];
  }

  render({ title, lines, first, line_count: count, nan, outputs, agrees_with_capture: agrees }) {
    const cause = nan && (nan.read_from ? `The NaN is already in ${nan.read_from}` : nan.is_written ? "The NaN is made here" : "It makes a NaN here, and writes none");
    return [
      element("h2", sentence(title.split(": ").at(-1)).slice(0, -1)),
      nan && element("div.diagnosis.likely", element("strong", cause), nan.line && element("p.instruction", `${nan.line}  ${nan.source}`), [...nan.operands, nan].map(instructionRow)),
      agrees === false && element("p.diagnosis.likely", "These are not the values that were drawn: the shader depends on something that a capture does not hold."),
      lines.length < count && element("p.dim", `These are ${grouped(lines.length)} of ${counted(count, "line")}, from number ${first}.`),
      ...lines.map((line, step) => this.card(line, step)),
      outputs.length > 0 && heading("Outputs"), table(outputs.map(({ name, element: of, value }) => [of ? `${name} [${of}]` : name, valueText(value)]), "table.members.outputs"),
    ];
  }

  card({ line, source, values, samples = [], instructions = [] }, step) {
    const labels = { branch: "branches on", return: "returns" };
    const rows = values.map(({ kind, name, value }) => [kind === "write" ? element("b", name) : name ?? labels[kind] ?? kind, value.length > 0 && valueText(value)]);
    const card = element("div.entry.step-line", line && element("p.instruction", `${line}  ${source}`), instructions.map(instructionRow), samples.map(sampleRows),
                         line && table(rows, "table.members"));
    card.addEventListener("click", () => this.change({ step, view: "source" }, true));
    return card;
  }
}

// Only the lines in sight exist, as the SPIR-V of an engine's shader has tens of thousands.
class SourceView {
  static kLineHeight = 18;
  lines = [];

  constructor(capture) {
    this.capture = capture;
    $("source").addEventListener("scroll", () => this.paint());
    new ResizeObserver(() => this.paint()).observe($("source"));
  }

  // `place` is that of Steps.show(). It decides the shader and the file, unless the reader has chosen them.
  async show({ item, shader: id, file: number }, place) {
    const shaders = this.capture.shadersOf(item);
    const shader = shaders.find((candidate) => candidate.id === (id ?? place?.shader)) ?? shaders.at(-1);
    const files = shader?.files ?? [];
    const wanted = place?.source ? files.findIndex(({ name }) => name === place.file) : files.length - 1;
    const file = files[number ?? (place?.shader === shader?.id ? wanted : 0)] ?? files[0];
    $("shader").replaceChildren(...shaders.map((s) => new Option(`${s.stage} shader`, s.id, false, s === shader)));
    $("file").replaceChildren(...files.map((f, i) => new Option(f.name.split("/").at(-1), i, false, f === file)));
    if (file !== this.file || !file) {
      const text = file ? (await this.capture.pieces.text(file.text)) ?? kLeftOut : "The capture holds no text of this shader.";
      Object.assign(this, { file, lines: text.trimEnd().split("\n") });
      $("source").scrollTop = 0;
    }
    const isHere = place?.shader === shader?.id && file === files[wanted];
    this.marked = !isHere ? -1 : place.source ? place.line - 1 : this.lines.indexOf(place.instructions[0].text);
    this.paint();
    const [top, { scrollTop, clientHeight }] = [this.marked * SourceView.kLineHeight, $("source")];
    if (top >= 0 && (top < scrollTop || top > scrollTop + clientHeight - 2 * SourceView.kLineHeight)) $("source").scrollTop = top - clientHeight / 2;
    this.paint();
  }

  paint() {
    const { kLineHeight } = SourceView;
    const first = Math.max(Math.floor($("source").scrollTop / kLineHeight) - 8, 0);
    const lines = this.lines.slice(first, first + Math.ceil($("source").clientHeight / kLineHeight) + 16);
    styled($("text"), { height: `${this.lines.length * kLineHeight}px`, paddingTop: `${first * kLineHeight}px` });
    $("text").replaceChildren(...lines.map((line, i) => element(first + i === this.marked ? "div.current" : "div", element("span.dim", first + i + 1), line)));
  }
}
