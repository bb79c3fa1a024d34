// What is chosen, and the one function that brings the page in line with it.

const kMaxPixelsShown = 1 << 27;
// These belong to one item.
const kOwnChoices = { input: null, level: 0, shader: null, file: null, trace: null, step: null };

class Report {
  choice = { ...kFirstChoice };
  shown = {}; // the item that each panel holds

  constructor(capture) {
    this.capture = capture;
    this.change = this.change.bind(this);
    this.replay = new Replay(capture);
    this.details = new Details(capture, this.change);
    this.inputs = new Inputs(capture, this.change);
    this.steps = new Steps(capture, this.change);
    this.source = new SourceView(capture);
    this.list = new ItemList(capture, (item, byKey) => this.change({ item }, byKey));
    this.viewer = new Viewer({
      onPick: (pixel) => this.change(this.painted?.scene.input ? {} : { pixel, tab: "history" }),
      onHover: () => this.hover(),
      onMove: () => this.change({}, true),
    });
    this.listen();
    this.describe();
    this.followAddress();
  }

  listen() {
    const on = (node, type, changes) => node.addEventListener(type, (event) => this.change(changes(event)));
    const whole = ({ target }) => Math.max(Math.floor(target.value), 0);
    for (const button of $("views").children) on(button, "click", () => ({ view: button.dataset.view, input: null }));
    for (const button of $("tabs").children) on(button, "click", () => ({ tab: button.dataset.tab }));
    on($("attachment"), "change", ({ target }) => ({ attachment: target.value, stretch: null, input: null }));
    on($("channels"), "change", ({ target }) => ({ channel: target.value === "" ? null : Number(target.value) }));
    on($("edges"), "change", ({ target }) => ({ edges: target.value || null }));
    on($("layer"), "change", (event) => ({ layer: whole(event) }));
    on($("level"), "change", (event) => ({ level: whole(event) }));
    on($("shader"), "change", (event) => ({ shader: whole(event), file: null }));
    on($("file"), "change", (event) => ({ file: whole(event) }));
    on($("stretch"), "click", () => ({ stretch: !isPressed("stretch") }));
    on($("clear-pixel"), "click", () => ({ pixel: null }));
    on($("pixel-form"), "submit", (event) => {
      event.preventDefault();
      return { pixel: [Number($("pixel-x").value), Number($("pixel-y").value)], tab: "history" };
    });
    document.addEventListener("keydown", ({ key }) => key === "Escape" && this.choice.pixel && this.change({ pixel: null }));
    window.addEventListener("hashchange", () => this.followAddress());
  }

  describe() {
    const { start, items, all, omissions } = this.capture;
    const frames = new Set(items.map((item) => item.frame).filter(Boolean)).size;
    document.title = `${start.program ?? "Capture"}: Scoria report`;
    $("program").textContent = start.program ?? "";
    $("totals").textContent = [counted(frames, "frame"), counted(all.pass.length, "pass"), counted(all.draw.length, "draw")].join(" · ");
    const notes = all.note.map(({ kind, text }) => text && (kind === "limit" ? `${text}; capture again with a larger --max-mb` : text));
    $("notes").replaceChildren(...[!$("end") && kCutShort, ...notes, omissions].filter(Boolean).map((text) => element("p", sentence(text))));
  }

  // In a small capture, a draw with a diagnosis is likely what the reader came for.
  firstChoice() {
    const { items, all } = this.capture;
    const trace = all.trace.find(({ opens }) => opens);
    if (trace) return choiceOfTrace(this.capture, trace);
    const diagnosed = all.draw.length <= 100 ? all.draw.filter((draw) => draw.diagnosis) : [];
    const flagged = diagnosed.find((draw) => draw.diagnosis.likely_mistake) ?? diagnosed[0];
    return { item: flagged ?? all.draw.at(-1)?.owner ?? all.present[0] ?? all.dispatch.at(-1) ?? all.pass[0] ?? items[1] ?? null };
  }

  followAddress() {
    const choice = choiceOf(location.hash.slice(1), this.capture);
    this.choice = choice.item ? choice : { ...choice, ...this.firstChoice() };
    this.movesCamera = true;
    this.change({}, true);
  }

  keepInAddress() {
    const address = `#${addressOf(this.choice)}`;
    try {
      if (address !== location.hash) history[this.leavesTrail ? "pushState" : "replaceState"](null, "", address);
    } catch {
      // A sandboxed frame may forbid it, and the page works as well without.
    }
    this.leavesTrail = false;
  }

  // Back undoes a change, unless it is `slight`. Changes that arrive during an update are taken together by the next.
  async change(changes, slight = false) {
    if (changes.item && changes.item !== this.choice.item) Object.assign(this.choice, kOwnChoices);
    if ("step" in changes) Object.assign(this.choice, { shader: null, file: null });
    if (changes.input) Object.assign(this.choice, { level: 0, layer: 0, stretch: null });
    Object.assign(this.choice, changes);
    this.list.select(this.choice.item);
    this.leavesTrail ||= !slight;
    this.outdated = true;
    if (this.updating) return;
    this.updating = true;
    document.body.dataset.state = "busy";
    try {
      while (this.outdated) {
        this.outdated = false;
        await this.update({ ...this.choice });
      }
      if (!$("stage").hidden) this.choice.camera = this.viewer.camera;
      this.keepInAddress();
      document.body.dataset.state = "ready";
    } catch (error) {
      $("stage-message").textContent = `This cannot be shown: ${error.message}`;
      document.body.dataset.state = "failed";
    }
    this.updating = false;
  }

  // The pass and the image that a choice comes to.
  sceneOf({ item, view, attachment: slot, layer, level, stretch, input: chosen }) {
    const pass = item?.owner ?? (item?.type === "pass" ? item : null);
    const input = chosen && levelsOf(this.capture, chosen).length > 0 ? chosen : pass ? null : firstImageWritten(this.capture, item);
    const levels = input ? levelsOf(this.capture, input) : [];
    const attachments = pass?.attachments ?? [];
    const attachment = Math.max(attachments.findIndex((candidate) => candidate.slot === slot), 0);
    const image = levels[Math.min(level, levels.length - 1)] ?? item?.image ?? attachments[attachment]?.before;
    const kind = input ? (/^(D\d|X8_D)/.test(image.format) ? "depth" : image.format.startsWith("S8") ? "stencil" : "color") : attachments[attachment]?.slot ?? "color";
    const layers = (input ? image : pass)?.layers ?? 1;
    return {
      pass, attachment, image, input, levels, layers, kind,
      area: image?.area ?? pass?.area ?? kNoBox,
      view: (view === "source" ? item?.shaders : pass && !input) ? view : "picture",
      steps: item?.owner ? item.index + 1 : pass?.steps.length,
      layer: Math.max(Math.min(layer, layers - 1), 0),
      stretch: stretch ?? Boolean(!kind.startsWith("color") || image?.codec.isInteger),
    };
  }

  async update(choice) {
    const scene = this.sceneOf(choice);
    this.updateControls(choice, scene);
    for (const panel of ["details", "inputs"]) {
      if (choice.item && choice.tab === panel && this.shown[panel] !== choice.item) await this[panel].show((this.shown[panel] = choice.item));
    }
    const place = await this.steps.show(choice);
    if (scene.view === "source") await this.source.show(choice, place);
    else await this.updatePicture(choice, scene);
    if (choice.tab === "history") $("history").replaceChildren(await this.historyOf(choice, scene));
  }

  async updatePicture(choice, scene) {
    const key = JSON.stringify([scene.view, scene.attachment, scene.layer, scene.stretch, scene.input, choice.level, choice.channel, choice.edges]);
    if (choice.item !== this.painted?.item || key !== this.painted.key) {
      this.painted = null;
      this.painted = { item: choice.item, key, scene, texels: await this.paint(choice, scene) };
    }
    if (this.movesCamera) this.viewer.camera = choice.camera;
    this.movesCamera = false;
    this.viewer.mark(scene.input ? null : choice.pixel);
    this.hover();
  }

  updateControls({ item, tab, pixel, channel, edges, level }, { pass, attachment, image, input, levels, layers, kind, view, layer, stretch }) {
    for (const button of $("views").children) {
      button.setAttribute("aria-pressed", button.dataset.view === view && !(pass && input));
      button.disabled = { picture: false, source: !item?.shaders }[button.dataset.view] ?? !pass;
    }
    for (const button of $("tabs").children) {
      button.setAttribute("aria-pressed", button.dataset.tab === tab);
      $(button.dataset.tab).hidden = button.dataset.tab !== tab;
    }
    const options = (pass?.attachments ?? []).map(({ slot, name }, i) => new Option(name ? `${slot}: ${name}` : slot, slot, false, i === attachment));
    $("attachment").replaceChildren(...options);
    const isPicture = view !== "source";
    const shown = {
      "stage": isPicture, "status": isPicture, "source": !isPicture, "shader": !isPicture, "file": !isPicture, "edges": view === "wireframe",
      "attachment": isPicture && !input && options.length > 0, "input-name": isPicture && input, "channels": isPicture && image && kind.startsWith("color"),
      "layer-field": isPicture && layers > 1, "level-field": isPicture && levels.length > 1, "stretch": image, "clear-pixel": pixel, "pixel-form": tab === "history",
    };
    for (const [id, isShown] of Object.entries(shown)) $(id).hidden = !isShown;
    if (input) $("input-name").textContent = titled(this.capture.all.binding[input[0] - 1].elements[input[1]].name, shapeOf(image));
    Object.assign($("layer"), { value: layer, max: layers - 1 });
    Object.assign($("level"), { value: Math.min(level, levels.length - 1), max: levels.length - 1 });
    $("channels").value = channel ?? "";
    $("edges").value = edges ?? "";
    $("stretch").setAttribute("aria-pressed", stretch);
    [$("pixel-x").value, $("pixel-y").value] = pixel ?? ["", ""];
  }

  // Returns the texels, and whether they are as they were captured rather than rebuilt.
  async texelsOf(item, { pass, attachment, image, input, layer, steps }) {
    const whole = input || !pass ? image : steps === pass.steps.length && pass.after?.[attachment];
    const texels = whole && (await this.capture.layerOf(whole, layer));
    return texels || input || !pass ? [texels, true] : [await this.replay.after(pass, attachment, layer, steps), false];
  }

  async paint({ item, channel, edges }, scene) {
    const { pass, area, image, input, view, layer, steps } = scene;
    const pixels = area[2] * area[3];
    if (pixels === 0 || pixels > kMaxPixelsShown) {
      this.viewer.show(kNoBox, null, null, null);
      $("stage-message").textContent = !item ? "The capture holds no command." : pixels > 0 ? "This image is too large to show." : "There is no image to show.";
      $("legend").replaceChildren();
      return null;
    }
    const [texels, isExact] = image ? await this.texelsOf(item, scene) : [];
    let message = !image ? "This pass has no attachments." : texels ? "" : "A size limit left this image out: see --max-mb.";
    const picture = new ImageData(area[2], area[3]);
    let legend = texels ? paintTexels(picture, texels, image, { slot: scene.kind, channel, stretch: scene.stretch }) : [];
    const done = (pass?.steps.slice(0, steps) ?? []).filter((step) => step.type === "draw");
    const own = item.type === "pass" ? done : done.filter((draw) => draw === item);
    let overlay = null;
    if (view === "fates") legend = await paintFates(picture, this.capture, own, layer);
    if (view === "overdraw") legend = await paintOverdraw(picture, this.capture, done, layer, image?.samples ?? 1);
    if (view === "wireframe") {
      dim(picture);
      [overlay, legend] = await paintWireframe(this.capture, pass, own, layer, edges);
    }
    const lacks = (draw) => draw.left_out || (view === "wireframe" && !this.capture.pieces.has(draw.shapes));
    if (!(view === "picture" && isExact) && done.some(lacks)) message ||= "A size limit left some draws out of this picture: see --max-mb.";
    this.viewer.show(area, picture, overlay, input ? null : item.bounds);
    $("stage-message").textContent = message;
    $("legend").replaceChildren(...legend.map(([rgb, text]) => element("span", swatch(rgb), text)));
    return texels;
  }

  // A presented image takes the history of the last pass of its frame that has its size.
  async historyOf({ item, pixel }, scene) {
    if (!pixel) return element("p.dim", "Click a pixel of the picture to see each fragment that reached it.");
    const pass = scene.pass ?? this.capture.all.pass.findLast((other) => other.frame === item?.frame && String(other.area) === String(scene.area));
    if (!pass) return element("p.dim", "No captured pass drew this image. Choose a pass or a draw.");
    if (!contains(pass.area, ...pixel) || pass.layers === 0) return element("p.dim", "The pixel lies outside this pass's render area.");
    const layer = Math.min(scene.layer, pass.layers - 1);
    const key = String([pass.id, pixel, layer]);
    if (key !== this.history?.key) {
      const found = new PixelHistory(this.capture, pass, pixel, layer);
      await found.gather();
      this.history = Object.assign(found, { key });
    }
    return this.history.render(scene.steps ?? Infinity, this.change);
  }

  hover() {
    const pixel = this.viewer.hovered;
    const { texels, scene } = this.painted ?? {};
    if (!pixel || !texels) return void ($("hover").textContent = pixel?.join(", ") ?? "");
    const { area: [left, top, width], samples, codec } = scene.image;
    const values = codec.read(texels, ((pixel[1] - top) * width + pixel[0] - left) * samples * codec.bytes);
    $("hover").textContent = `${pixel.join(", ")}: ${tuple(values)}`;
  }
}

$("failure").textContent = "Opening the report…";
document.addEventListener("DOMContentLoaded", () => Capture.load().then((capture) => {
  $("app").hidden = false;
  $("failure").hidden = true;
  new Report(capture);
}).catch((error) => {
  $("app").hidden = true;
  Object.assign($("failure"), { hidden: false, textContent: `This report cannot be opened: ${error.message}.` });
  document.body.dataset.state = "failed";
}));
