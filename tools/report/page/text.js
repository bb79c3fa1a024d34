// Elements and the spelling of numbers. Strings become text nodes, so nothing that a program names can be markup.

const $ = (id) => document.getElementById(id);

// `kind` is a tag and any classes, as in "span.dim". Children that are null or false are skipped.
function element(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const node = document.createElement(tag);
  node.className = classes.join(" ");
  for (const child of children.flat(3)) {
    if (child || child === 0) node.append(child);
  }
  return node;
}

function styled(node, style) {
  Object.assign(node.style, style);
  return node;
}

const swatch = (rgb) => styled(element("span.swatch"), { background: `rgb(${rgb.join(" ")})` });

// `rows` are pairs of a name and a value; others are skipped.
function table(rows, kind = "table") {
  return element(kind, rows.filter(Boolean).map(([name, value]) => element("tr", element("td", name), element("td", value))));
}

const groupedFormat = new Intl.NumberFormat("en-US");
const grouped = (number) => groupedFormat.format(number);
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : /(s|ch)$/.test(noun) ? "es" : "s"}`;

function decimal(value, digits = 6) {
  if (value === null) return "?";
  return typeof value !== "number" || Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(digits)));
}

function tuple(values, digits = 6) {
  const text = values.map((value) => decimal(value, digits)).join(", ");
  return values.length === 1 ? text : `(${text})`;
}

const titled = (...parts) => parts.filter(Boolean).join(" · ");

function duration(nanoseconds) {
  const [scale, unit] = nanoseconds < 999500 ? [1e3, "µs"] : nanoseconds < 999.5e6 ? [1e6, "ms"] : [1e9, "s"];
  return `${Number((nanoseconds / scale).toPrecision(3))} ${unit}`;
}

const sentence = (text) => `${/^[a-z]+[A-Z]/.test(text) ? text[0] : text[0].toUpperCase()}${text.slice(1)}.`;
