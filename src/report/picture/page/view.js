// Which part of the chip the canvas shows, and the gestures and keys that change it.

class View {
  // `on` has the callbacks change(), hover(x, y) and pick(x, y), with points on the chip.
  constructor(canvas, bounds, on) {
    Object.assign(this, { canvas, bounds, on, pointers: new Map() });
    this.measure();
    this.fit();
    new ResizeObserver(() => this.resized()).observe(canvas);
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointerup", (event) => this.release(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("keydown", (event) => this.key(event));
  }

  measure() {
    this.width = Math.max(1, this.canvas.clientWidth);
    this.height = Math.max(1, this.canvas.clientHeight);
  }

  resized() {
    this.measure();
    if (this.fitted) this.fit();
    else this.on.change();
  }

  scaleFor([x0, y0, x1, y1]) {
    return Math.min(this.width / (x1 - x0), this.height / (y1 - y0));
  }

  // Centres `box` and lets it take `share` of the canvas.
  show(box, share) {
    if (!(box[0] <= box[2])) return;
    [this.x, this.y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    this.setScale(share * this.scaleFor(box));
  }

  fit() {
    this.show(this.bounds, 0.96);
    this.fitted = true;
  }

  setScale(scale) {
    const whole = this.scaleFor(this.bounds);
    this.scale = Math.max(whole / 4, Math.min(scale, Math.max(8 * whole, 20)));
    this.fitted = false;
    this.on.change();
  }

  screenX(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  screenY(y) {
    return this.height / 2 - (y - this.y) * this.scale;
  }

  onChip(left, top) {
    return [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  }

  pan(right, down) {
    this.x -= right / this.scale;
    this.y += down / this.scale;
    this.setScale(this.scale);
  }

  // The point under the pointer stays under it.
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.onChip(left, top);
    this.setScale(this.scale * factor);
    this.pan(left - this.screenX(x), top - this.screenY(y));
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
  }

  press(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.travel = this.pointers.size > 1 ? Infinity : 0;
  }

  drag(event) {
    const [last, now] = [this.pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
    if (!last) return this.on.hover(...this.onChip(...now));
    this.pointers.set(event.pointerId, now);
    const between = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const other = [...this.pointers.values()].find((point) => point !== now);
    if (other) this.zoom((1 + between(now, other)) / (1 + between(last, other)), ...other);
    else this.pan(now[0] - last[0], now[1] - last[1]);
    this.travel += between(now, last);
  }

  release(event) {
    const pressed = this.pointers.delete(event.pointerId);
    if (pressed && this.travel < 4) this.on.pick(...this.onChip(event.offsetX, event.offsetY));
  }

  key(event) {
    const action = {
      ArrowLeft: () => this.pan(80, 0),
      ArrowRight: () => this.pan(-80, 0),
      ArrowUp: () => this.pan(0, 80),
      ArrowDown: () => this.pan(0, -80),
      "+": () => this.zoom(1.5),
      "=": () => this.zoom(1.5),
      "-": () => this.zoom(1 / 1.5),
      f: () => this.fit(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
