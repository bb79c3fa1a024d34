// The image in the middle: zooming, panning and picking. Coordinates that leave it are the framebuffer's.

const kDragThreshold = 4;
const kStageMargin = 16;
const kMarkerSide = 7;
const kWheelPerDoubling = 300; // in pixels
const kWheelUnits = [1, 33, 600]; // by a wheel event's deltaMode

class Viewer {
  area = kNoBox;
  zoom = 1;
  x = 0; // of the image's corner on the stage
  y = 0;
  fitted = true;

  constructor({ onPick, onHover, onMove }) {
    const stage = $("stage");
    let press = null;
    stage.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      press = { startX: event.clientX, startY: event.clientY, x: this.x, y: this.y, dragged: false };
      stage.setPointerCapture(event.pointerId);
    });
    stage.addEventListener("pointermove", (event) => {
      this.pointer = event;
      if (!press) return onHover();
      const [dx, dy] = [event.clientX - press.startX, event.clientY - press.startY];
      press.dragged ||= Math.hypot(dx, dy) > kDragThreshold;
      if (press.dragged) this.moveTo(press.x + dx, press.y + dy, this.zoom);
    });
    stage.addEventListener("pointerup", (event) => {
      const pixel = press && !press.dragged && this.pixelAt(event);
      if (press?.dragged) onMove();
      press = null;
      if (pixel) onPick(pixel);
    });
    stage.addEventListener("pointercancel", () => (press = null));
    stage.addEventListener("pointerleave", () => {
      this.pointer = null;
      onHover();
    });
    stage.addEventListener("wheel", (event) => {
      event.preventDefault();
      const [x, y] = this.onStage(event);
      const zoom = Math.min(Math.max(this.zoom * 2 ** ((-event.deltaY * kWheelUnits[event.deltaMode]) / kWheelPerDoubling), 1 / 64), 256);
      this.moveTo(x - ((x - this.x) * zoom) / this.zoom, y - ((y - this.y) * zoom) / this.zoom, zoom);
      onMove();
    }, { passive: false });
    $("fit").addEventListener("click", () => {
      this.fit();
      onMove();
    });
    new ResizeObserver(() => this.fitted && this.fit()).observe(stage);
  }

  onStage(event) {
    const { left, top } = $("stage").getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  pixelAt(event) {
    const [x, y] = this.onStage(event);
    const pixel = [Math.floor((x - this.x) / this.zoom) + this.area[0], Math.floor((y - this.y) / this.zoom) + this.area[1]];
    return contains(this.area, ...pixel) ? pixel : null;
  }

  get hovered() { return this.pointer ? this.pixelAt(this.pointer) : null; }

  // The point of the image that is in the middle of the stage, and the zoom. Null while the image is fitted.
  get camera() {
    const { clientWidth, clientHeight } = $("stage");
    return this.fitted ? null : [(clientWidth / 2 - this.x) / this.zoom, (clientHeight / 2 - this.y) / this.zoom, this.zoom];
  }

  set camera(camera) {
    if (!camera) return this.fit();
    const [x, y, zoom] = camera;
    this.moveTo($("stage").clientWidth / 2 - x * zoom, $("stage").clientHeight / 2 - y * zoom, zoom);
  }

  // `picture` and `overlay` are ImageData, or null.
  show(area, picture, overlay, bounds) {
    const resized = area[2] !== this.area[2] || area[3] !== this.area[3];
    Object.assign(this, { area, bounds });
    $("sheet").hidden = !picture;
    for (const [canvas, image] of [[$("picture"), picture], [$("overlay"), overlay]]) {
      canvas.hidden = !image;
      if (!image) continue;
      Object.assign(canvas, { width: image.width, height: image.height });
      canvas.getContext("2d").putImageData(image, 0, 0);
    }
    resized ? this.fit() : this.place();
  }

  mark(pixel) {
    this.pixel = pixel;
    this.place();
  }

  fit() {
    const { clientWidth, clientHeight } = $("stage");
    const [, , width, height] = this.area;
    const most = Math.min((clientWidth - 2 * kStageMargin) / (width || 1), (clientHeight - 2 * kStageMargin) / (height || 1));
    const zoom = most > 2 ? Math.floor(most) : Math.max(most, 1 / 64);
    this.moveTo(Math.round((clientWidth - width * zoom) / 2), Math.round((clientHeight - height * zoom) / 2), zoom);
    this.fitted = true;
  }

  moveTo(x, y, zoom) {
    Object.assign(this, { x, y, zoom, fitted: false });
    this.place();
  }

  place() {
    const put = (node, [x, y, width, height], least = 0) => {
      const [across, down] = [Math.max(width * this.zoom, least), Math.max(height * this.zoom, least)];
      styled(node, {
        left: `${this.x + (x - this.area[0] + width / 2) * this.zoom - across / 2}px`,
        top: `${this.y + (y - this.area[1] + height / 2) * this.zoom - down / 2}px`,
        width: `${across}px`,
        height: `${down}px`,
      });
    };
    put($("sheet"), this.area);
    for (const canvas of [$("picture"), $("overlay")]) {
      canvas.style.imageRendering = this.area[2] * this.zoom >= 2 * canvas.width ? "pixelated" : "auto";
    }
    $("bounds").hidden = !this.bounds?.[2];
    if (this.bounds) put($("bounds"), this.bounds, kMarkerSide);
    $("marker").hidden = !this.pixel || !contains(this.area, ...this.pixel);
    if (this.pixel) put($("marker"), [...this.pixel, 1, 1], kMarkerSide);
  }
}
