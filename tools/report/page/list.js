// The list of frames, passes and draws. Only the rows in sight exist, so its length costs nothing.

const kRowHeight = 26;

// The labels of a step that its pass does not have already.
function ownLabels(step) {
  const shared = step.owner.labels;
  return shared.every((label, i) => step.labels[i] === label) ? step.labels.slice(shared.length) : step.labels;
}

function nameOf(item) {
  const labels = (item.owner ? ownLabels(item) : item.labels).join(" › ");
  if (item.type === "frame") return `Frame ${item.frame}`;
  if (item.type === "present") return "Present";
  if (item.type === "pass") return titled(`Pass ${item.id}`, labels || `${item.area[2]} × ${item.area[3]}`);
  if (item.type === "dispatch") return titled("Dispatch", labels || item.pipeline);
  if (item.type === "clear") return titled(`Clear ${item.owner.attachments[item.attachment].slot}`, labels);
  return labels || item.pipeline || counted(item.counts.primitives ?? 0, "primitive");
}

class ItemList {
  constructor(capture, onSelect) {
    this.items = this.shown = capture.items;
    this.slowest = capture.draws.reduce((most, draw) => Math.max(most, draw.time_ns), 1);
    this.onSelect = onSelect;
    const flagged = capture.draws.filter((draw) => draw.diagnosis).length;
    const toggle = $("only-flagged");
    Object.assign(toggle, { textContent: `Flagged:  ${grouped(flagged)}`, disabled: flagged === 0 });
    toggle.addEventListener("click", () => {
      toggle.setAttribute("aria-pressed", toggle.getAttribute("aria-pressed") !== "true");
      this.filter();
    });
    $("filter").addEventListener("input", () => this.filter());
    $("list").addEventListener("scroll", () => this.paint());
    new ResizeObserver(() => this.paint()).observe($("list"));
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  filter() {
    const words = $("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
    const onlyFlagged = $("only-flagged").getAttribute("aria-pressed") === "true";
    const kept = new Set();
    let frame = null;
    for (const item of this.items) {
      if (item.type === "frame") frame = item;
      const text = [item.type, item.id, item.command, item.pipeline, ...item.labels].join(" ").toLowerCase();
      if ((onlyFlagged && !item.diagnosis) || !words.every((word) => text.includes(word))) continue;
      kept.add(frame).add(item.owner).add(item);
    }
    this.shown = this.items.filter((item) => kept.has(item));
    $("list").scrollTop = 0;
    this.paint();
  }

  onKey(event) {
    const page = Math.floor($("list").clientHeight / kRowHeight);
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page }[event.key];
    if (!step || event.target.matches("select, [type=number]")) return;
    event.preventDefault();
    const choices = this.shown.filter((item) => item.type !== "frame");
    const next = choices[Math.min(Math.max(choices.indexOf(this.selected) + step, 0), choices.length - 1)];
    if (next) this.onSelect(next);
  }

  select(item) {
    if (item === this.selected) return;
    this.selected = item;
    const list = $("list");
    const top = this.shown.indexOf(item) * kRowHeight;
    this.paint();
    if (top >= 0) list.scrollTop = Math.min(Math.max(list.scrollTop, top + 2 * kRowHeight - list.clientHeight), top - kRowHeight);
    this.paint();
  }

  rowOf(item, index) {
    const time = element("span.time", item.time_ns > 0 && duration(item.time_ns));
    if (item.type === "draw") {
      const share = `${(100 * item.time_ns) / this.slowest}%`;
      time.style.background = `linear-gradient(to left, #6aa5f838 ${share}, transparent ${share})`;
    }
    const row = element(`div.row.${item.type}`, item.owner && element("span.number", item.id), element("span.name", nameOf(item)),
                        item.diagnosis && element("span.badge", item.diagnosis.left_mark ? "looks wrong" : "no mark"), time);
    row.title = item.diagnosis ? sentence(item.diagnosis.text) : nameOf(item);
    row.style.top = `${index * kRowHeight}px`;
    row.setAttribute("role", "option");
    row.setAttribute("aria-selected", item === this.selected);
    if (item.id) row.dataset.id = item.id;
    row.addEventListener("click", () => this.onSelect(item.type === "frame" ? this.shown[index + 1] ?? item : item));
    return row;
  }

  paint() {
    const { scrollTop, clientHeight } = $("list");
    const first = Math.max(Math.floor(scrollTop / kRowHeight) - 8, 0);
    const items = this.shown.slice(first, first + Math.ceil(clientHeight / kRowHeight) + 16);
    $("rows").style.height = `${this.shown.length * kRowHeight}px`;
    $("rows").replaceChildren(...items.map((item, i) => this.rowOf(item, first + i)));
  }
}
