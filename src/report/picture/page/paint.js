// Draws the layout. A canvas cannot fill a hundred thousand rectangles in one frame, so a crowded
// view is written straight into pixels; a close one gets outlines, notches and names.

const MOST_OUTLINED = 4000;
const MOST_MOVES = 1500;
// The steps from the least slack to the most.
const SHADES = 32;
// Pins are drawn in cells that are so many pixels high, and named in those of three times that.
const PIN_HEIGHT = 40;
const INK = "#1d2630";
const RAMP = ["#ffffff", "#fdeaa8", "#f7a541", "#d6392f", "#58104d"];

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

function heat(share) {
  const position = Math.min(1, share) * (RAMP.length - 1);
  const step = Math.min(RAMP.length - 2, Math.floor(position));
  const [from, to] = [channels(RAMP[step]), channels(RAMP[step + 1])];
  return from.map((value, i) => value + (to[i] - value) * (position - step));
}

class Painter {
  constructor(canvas, chip) {
    Object.assign(this, { canvas, chip, pen: canvas.getContext("2d"), heatImages: new Map() });
    const shade = (_, step) => "#" + heat(1 - step / SHADES).map((v) => Math.round(v).toString(16).padStart(2, 0)).join("");
    const swatches = [...chip.swatches, chip.violationSwatch].map(({ colour }) => colour);
    this.colours = swatches.concat(Array.from({ length: SHADES }, shade));
    this.pixels = this.colours.map((colour) => new Uint32Array(Uint8Array.of(...channels(colour), 255).buffer)[0]);
    this.sheet = document.createElement("canvas");
    // Before and after share a scale, so that their colours compare.
    const peak = (maps) => maps.flatMap((map) => map.values).reduce((a, b) => Math.max(a, b), 1);
    const slacks = chip.timing.flatMap((view) => view.slacks).filter((ps) => ps !== null);
    const slack = [Math.min, Math.max].map((pick, end) => slacks.reduce((a, b) => pick(a, b), slacks[0] + end) / 1000);
    this.peaks = { demand: chip.hasTracks ? 100 : peak(chip.demand), density: Math.max(100, peak(chip.density)), slack };
  }

  // Which of `colours` a cell has: that of its kind, or the darker the less slack it has.
  colourOf(cell) {
    const { chip, state, peaks } = this;
    if (state.layer !== "slack") return chip.cells.kind[cell];
    const share = (chip.slack(cell, state.moment) - peaks.slack[0]) / (peaks.slack[1] - peaks.slack[0]);
    return Number.isNaN(share) ? 0 : chip.swatches.length + 1 + Math.min(SHADES - 1, Math.floor(share * SHADES));
  }

  paint(view, state) {
    const { canvas, pen, chip } = Object.assign(this, { view, state });
    const [width, height] = [view.width, view.height].map((v) => Math.round(v * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, view.width, view.height);
    pen.imageSmoothingEnabled = false;
    if (state.layer === "cells" || state.layer === "slack") {
      this.boxes(chip.rows, "#f3f5f7");
      this.boxes(chip.blockages, "#0000001f");
      this.cells();
      this.boxes(chip.straps, "#c8551b30");
      if (state.moves && state.layer === "cells") this.moves();
    } else {
      this.heatMap();
    }
    this.boxes(chip.regions, null, "#12875a", 2);
    this.boxes([chip.die], null, "#6d7580");
    if (state.paths) this.paths();
    if (state.cell >= 0) this.cellMark(state.cell);
    if (state.net >= 0) this.netMark(state.net);
  }

  // Boxes are cut off just outside the canvas, which copes badly with huge coordinates.
  boxes(boxes, fill, stroke, lineWidth = 1) {
    const { pen, view } = this;
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth });
    for (const box of boxes) {
      const [left, top] = [view.screenX(box[0]), view.screenY(box[3])].map((v) => Math.max(v, -9));
      const width = Math.min(view.screenX(box[2]), view.width + 9) - left;
      const height = Math.min(view.screenY(box[1]), view.height + 9) - top;
      if (!(width >= 0 && height >= 0)) continue;
      if (fill) pen.fillRect(left, top, width, height);
      if (stroke) pen.strokeRect(left, top, width, height);
    }
  }

  cells() {
    const { chip, view, state } = this;
    const boxes = chip.boxes[state.moment];
    const [[x0, y1], [x1, y0]] = [view.onChip(0, 0), view.onChip(view.width, view.height)];
    const visible = [];
    for (let at = 0; at < boxes.length; at += 4) {
      if (boxes[at] < x1 && boxes[at + 2] > x0 && boxes[at + 1] < y1 && boxes[at + 3] > y0) {
        visible.push(at / 4);
      }
    }
    const offenders = state.moment && state.marks ? visible.filter((cell) => chip.offends[cell]) : [];
    if (visible.length > MOST_OUTLINED) return this.rasterise(visible, offenders);
    for (const cell of visible) this.cell(cell);
    const { colour } = chip.violationSwatch;
    this.boxes(offenders.map((cell) => chip.box(cell, 1)), colour + "55", colour, 2);
  }

  rasterise(visible, offenders) {
    const { chip, view, sheet, pixels } = this;
    const { width, height } = view;
    if (this.image?.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      Object.assign(sheet, { width, height });
    }
    const target = new Uint32Array(this.image.data.buffer).fill(0);
    const boxes = chip.boxes[this.state.moment];
    const fill = (cell, pixel, least) => {
      const left = Math.max(0, Math.round(view.screenX(boxes[4 * cell])));
      const top = Math.max(0, Math.round(view.screenY(boxes[4 * cell + 3])));
      const right = Math.min(width, Math.max(left + least, Math.round(view.screenX(boxes[4 * cell + 2]))));
      const bottom = Math.min(height, Math.max(top + least, Math.round(view.screenY(boxes[4 * cell + 1]))));
      for (let row = top * width; row < bottom * width; row += width) {
        for (let at = row + left; at < row + right; at++) target[at] = pixel;
      }
    };
    // A pixel shows the cell at its centre, so that crowding stays true; a violation always shows.
    for (const cell of visible) fill(cell, pixels[this.colourOf(cell)], 0);
    for (const cell of offenders) fill(cell, pixels[chip.swatches.length], 2);
    sheet.getContext("2d").putImageData(this.image, 0, 0);
    this.pen.drawImage(sheet, 0, 0);
  }

  cell(cell) {
    const { chip, view, pen, state } = this;
    const box = chip.box(cell, state.moment);
    const [width, height] = [(box[2] - box[0]) * view.scale, (box[3] - box[1]) * view.scale];
    this.boxes([box], this.colours[this.colourOf(cell)], height > 7 && "#fff");
    const leg = Math.min(width / 2, height / 2, 9);
    if (leg < 3) return;
    // The notch is in the master's lower left corner.
    const [mirrored, upsideDown] = mirrors(chip.cells.orientation[state.moment][cell]);
    const [x, y] = [view.screenX(box[mirrored ? 2 : 0]), view.screenY(box[upsideDown ? 3 : 1])];
    pen.fillStyle = INK + "80";
    pen.beginPath();
    pen.moveTo(x, y);
    pen.lineTo(x + (mirrored ? -leg : leg), y);
    pen.lineTo(x, y + (upsideDown ? leg : -leg));
    pen.fill();
    if (height >= PIN_HEIGHT) this.pins(cell, height >= 3 * PIN_HEIGHT);
    if (width < 40 || height < 16) return;
    const [name, room] = [chip.cells.name[cell].replaceAll("\\", ""), Math.floor(width / 6.5)];
    const [centreX, centreY] = chip.centre(cell, state.moment);
    Object.assign(pen, { fillStyle: INK, font: "11px sans-serif", textAlign: "center" });
    const label = name.length > room ? "…" + name.slice(1 - room) : name;
    // Above the centre if there is room, as the lines of moves end there.
    pen.fillText(label, view.screenX(centreX), view.screenY(centreY) + (height < 28 ? 4 : -4), width - 4);
  }

  pins(cell, named) {
    const { chip, view, pen, state } = this;
    for (const [name, boxes] of chip.pins(cell, state.moment)) {
      this.boxes(boxes, "#fffde0");
      if (!named || !boxes.length) continue;
      const [x0, y0, x1, y1] = boxes[0];
      Object.assign(pen, { fillStyle: INK, font: "10px sans-serif", textAlign: "center" });
      pen.fillText(name, view.screenX((x0 + x1) / 2), view.screenY((y0 + y1) / 2) + 3);
    }
  }

  // Lines from old places to new ones, with a dot at the new; the longest in view come first.
  moves(cells = this.chip.moved, colour = INK + "90") {
    const { chip, view, pen } = this;
    const { dx, dy } = chip.cells;
    const boxes = chip.boxes[1];
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1 });
    let drawn = 0;
    for (const cell of cells) {
      if (drawn === MOST_MOVES || chip.distance(cell) * view.scale < 6) break;
      const x = view.screenX((boxes[4 * cell] + boxes[4 * cell + 2]) / 2);
      const y = view.screenY((boxes[4 * cell + 1] + boxes[4 * cell + 3]) / 2);
      const [fromX, fromY] = [x - dx[cell] * view.scale, y + dy[cell] * view.scale];
      if (Math.max(x, fromX) < 0 || Math.min(x, fromX) > view.width) continue;
      if (Math.max(y, fromY) < 0 || Math.min(y, fromY) > view.height) continue;
      pen.beginPath();
      pen.moveTo(fromX, fromY);
      pen.lineTo(x, y);
      pen.stroke();
      pen.fillRect(x - 1.5, y - 1.5, 3, 3);
      drawn++;
    }
  }

  // From pin to pin, with the worst path on top and the boldest.
  paths() {
    const { chip, view, pen } = this;
    for (const [rank, path] of [...(chip.timing[this.state.moment]?.paths ?? []).entries()].reverse()) {
      Object.assign(pen, { strokeStyle: rank ? "#00695c90" : "#004d40", lineWidth: rank ? 1.5 : 3 });
      pen.beginPath();
      for (const [x, y] of path) pen.lineTo(view.screenX(x * chip.dbuPerMicron), view.screenY(y * chip.dbuPerMicron));
      pen.stroke();
    }
  }

  heatMap() {
    const { view, state } = this;
    const map = this.chip[state.layer].at(state.moment ? -1 : 0);
    const [columns, rows] = [map.columns, map.values.length / map.columns];
    if (!this.heatImages.has(map)) {
      const image = new ImageData(columns, rows);
      map.values.forEach((value, tile) => {
        const at = (rows - 1 - Math.floor(tile / columns)) * columns + (tile % columns);
        image.data.set([...heat(value / this.peaks[state.layer]), 255], 4 * at);
      });
      const sheet = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
      sheet.getContext("2d").putImageData(image, 0, 0);
      this.heatImages.set(map, sheet);
    }
    const [left, top] = [view.screenX(map.x), view.screenY(map.y + rows * map.side)];
    const side = map.side * view.scale;
    this.pen.drawImage(this.heatImages.get(map), left, top, columns * side, rows * side);
  }

  cellMark(cell) {
    const { chip, pen, state } = this;
    pen.setLineDash([4, 3]);
    this.boxes([chip.box(cell, 1 - state.moment)], null, INK);
    pen.setLineDash([]);
    this.boxes([chip.box(cell, state.moment)], null, INK, 3);
    this.moves([cell], INK);
  }

  netMark(net) {
    const { chip, pen, view, state } = this;
    const points = chip.points(net, state.moment);
    const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
    const hub = [view.screenX(mean(0)), view.screenY(mean(1))];
    Object.assign(pen, { strokeStyle: INK, fillStyle: INK, lineWidth: 2 });
    pen.beginPath();
    for (const [x, y] of points) {
      pen.fillRect(view.screenX(x) - 3, view.screenY(y) - 3, 6, 6);
      if (points.length > 200) continue;
      pen.moveTo(...hub);
      pen.lineTo(view.screenX(x), view.screenY(y));
    }
    pen.stroke();
  }
}
