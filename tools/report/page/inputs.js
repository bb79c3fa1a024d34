// The panel of what the selected command read and wrote. `scoria inputs` prints the same.

const kMaxElementsShown = 256;
const kLeftOut = "A size limit left this out: see --max-mb.";
const kDescriptorRoles = ["uniform", "storage", "texture", "image", "sampler", "texel buffer", "input attachment", "structure"];

const shapeOf = ({ area, layers, format, samples }) =>
  `${area[2]} × ${area[3]}${layers > 1 ? ` × ${layers}` : ""}, ${format}${samples > 1 ? `, ${samples} samples` : ""}`;

function writerLink(capture, name, change) {
  const item = capture.find(name);
  return item ? linkFor({ item, tab: item.type === "transfer" || item.type === "dispatch" ? "inputs" : "details" }, name, change) : name;
}

// The levels of a choice's `input`, which is a binding's id and the place of an element in it. Empty for a buffer.
function levelsOf(capture, [binding, place]) {
  const contents = capture.all.binding[binding - 1]?.elements?.[place]?.contents ?? [];
  return contents.map((id) => capture.all.content[id - 1].image).filter((image) => image?.format);
}

// What the viewer shows for a command that has no attachments: the first image that it writes.
function firstImageWritten(capture, item) {
  return (item?.writes ?? []).map((binding) => [binding, 0]).find((input) => levelsOf(capture, input).length > 0) ?? null;
}

class Inputs {
  folds = new Folds();

  constructor(capture, change) {
    Object.assign(this, { capture, change });
  }

  async show(item) {
    const shaders = this.capture.shadersOf(item);
    const rank = ({ role, set = 0, binding = 0 }) => (kDescriptorRoles.includes(role) ? set * 2 ** 32 + binding : 2 ** 40);
    const list = (ids = []) => ids.map((id) => this.capture.all.binding[id - 1]).sort((a, b) => rank(a) - rank(b)).flatMap((binding) => this.binding(item, binding, shaders));
    const pushed = item.push_constants && new Uint8Array(Uint32Array.from(item.push_constants).buffer);
    const reads = list(item.reads);
    const writes = list(item.writes);
    if (pushed) reads.unshift(this.folds.make("push constants", counted(pushed.length, "byte"), memberTable(shaders.find((s) => s.push_type)?.push_type, pushed), true));
    if (shaders.some(({ stage }) => stage === "vertex")) reads.push(this.folds.make("vertices", "before and after shading", () => this.vertices(item)));
    await Promise.all([...reads, ...writes].map((fold) => fold.filled));
    $("inputs").replaceChildren(element("div", reads.length > 0 && heading("Reads"), reads, writes.length > 0 && heading("Writes"), writes,
                                        reads.length + writes.length === 0 && element("p.dim", "The capture lists nothing that this reads or writes.")));
  }

  binding(item, { id, role = "", set = 0, binding = 0, elements = [] }, shaders) {
    const isDescriptor = kDescriptorRoles.includes(role);
    const variable = isDescriptor && shaders.flatMap((shader) => shader.variables ?? []).find((v) => v.set === set && v.binding === binding);
    const title = variable?.name || (isDescriptor ? `${role} ${set}.${binding}` : role === "vertex" ? `vertex buffer ${binding}` : role === "index" ? "index buffer" : role);
    const indexBytes = { UINT16: 2, UINT8: 1 }[item.parameters?.indexType] ?? 4;
    const type = role === "index" ? { count: 0, stride: indexBytes, element: { letter: "u", bytes: indexBytes, components: 1, step: indexBytes } } : variable?.type;
    const folds = elements.slice(0, kMaxElementsShown).map((entry, place) => {
      const content = this.capture.all.content[entry.contents?.[0] - 1];
      const summary = titled(entry.name, entry.absence ?? (content?.image?.format ? shapeOf(content.image) : content && counted(content.size ?? 0, "byte")));
      const facts = [isDescriptor && ["bound as", `${role}, set ${set}, binding ${binding}`],
                     entry.written_by && ["last written by", writerLink(this.capture, entry.written_by, this.change)]];
      const fold = this.folds.make(elements.length > 1 || entry.index ? `${title} [${entry.index ?? 0}]` : title, summary, () => this.contents(entry, content, type, facts));
      if (content?.image?.format) fold.firstChild.append(" ", linkFor({ item, input: [id, place], view: "picture", tab: "inputs" }, "show", this.change));
      return fold;
    });
    const more = elements.length - folds.length;
    return more > 0 ? [...folds, element("p.dim", `"scoria inputs" lists ${counted(more, "more element")}.`)] : folds;
  }

  async contents({ contents = [], view, sampler }, content, type, facts) {
    const isImage = content?.image?.format;
    const bytes = content && !isImage && (await this.capture.bytesOf(content));
    return element("div", table([...facts, isImage && ["levels", contents.length], ...fieldRows(view), ...fieldRows(sampler)]),
                   content && !isImage && (bytes ? memberTable(type, bytes) : element("p.dim", kLeftOut)));
  }

  async vertices(draw) {
    const { rows = [], count = 0, problem } = JSON.parse(await this.capture.pieces.text(draw.vertices)) ?? {};
    const ports = (list = [], side) => list.map(({ name, value }) => [`${side} ${name}`, value ? tuple(value) : "past its buffer"]);
    const cards = rows.map(({ place, index, vertex, inputs, outputs }) => element("div.entry.vertex",
      element("div.title", `${place}: ${vertex === undefined ? "restart" : `${index === undefined ? "" : `index ${index}, `}vertex ${vertex}`}`),
      table([...ports(inputs, "in"), ...ports(outputs, "out")], "table.members")));
    return element("div", cards, problem && element("p.dim", sentence(problem)),
                   (rows.length === 0 || rows.length < count) && commandHint("For any of its vertices:", this.capture, `inputs --draw ${draw.id} --first ${rows.length}`));
  }
}
