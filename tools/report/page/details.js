// The panel that describes the selected item: why it left no mark, its funnel, its parameters and its state.

const kSlowestShown = 5;

const heading = (text) => element("h3", text);
const fieldRows = (fields) => Object.entries(fields ?? {}).map(([name, value]) => [name, decimal(value)]);

// A link that changes the choice, as Report.change() takes it.
function linkFor(changes, text, change) {
  const link = element("a", text);
  link.href = `#${addressOf(changes)}`;
  link.addEventListener("click", (event) => {
    event.preventDefault();
    change(changes);
  });
  return link;
}

const linkTo = (item, text, change) => linkFor({ item }, text, change);

// Which folds are open outlasts the selection, so that one group can be watched from draw to draw.
class Folds {
  open = new Set();

  // `content` is a node, or a function that makes one when the fold is first opened.
  make(key, summary, content, opensByItself = false) {
    const fold = element("details", element("summary", key, element("span.dim", summary)));
    const fill = async () => {
      if (fold.childElementCount > 1) return;
      const body = fold.appendChild(element("div"));
      body.append(typeof content === "function" ? await content() : content);
    };
    fold.open = this.open.has(key) !== opensByItself;
    if (fold.open || typeof content !== "function") fold.filled = fill();
    fold.addEventListener("toggle", () => {
      fold.open !== opensByItself ? this.open.add(key) : this.open.delete(key);
      if (fold.open) fill();
    });
    return fold;
  }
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
  folds = new Folds();

  constructor(capture, change) {
    Object.assign(this, { capture, change });
  }

  show(item) {
    $("details").replaceChildren(element("div", this[item.type](item).flat()));
  }

  fold(key, summary, content) { return this.folds.make(key, summary, content); }

  title(text, item) {
    return [element("h2", text), element("p.labels", item.labels.join(" › "))];
  }

  command(item) {
    return [heading("Command"), table([["time", duration(item.time_ns)], item.pipeline && ["pipeline", item.pipeline], ...fieldRows(item.parameters)]),
            element("p.dim", item.place && `The checks call it ${item.place}.`)];
  }

  shaders(item) {
    return table(this.capture.shadersOf(item).map(({ id, stage, hash = "", file }) => {
      return [stage, linkFor({ item, view: "source", shader: id, file: 0 }, file?.split("/").at(-1) ?? hash.slice(0, 8), this.change)];
    }), "table.narrow");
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
    return Object.entries(this.capture.stateOf(draw)).map(([name, fields]) => {
      const kind = name.replace(/\d+$/, "");
      return this.fold(name, Object.hasOwn(summaries, kind) ? summaries[kind](fields) : "", table(fieldRows(fields)));
    });
  }

  draw(draw) {
    const positions = draw.evidence?.first_positions;
    const verdict = draw.diagnosis?.left_mark ? "This draw looks wrong" : "This draw left no mark";
    const { text, likely_mistake: isLikely, alike } = draw.diagnosis ?? {};
    const origin = this.capture.tracesOf(draw).find((trace) => trace.has_nan);
    const diagnosis = text && element(isLikely ? "p.diagnosis.likely" : "p.diagnosis", element("strong", verdict), sentence(text),
                                      alike > 0 && ` The same goes for ${counted(alike, "later draw")}.`,
                                      origin && [" ", linkFor(choiceOfTrace(this.capture, origin), "Go to where the NaN is made.", this.change)]);
    return [
      this.title(titled(`Draw ${draw.id}`, draw.command), draw), diagnosis,
      heading("Funnel"), funnel(draw.counts), this.command(draw),
      heading("Shaders"), this.shaders(draw), heading("State"), this.state(draw),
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
    const attachments = pass.attachments.map(({ slot, name, load, store, clear, before, written_by: writer }) => [
      heading(slot),
      table([name && ["name", name], ["format", before.format], before.samples > 1 && ["samples", before.samples],
             ["loadOp", clear ? `${load} to ${tuple(clear)}` : load], ["storeOp", store],
             writer && ["written by", writerLink(this.capture, writer, this.change)]], "table.narrow"),
    ]);
    return [
      this.title(`Pass ${pass.id}`, pass),
      !pass.after && element("p.diagnosis.likely", "The capture ends within this pass."),
      table([["submit", pass.submit], ["render area", `${width} × ${height} at ${x}, ${y}`], pass.layers > 1 && ["layers", pass.layers],
             pass.view_mask && ["view mask", `0b${pass.view_mask.toString(2)}`], ["draws", grouped(draws.length)], ["time", duration(pass.time_ns)]], "table.narrow"),
      attachments.flat(), heading("Funnel of all draws"), funnel(counts),
      draws.length > 1 ? [heading("Slowest draws"), table(slowest.map((draw) => [linkTo(draw, titled(draw.id, nameOf(draw)), this.change), duration(draw.time_ns)]))] : [],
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
    return [this.title(titled(`Dispatch ${dispatch.id}`, dispatch.command), dispatch), this.command(dispatch), heading("Shaders"), this.shaders(dispatch)];
  }

  transfer(transfer) {
    return [this.title(titled(`Transfer ${transfer.id}`, transfer.kind), transfer), table([["submit", transfer.submit]], "table.narrow"),
            element("p", linkFor({ item: transfer, tab: "inputs" }, "What it read and wrote", this.change))];
  }

  present(present) {
    const { format, area } = present.image;
    return [this.title(`Present of frame ${present.frame}`, present), table([["format", format], ["size", `${area[2]} × ${area[3]}`]], "table.narrow")];
  }
}
