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
  if (item.type === "dispatch") return titled(`Dispatch ${item.id}`, labels || item.pipeline);
  if (item.type === "transfer") return titled(`Transfer ${item.id}`, item.kind, labels);
  if (item.type === "clear") return titled(`Clear ${item.owner.attachments[item.attachment].slot}`, labels);
  return labels || item.pipeline || counted(item.counts.primitives ?? 0, "primitive");
}

function badgeOf({ diagnosis }) {
  return diagnosis && (diagnosis.left_mark ? "looks wrong" : "no mark");
}

const isPressed = (id) => $(id).getAttribute("aria-pressed") === "true";

class ItemList {
  // onSelect(item, byKey)
  constructor(capture, onSelect) {
    this.items = this.shown = capture.items;
    this.slowest = [...capture.all.draw, ...capture.all.dispatch].reduce((most, item) => Math.max(most, item.time_ns), 1);
    this.onSelect = onSelect;
    const diagnosed = capture.all.draw.filter((draw) => draw.diagnosis);
    const likely = diagnosed.filter((draw) => draw.diagnosis.likely_mistake).length;
    Object.assign($("only-likely"), { textContent: `Likely mistakes: ${grouped(likely)}`, disabled: likely === 0 });
    Object.assign($("only-flagged"), { textContent: `Diagnosed: ${grouped(diagnosed.length)}`, disabled: diagnosed.length === 0 });
    for (const id of ["only-likely", "only-flagged", "by-time"]) {
      $(id).addEventListener("click", () => {
        $(id).setAttribute("aria-pressed", !isPressed(id));
        this.filter();
      });
    }
    $("filter").addEventListener("input", () => this.filter());
    $("list").addEventListener("scroll", () => this.paint());
    new ResizeObserver(() => this.paint()).observe($("list"));
    document.addEventListener("keydown", (event) => this.onKey(event));
  }

  filter() {
    const words = $("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
    const [onlyLikely, onlyFlagged, byTime] = ["only-likely", "only-flagged", "by-time"].map(isPressed);
    const kept = new Set();
    const ranks = new Map(); // frames keep their order
    let frame = null;
    for (const item of this.items) {
      if (item.type === "frame") frame = item;
      ranks.set(item, ranks.get(frame) ?? ranks.size);
      if ((onlyFlagged && !item.diagnosis) || (onlyLikely && !item.diagnosis?.likely_mistake)) continue;
      if (byTime && item.type !== "draw" && item.type !== "dispatch") continue;
      const text = [item.type, item.id, nameOf(item), badgeOf(item), item.command, item.pipeline, ...item.labels].join(" ").toLowerCase();
      if (words.every((word) => text.includes(word))) kept.add(frame).add(!byTime && item.owner).add(item);
    }
    this.shown = this.items.filter((item) => kept.has(item));
    if (byTime) this.shown.sort((a, b) => ranks.get(a) - ranks.get(b) || (b.type === "frame") - (a.type === "frame") || b.time_ns - a.time_ns);
    $("no-match").hidden = this.shown.length > 0;
    $("list").scrollTop = 0;
    this.paint();
    if (!byTime) this.reveal();
  }

  // A text that scrolls keeps the keys while it has the focus.
  onKey(event) {
    const page = Math.floor($("list").clientHeight / kRowHeight);
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page }[event.key];
    if (!step || event.target.closest(`select, [type=number], #source, #steps${event.key.startsWith("Page") ? ", .panel" : ""}`)) return;
    event.preventDefault();
    const choices = this.shown.filter((item) => item.type !== "frame");
    const next = choices[Math.min(Math.max(choices.indexOf(this.selected) + step, 0), choices.length - 1)];
    if (next) this.onSelect(next, true);
  }

  select(item) {
    if (item === this.selected) return;
    this.selected = item;
    this.reveal();
  }

  reveal() {
    const list = $("list");
    const top = this.shown.indexOf(this.selected) * kRowHeight;
    this.paint();
    if (top >= 0) list.scrollTop = Math.min(Math.max(list.scrollTop, top + 2 * kRowHeight - list.clientHeight), top - kRowHeight);
    this.paint();
  }

  rowOf(item, index) {
    const time = element("span.time", item.time_ns > 0 && duration(item.time_ns));
    if (item.type === "draw" || item.type === "dispatch") {
      const share = `${(100 * item.time_ns) / this.slowest}%`;
      time.style.background = `linear-gradient(to left, #6aa5f838 ${share}, transparent ${share})`;
    }
    const row = element(`div.row.${item.type}`, item.owner && element("span.number", item.type === "draw" && item.id), element("span.name", nameOf(item)),
                        item.diagnosis && element(item.diagnosis.likely_mistake ? "span.badge.likely" : "span.badge", badgeOf(item)), time);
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
