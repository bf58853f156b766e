// The design, unpacked from the page. A "moment" is 0 for before and 1 for after.

const ORIENTATIONS = ["N", "FN", "FS", "S", "W", "E", "FW", "FE"];

// Whether the master's lower left corner is at the right, and whether it is at the top.
const mirrors = (turn) =>
  [["FN", "S", "W", "FE"], ["FS", "S", "E", "FE"]].map((names) => names.includes(ORIENTATIONS[turn]));

async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

class Chip {
  constructor(data) {
    Object.assign(this, data);
    this.count = this.cells.name.length;
    this.boxes = [0, 1].map((moment) => this.outlines(moment));
    this.offends = new Uint8Array(this.count);
    for (const [cell] of this.violations) this.offends[cell] = 1;

    const { degree, pins } = this.nets;
    for (let pin = 1; pin < pins.length; pin++) pins[pin] += pins[pin - 1];
    this.firstPin = new Uint32Array(degree.length + 1);
    degree.forEach((count, net) => (this.firstPin[net + 1] = this.firstPin[net] + count));

    this.moved = [];
    for (let cell = 0; cell < this.count; cell++) if (this.distance(cell) > 0) this.moved.push(cell);
    this.moved.sort((a, b) => this.distance(b) - this.distance(a));
  }

  // Four numbers a cell: left, bottom, right, top. NaN, which fails every comparison, if absent.
  outlines(moment) {
    const { master, x, y, dx, dy, orientation } = this.cells;
    const boxes = new Float64Array(4 * this.count).fill(NaN);
    for (let cell = 0; cell < this.count; cell++) {
      const turn = orientation[moment][cell];
      if (turn < 0) continue;
      const [, width, height] = this.masters[master[cell]];
      const left = (boxes[4 * cell] = x[cell] - (moment ? 0 : dx[cell]));
      const bottom = (boxes[4 * cell + 1] = y[cell] - (moment ? 0 : dy[cell]));
      boxes[4 * cell + 2] = left + (turn < 4 ? width : height);
      boxes[4 * cell + 3] = bottom + (turn < 4 ? height : width);
    }
    return boxes;
  }

  box(cell, moment) {
    return this.boxes[moment].subarray(4 * cell, 4 * cell + 4);
  }

  centre(cell, moment) {
    const [x0, y0, x1, y1] = this.box(cell, moment);
    return [(x0 + x1) / 2, (y0 + y1) / 2];
  }

  // Each signal pin of a cell as its name and its boxes on the chip.
  pins(cell, moment) {
    const [left, bottom, right, top] = this.box(cell, moment);
    const turn = this.cells.orientation[moment][cell];
    const [mirrored, upsideDown] = mirrors(turn);
    const placed = ([x0, y0, x1, y1]) => boundsOf([[x0, y0], [x1, y1]].map((corner) => {
      const [x, y] = turn < 4 ? corner : corner.reverse();
      return [mirrored ? right - x : left + x, upsideDown ? top - y : bottom + y];
    }));
    return this.masters[this.cells.master[cell]][3].map(([name, boxes]) => [name, boxes.map(placed)]);
  }

  // In nanoseconds; NaN for a cell on no timed path.
  slack(cell, moment) {
    return (this.timing[moment]?.slacks[cell] ?? NaN) / 1000;
  }

  distance(cell) {
    return Math.abs(this.cells.dx[cell]) + Math.abs(this.cells.dy[cell]);
  }

  // The smallest cell at a point, or -1.
  cellAt(x, y, moment) {
    const boxes = this.boxes[moment];
    let [best, narrowest] = [-1, Infinity];
    for (let at = 0; at < boxes.length; at += 4) {
      const inside = boxes[at] <= x && x < boxes[at + 2] && boxes[at + 1] <= y && y < boxes[at + 3];
      if (inside && boxes[at + 2] - boxes[at] < narrowest) {
        [best, narrowest] = [at / 4, boxes[at + 2] - boxes[at]];
      }
    }
    return best;
  }

  cellsOf(net) {
    return this.nets.pins.slice(this.firstPin[net], this.firstPin[net + 1]);
  }

  netsOf(cell) {
    const found = new Set();
    let net = 0;
    this.nets.pins.forEach((owner, pin) => {
      while (this.firstPin[net + 1] <= pin) net++;
      if (owner === cell) found.add(net);
    });
    return [...found];
  }

  // The centres of a net's cells, and its ports.
  points(net, moment) {
    const ports = this.nets.ports.filter((port) => port[0] === net).map((port) => port.slice(1));
    const centres = this.cellsOf(net).map((cell) => this.centre(cell, moment));
    return centres.filter(([x]) => !Number.isNaN(x)).concat(ports);
  }

  microns(length, signed = false) {
    const style = { maximumFractionDigits: 3, signDisplay: signed ? "exceptZero" : "auto" };
    return (length / this.dbuPerMicron).toLocaleString("en", style);
  }
}

function boundsOf(points) {
  const grow = ([x0, y0, x1, y1], [x, y]) =>
    [Math.min(x0, x), Math.min(y0, y), Math.max(x1, x), Math.max(y1, y)];
  return points.reduce(grow, [Infinity, Infinity, -Infinity, -Infinity]);
}
