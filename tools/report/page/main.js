// What is selected, and the one function that brings the page in line with it. The address keeps the selection, so
// that a link can point at a draw or a pixel.

const kMaxPixelsShown = 1 << 27;

class Report {
  choice = { item: null, view: "picture", tab: "details", slot: null, channel: null, layer: 0, stretch: null, pixel: null };

  constructor(capture) {
    this.capture = capture;
    this.select = (item) => this.change({ item });
    this.replay = new Replay(capture);
    this.details = new Details(capture, this.select);
    this.list = new ItemList(capture, this.select);
    this.viewer = new Viewer({ onPick: (pixel) => this.change({ pixel, tab: "history" }), onHover: (pixel) => this.hover(pixel) });
    this.listen();
    this.describe();
    this.change({ item: this.firstItem(), ...this.fromAddress() });
  }

  listen() {
    const on = (node, type, changes) => node.addEventListener(type, (event) => this.change(changes(event)));
    for (const button of $("views").children) on(button, "click", () => ({ view: button.dataset.view }));
    for (const button of $("tabs").children) on(button, "click", () => ({ tab: button.dataset.tab }));
    on($("attachment"), "change", ({ target }) => ({ slot: target.value, stretch: null }));
    on($("channels"), "change", ({ target }) => ({ channel: target.value === "" ? null : Number(target.value) }));
    on($("layer"), "change", ({ target }) => ({ layer: Math.max(Math.floor(target.value), 0) }));
    on($("stretch"), "click", ({ target }) => ({ stretch: target.getAttribute("aria-pressed") !== "true" }));
    on(window, "hashchange", () => this.fromAddress());
    on($("pixel-form"), "submit", (event) => {
      event.preventDefault();
      return { pixel: [Number($("pixel-x").value), Number($("pixel-y").value)], tab: "history" };
    });
  }

  describe() {
    const { start, items, passes, draws, notes } = this.capture;
    const frames = new Set(items.map((item) => item.frame).filter(Boolean)).size;
    document.title = `${start.program ?? "Capture"}: Scoria report`;
    $("program").textContent = start.program ?? "";
    $("totals").textContent = [counted(frames, "frame"), counted(passes.length, "pass"), counted(draws.length, "draw")].join(" · ");
    $("notes").replaceChildren(...notes.filter(Boolean).map((text) => element("p", sentence(text))));
  }

  // In a small capture, a draw with a diagnosis is likely what the reader came for.
  firstItem() {
    const { items, passes, draws } = this.capture;
    const flagged = draws.length <= 100 && draws.find((draw) => draw.diagnosis);
    return flagged || draws.at(-1)?.owner || items.find((item) => item.type === "present") || passes[0] || items[1] || null;
  }

  fromAddress() {
    const words = new URLSearchParams(location.hash.slice(1));
    const changes = {};
    const item = this.capture.draws[words.get("draw") - 1] ?? this.capture.passes[words.get("pass") - 1];
    if (item) changes.item = item;
    if ([...$("views").children].some((button) => button.dataset.view === words.get("view"))) changes.view = words.get("view");
    if (/^\d+,\d+$/.test(words.get("pixel"))) Object.assign(changes, { pixel: words.get("pixel").split(",").map(Number), tab: "history" });
    return changes;
  }

  keepInAddress() {
    const { item, view, pixel } = this.choice;
    const words = [item?.id && `${item.type}=${item.id}`, view !== "picture" && `view=${view}`, pixel && `pixel=${pixel}`];
    try {
      history.replaceState(null, "", `#${words.filter(Boolean).join("&")}`);
    } catch {
      // A sandboxed frame may forbid it, and the page works as well without.
    }
  }

  // Changes that arrive during an update are taken together by the next.
  async change(changes) {
    Object.assign(this.choice, changes);
    this.list.select(this.choice.item);
    this.outdated = true;
    if (this.updating) return;
    this.updating = true;
    document.body.dataset.state = "busy";
    try {
      while (this.outdated) {
        this.outdated = false;
        await this.update({ ...this.choice });
      }
      this.keepInAddress();
      document.body.dataset.state = "ready";
    } catch (error) {
      $("stage-message").textContent = `This cannot be shown: ${error.message}`;
      document.body.dataset.state = "failed";
    }
    this.updating = false;
  }

  // The pass and the image that a choice comes to.
  sceneOf({ item, view, slot, layer, stretch }) {
    const pass = item?.owner ?? (item?.type === "pass" ? item : null);
    const attachments = pass?.attachments ?? [];
    const attachment = Math.max(attachments.findIndex((candidate) => candidate.slot === slot), 0);
    const image = item?.image ?? attachments[attachment]?.before;
    const isColor = attachments[attachment]?.isColor ?? true;
    return {
      pass, attachment, image, isColor,
      area: image?.area ?? pass?.area ?? kNoBox,
      view: pass ? view : "picture",
      steps: item?.owner ? item.index + 1 : pass?.steps.length,
      layer: Math.max(Math.min(layer, (pass?.layers ?? 1) - 1), 0),
      stretch: stretch ?? Boolean(!isColor || image?.codec.isInteger),
    };
  }

  async update(choice) {
    const scene = this.sceneOf(choice);
    this.updateControls(choice, scene);
    if (choice.item && choice.item !== this.described) this.details.show((this.described = choice.item));
    const key = JSON.stringify([scene.view, scene.attachment, scene.layer, scene.stretch, choice.channel]);
    if (choice.item !== this.painted?.item || key !== this.painted.key) {
      this.painted = null;
      this.painted = { item: choice.item, key, scene, texels: await this.paint(choice, scene) };
    }
    this.viewer.mark(choice.pixel);
    if (choice.tab === "history") $("history").replaceChildren(await this.historyOf(choice, scene));
  }

  updateControls({ tab, pixel }, { pass, attachment, image, isColor, view, layer, stretch }) {
    for (const button of $("views").children) {
      button.setAttribute("aria-pressed", button.dataset.view === view);
      button.disabled = !pass;
    }
    for (const button of $("tabs").children) {
      button.setAttribute("aria-pressed", button.dataset.tab === tab);
      $(button.dataset.tab).hidden = button.dataset.tab !== tab;
    }
    const options = (pass?.attachments ?? []).map(({ slot, name }, i) => new Option(name ? `${slot}: ${name}` : slot, slot, false, i === attachment));
    $("attachment").replaceChildren(...options);
    $("attachment").hidden = options.length === 0;
    $("channels").hidden = !image || !isColor;
    $("layer-field").hidden = !(pass?.layers > 1);
    Object.assign($("layer"), { value: layer, max: (pass?.layers ?? 1) - 1 });
    $("stretch").hidden = !image;
    $("stretch").setAttribute("aria-pressed", stretch);
    if (pixel) [$("pixel-x").value, $("pixel-y").value] = pixel;
  }

  // Returns the texels, and what the reader should know about them.
  async texelsOf(item, { pass, attachment, image, layer, steps }) {
    if (!image) return [null, "This pass has no attachments."];
    const whole = item === pass ? pass.after?.[attachment] : item.image;
    const texels = whole?.texels ? await this.capture.layerOf(whole, layer) : pass && (await this.replay.after(pass, attachment, layer, steps));
    return [texels, texels ? "" : "The size limit left this image out."];
  }

  async paint({ item, channel }, scene) {
    const { pass, area, image, view, layer, steps } = scene;
    const pixels = area[2] * area[3];
    if (pixels === 0 || pixels > kMaxPixelsShown) {
      this.viewer.show(kNoBox, null, null, null);
      $("stage-message").textContent = !item ? "The capture holds no pass, dispatch or present." : pixels > 0 ? "This image is too large to show." : "There is no image to show.";
      $("legend").replaceChildren();
      return null;
    }
    let [texels, message] = await this.texelsOf(item, scene);
    const picture = new ImageData(area[2], area[3]);
    let legend = texels ? paintTexels(picture, texels, image, { slot: pass?.attachments[scene.attachment].slot, channel, stretch: scene.stretch }) : [];
    const done = (pass?.steps.slice(0, steps) ?? []).filter((step) => step.type === "draw");
    const own = item.type === "pass" ? done : done.filter((draw) => draw === item);
    let overlay = null;
    if (view === "fates") legend = await paintFates(picture, this.capture, own, layer);
    if (view === "overdraw") legend = await paintOverdraw(picture, this.capture, done, layer, image?.samples ?? 1);
    if (view === "wireframe") {
      dim(picture);
      [overlay, legend] = await paintWireframe(this.capture, pass, own, layer);
    }
    const isWhole = view === "picture" && item === pass && pass.after?.[scene.attachment]?.texels;
    if (!isWhole && done.some((draw) => draw.left_out)) message ||= "The size limit left some draws out of this picture.";
    this.viewer.show(area, picture, overlay, item.bounds);
    $("stage-message").textContent = message;
    $("legend").replaceChildren(...legend.map(([rgb, text]) => element("span", swatch(rgb), text)));
    return texels;
  }

  // A presented image takes the history of the last pass of its frame that has its size.
  async historyOf({ item, pixel }, scene) {
    if (!pixel) return element("p.dim", "Click a pixel of the picture to see each fragment that reached it.");
    const pass = scene.pass ?? this.capture.passes.findLast((other) => other.frame === item?.frame && String(other.area) === String(scene.area));
    if (!pass) return element("p.dim", "No captured pass drew this image. Choose a pass or a draw.");
    if (!contains(pass.area, ...pixel) || pass.layers === 0) return element("p.dim", "The pixel lies outside this pass's render area.");
    const key = String([pass.id, pixel, scene.layer]);
    if (key !== this.history?.key) {
      const found = new PixelHistory(this.capture, pass, pixel, scene.layer);
      await found.gather();
      this.history = Object.assign(found, { key });
    }
    return this.history.render(scene.steps ?? Infinity, this.select);
  }

  hover(pixel) {
    const { texels, scene } = this.painted ?? {};
    if (!pixel || !texels) return void ($("hover").textContent = pixel?.join(", ") ?? "");
    const { area: [left, top, width], samples, codec } = scene.image;
    const values = codec.read(texels, ((pixel[1] - top) * width + pixel[0] - left) * samples * codec.bytes);
    $("hover").textContent = `${pixel.join(", ")}: ${tuple(values)}`;
  }
}

Capture.load().then((capture) => {
  $("app").hidden = false;
  new Report(capture);
}).catch((error) => {
  $("app").hidden = true;
  Object.assign($("failure"), { hidden: false, textContent: `This report cannot be opened: ${error.message}` });
  document.body.dataset.state = "failed";
});
