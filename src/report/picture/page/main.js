// Joins the parts: what is shown, and what each control does to it.

class Page {
  constructor(chip) {
    this.chip = chip;
    this.state = { moment: 1, layer: "cells", moves: true, marks: true, paths: true, cell: -1, net: -1 };
    this.painter = new Painter(byId("layout"), chip);
    this.panels = new Panels(chip, { cell: (cell) => this.goToCell(cell), net: (net) => this.goToNet(net) });
    byId("moments").hidden = !chip.compares;
    byId("moves-option").hidden = !chip.moved.length;
    byId("marks-option").hidden = !chip.violations.length;
    byId("paths-option").hidden = byId("slack-option").hidden = !chip.timing.length;
    showLegend(chip, "cells", this.painter.peaks);
    showStages(chip);
    showHistograms(chip);
    this.view = new View(byId("layout"), chip.bounds, {
      change: () => this.set({}),
      hover: (x, y) => this.hover(x, y),
      pick: (x, y) => this.select(chip.cellAt(x, y, this.state.moment)),
    });
    this.listen();
  }

  listen() {
    byId("moments").onchange = (event) => this.set({ moment: Number(event.target.value) });
    byId("moves").onchange = (event) => this.set({ moves: event.target.checked });
    byId("marks").onchange = (event) => this.set({ marks: event.target.checked });
    byId("paths").onchange = (event) => this.set({ paths: event.target.checked });
    byId("fit").onclick = () => this.view.fit();
    byId("layers").onchange = (event) => {
      this.set({ layer: event.target.value });
      showLegend(this.chip, this.state.layer, this.painter.peaks);
    };
    byId("layout").addEventListener("keydown", (event) => {
      if (event.key === "b" && this.chip.compares) byId("moments").querySelector("input:not(:checked)").click();
    });
  }

  // However many changes come, the layout is painted once a frame.
  set(changes) {
    Object.assign(this.state, changes);
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.painter.paint(this.view, this.state);
    });
  }

  hover(x, y) {
    const { chip } = this;
    const name = chip.cells.name[chip.cellAt(x, y, this.state.moment)] ?? "";
    byId("pointer").textContent = `${name} (${chip.microns(x)}, ${chip.microns(y)}) µm`;
  }

  select(cell) {
    this.set({ cell, net: -1 });
    this.panels.showCell(cell);
    byId("selection").scrollIntoView({ block: "nearest" });
  }

  goToCell(cell) {
    this.select(cell);
    const boxes = [0, 1].map((moment) => this.chip.box(cell, moment)).filter(([x]) => !Number.isNaN(x));
    this.view.show(boundsOf(boxes.flatMap(([x0, y0, x1, y1]) => [[x0, y0], [x1, y1]])), 0.2);
  }

  goToNet(net) {
    this.set({ cell: -1, net });
    this.panels.showNet(net);
    byId("selection").scrollIntoView({ block: "nearest" });
    const boxes = this.chip.cellsOf(net).slice(0, 2).map((cell) => this.chip.box(cell, 1));
    const corners = boxes.flatMap(([x0, y0, x1, y1]) => (Number.isNaN(x0) ? [] : [[x0, y0], [x1, y1]]));
    this.view.show(boundsOf(corners.concat(this.chip.points(net, 0), this.chip.points(net, 1))), 0.6);
  }
}

const opened = unpack(byId("data").textContent).then((data) => {
  byId("main").hidden = false;
  const page = new Page(new Chip(data));
  byId("notice").hidden = true;
  return page;
});
opened.catch((error) => byId("notice").append(` It failed to open: ${error}`));
