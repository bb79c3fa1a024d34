// The address holds all of the reader's choice, so that a link or the Back button brings the same view.

const kFirstChoice = {
  item: null, view: "picture", tab: "details", attachment: null, channel: null, layer: 0, stretch: null, edges: null, pixel: null,
  input: null, level: 0, shader: null, file: null, trace: null, step: null, camera: null,
};
const kItemTypes = ["draw", "pass", "clear", "dispatch", "transfer", "present"];

// With a pixel, the history is the usual tab.
const usualTab = ({ pixel }) => (pixel ? "history" : "details");

function addressOf({ item, ...choice }) {
  const usual = { ...kFirstChoice, tab: usualTab(choice) };
  const spelled = (value) => (Array.isArray(value) ? value.map((number) => Number(number.toFixed(3))).join(",") : encodeURIComponent(value));
  const words = Object.entries(choice).filter(([key, value]) => value !== usual[key] && value !== null).map(([key, value]) => `${key}=${spelled(value)}`);
  return [...(item ? [`${item.type}=${item.id}`] : []), ...words].join("&");
}

// What the address lacks, or has wrong, is as at first.
function choiceOf(address, capture) {
  const words = new URLSearchParams(address);
  const oneOf = (key, values) => (values.includes(words.get(key)) ? words.get(key) : kFirstChoice[key]);
  const whole = (key) => (/^\d{1,9}$/.test(words.get(key)) ? Number(words.get(key)) : kFirstChoice[key]);
  const numbers = (key, pattern) => (pattern.test(words.get(key)) ? words.get(key).split(",").map(Number) : null);
  const names = (id, key) => [...$(id).children].map((button) => button.dataset[key]);
  const choice = {
    ...kFirstChoice,
    ...Object.fromEntries(["layer", "level", "shader", "file", "trace", "step"].map((key) => [key, whole(key)])),
    item: kItemTypes.map((type) => capture.all[type][words.get(type) - 1]).find(Boolean) ?? null,
    view: oneOf("view", names("views", "view")),
    attachment: words.get("attachment"),
    channel: whole("channel") < 4 ? whole("channel") : null,
    stretch: JSON.parse(oneOf("stretch", ["true", "false"])),
    edges: oneOf("edges", ["kept", "culled"]),
    pixel: numbers("pixel", /^\d+,\d+$/),
    input: numbers("input", /^\d+,\d+$/),
    camera: numbers("camera", /^(-?\d+(\.\d+)?,){2}\d+(\.\d+)?$/),
  };
  if (!(choice.camera?.[2] > 0)) choice.camera = null;
  return { ...choice, tab: names("tabs", "tab").includes(words.get("tab")) ? words.get("tab") : usualTab(choice) };
}
