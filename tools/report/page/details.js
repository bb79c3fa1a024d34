// The panel that describes the selected item: why it left no mark, its funnel, its parameters and its state.

const kSlowestShown = 5;

const heading = (text) => element("h3", text);
const fieldRows = (fields) => Object.entries(fields ?? {}).map(([name, value]) => [name, decimal(value)]);

function linkTo(item, text, select) {
  const link = element("a", text);
  link.href = `#${item.type}=${item.id}`;
  link.addEventListener("click", (event) => {
    event.preventDefault();
    select(item);
  });
  return link;
}

function funnel(counts) {
  const count = (name) => counts[name] ?? 0;
  // A loss is drawn where it leaves the flow: after all that is still left.
  const stage = (whole, steps) => {
    let left = whole;
    return steps.filter(Boolean).map(([kind, label, value]) => {
      if (kind === "loss") left -= value;
      const share = (amount) => `${(100 * amount) / (whole || 1)}%`;
      const fill = styled(element("div.fill"), { width: share(value), minWidth: value > 0 ? "2px" : 0, marginLeft: kind === "loss" ? share(left) : 0 });
      return element(`div.step.${kind}${value === 0 ? ".zero" : ""}`, element("span", label), element("div.track", fill), element("span", grouped(value)));
    });
  };
  const optional = (label, name, kind = "loss") => count(name) > 0 && [kind, label, count(name)];
  return element("div.funnel",
    stage(count("indices"), [["flow", "indices", count("indices")]]),
    stage(count("primitives"), [
      ["flow", "primitives", count("primitives")],
      ["loss", "clipped", count("clipped")],
      ["loss", "culled", count("culled")],
      ["loss", "no coverage", count("no_coverage")],
      ["flow", "rasterized", count("rasterized")],
    ]),
    stage(count("fragments"), [
      ["flow", "fragments", count("fragments")],
      optional("failed depth bounds", "failed_bounds"),
      ["loss", "failed stencil", count("failed_stencil")],
      ["loss", "failed depth", count("failed_depth")],
      ["loss", "discarded", count("discarded")],
      optional("masked", "masked"),
      ["gain", "written", count("written")],
      ["gain", "changed colour", count("changed_color")],
      optional("changed depth", "changed_depth", "gain"),
      optional("changed stencil", "changed_stencil", "gain"),
    ]));
}

class Details {
  // Which folds are open outlasts the selection, so that one group can be watched from draw to draw.
  open = new Set();

  constructor(capture, select) {
    Object.assign(this, { capture, select });
  }

  show(item) {
    const parts = { draw: this.draw, pass: this.pass, clear: this.clear, dispatch: this.dispatch, present: this.present }[item.type];
    $("details").replaceChildren(element("div", parts ? parts.call(this, item).flat() : []));
  }

  fold(key, summary, content) {
    const fold = element("details", element("summary", key, element("span.dim", summary)), content);
    fold.open = this.open.has(key);
    fold.addEventListener("toggle", () => (fold.open ? this.open.add(key) : this.open.delete(key)));
    return fold;
  }

  title(text, item) {
    return [element("h2", text), element("p.labels", item.labels.join(" › "))];
  }

  command(item) {
    return [heading("Command"), table([["time", duration(item.time_ns)], item.pipeline && ["pipeline", item.pipeline], ...fieldRows(item.parameters)]),
            element("p.dim", item.place && `The checks call it ${item.place}.`)];
  }

  shaders(item) {
    return (item.shaders ?? []).map((id) => {
      const { stage, hash = "", file, source } = this.capture.shaders[id - 1];
      const text = source ? element("pre", source.trimEnd().split("\n").map((line) => element("span", `${line}\n`)))
                          : element("p.dim", "The SPIR-V holds no source text. Compile with -g to see it here.");
      return this.fold(`${stage} shader`, file ?? hash.slice(0, 8), text);
    });
  }

  pushConstants({ push_constants: words }) {
    if (!words) return null;
    const rows = words.map((word, i) => {
      floatBits.setUint32(0, word);
      const looksLikeFloat = word >>> 23 !== 0 && word >>> 23 !== 511;
      return [`byte ${i * 4}`, `0x${word.toString(16).padStart(8, "0")}  ${decimal(looksLikeFloat ? floatBits.getFloat32(0) : word | 0)}`];
    });
    return this.fold("push constants", counted(words.length * 4, "byte"), table(rows, "table.narrow"));
  }

  state(draw) {
    const summaries = {
      inputAssembly: (s) => s.topology,
      attribute: (s) => s.format,
      viewport: (s) => `${decimal(s.width)} × ${decimal(s.height)}`,
      scissor: (s) => `${s.width} × ${s.height}`,
      rasterization: (s) => `cull ${s.cullMode}, ${s.frontFace}`,
      multisample: (s) => counted(s.rasterizationSamples, "sample"),
      depth: (s) => (s.depthTestEnable ? `${s.depthCompareOp}, ${s.depthWriteEnable ? "written" : "read only"}` : "off"),
      stencil: (s) => (s.stencilTestEnable ? "on" : "off"),
      color: (s) => `mask ${s.colorWriteMask}, ${s.blendEnable ? "blended" : "not blended"}`,
    };
    return Object.entries(this.capture.states[draw.state - 1]).map(([name, fields]) => {
      const kind = name.replace(/\d+$/, "");
      return this.fold(name, Object.hasOwn(summaries, kind) ? summaries[kind](fields) : "", table(fieldRows(fields)));
    });
  }

  draw(draw) {
    const positions = draw.evidence?.first_positions;
    const verdict = draw.diagnosis?.left_mark ? "This draw looks wrong" : "This draw left no mark";
    const diagnosis = draw.diagnosis && element("p.diagnosis", element("strong", verdict), sentence(draw.diagnosis.text));
    return [
      this.title(titled(`Draw ${draw.id}`, draw.command), draw), diagnosis,
      heading("Funnel"), funnel(draw.counts), this.command(draw),
      heading("State"), this.state(draw), this.pushConstants(draw), this.shaders(draw),
      positions && this.fold("first primitive", "in clip space", table(positions.map((p, i) => [`vertex ${i}`, tuple(p)]), "table.narrow")),
    ];
  }

  pass(pass) {
    const draws = pass.steps.filter((step) => step.type === "draw");
    const counts = {};
    for (const draw of draws) {
      for (const name in draw.counts) counts[name] = (counts[name] ?? 0) + draw.counts[name];
    }
    const [x, y, width, height] = pass.area;
    const slowest = [...draws].sort((a, b) => b.time_ns - a.time_ns).slice(0, kSlowestShown);
    const attachments = pass.attachments.map(({ slot, name, load, store, clear, before }) => [
      heading(slot),
      table([name && ["name", name], ["format", before.format], before.samples > 1 && ["samples", before.samples],
             ["loadOp", clear ? `${load} to ${tuple(clear)}` : load], ["storeOp", store]], "table.narrow"),
    ]);
    return [
      this.title(`Pass ${pass.id}`, pass),
      !pass.after && element("p.diagnosis", "The capture ends within this pass."),
      table([["submit", pass.submit], ["render area", `${width} × ${height} at ${x}, ${y}`], pass.layers > 1 && ["layers", pass.layers],
             pass.view_mask && ["view mask", `0b${pass.view_mask.toString(2)}`], ["draws", grouped(draws.length)], ["time", duration(pass.time_ns)]], "table.narrow"),
      attachments.flat(), heading("Funnel of all draws"), funnel(counts),
      draws.length > 1 ? [heading("Slowest draws"), table(slowest.map((draw) => [linkTo(draw, titled(draw.id, nameOf(draw)), this.select), duration(draw.time_ns)]))] : [],
    ];
  }

  clear(clear) {
    const { slot, before } = clear.owner.attachments[clear.attachment];
    const [x, y, width, height] = clear.area;
    return [this.title("vkCmdClearAttachments", clear),
            table([["attachment", slot], ["value", tuple(before.codec.read(clear.texel))], ["area", `${width} × ${height} at ${x}, ${y}`],
                   ["layers", clear.layers.join(", ")]], "table.narrow")];
  }

  dispatch(dispatch) {
    return [this.title(dispatch.command, dispatch), this.command(dispatch), heading("Shader"), this.shaders(dispatch)];
  }

  present(present) {
    const { format, area } = present.image;
    return [this.title(`Present of frame ${present.frame}`, present), table([["format", format], ["size", `${area[2]} × ${area[3]}`]], "table.narrow")];
  }
}
