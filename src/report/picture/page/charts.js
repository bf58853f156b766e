// The legend, the gain by stage and the histograms of displacement.

const BINS = 24;

function showLegend(chip, layer, peaks) {
  const item = (text, mark, background) =>
    element("span", "", styled(element("span", mark), { background }), text);
  if (layer === "cells") {
    const counts = chip.swatches.map(() => 0);
    chip.cells.kind.forEach((kind, cell) => (counts[kind] += chip.cells.orientation[1][cell] >= 0));
    counts.push(chip.offends.reduce((sum, offends) => sum + offends, 0));
    const swatches = [...chip.swatches, chip.violationSwatch];
    const items = swatches.map(({ label, colour }, i) => item(`${label} ${counted(counts[i])}`, "swatch", colour));
    return byId("legend").replaceChildren(...items.filter((_, i) => counts[i]));
  }
  if (layer === "slack") {
    const [least, most] = peaks.slack.map((ns) => `${ns.toFixed(3)} ns`);
    const ramp = item(` ${most}`, "ramp", `linear-gradient(to left, ${RAMP})`);
    return byId("legend").replaceChildren(least, ramp, item("not timed", "swatch", chip.swatches[0].colour));
  }
  const side = chip.microns(chip[layer][0].side);
  const whole = layer === "density" ? "" : chip.hasTracks ? " the tracks around" : " the input's peak in";
  const top = `${peaks[layer]}% of${whole}`;
  const ramp = item(` ${top} a tile of ${side} µm`, "ramp", `linear-gradient(to right, ${RAMP})`);
  byId("legend").replaceChildren("0", ramp);
}

function showStages(chip) {
  if (!chip.stages.length) return;
  const start = chip.nets.length.reduce((sum, length, net) => sum + length - chip.nets.growth[net], 0);
  const gains = chip.stages.map(([, length], i) => (i ? chip.stages[i - 1][1] : start) - length);
  const most = Math.max(1, ...gains.map(Math.abs));
  const lines = gains.flatMap((gain, i) => [
    element("span", "", chip.stages[i][0]),
    styled(element("div", gain < 0 ? "bar loss" : "bar"), { width: `${(100 * Math.abs(gain)) / most}%` }),
    element("span", "", `${((100 * gain) / Math.max(1, start)).toFixed(2)}%`),
  ]);
  byId("stages").append(heading("HPWL gain by stage"), element("div", "bars", ...lines));
}

function histogram(chip, title, lengths) {
  const most = lengths.reduce((a, b) => Math.max(a, b), 0);
  if (!most) return [];
  const counts = new Array(BINS).fill(0);
  for (const length of lengths) counts[Math.min(BINS - 1, Math.floor((BINS * length) / most))]++;
  // Square roots keep the rare long moves visible beside the many short ones.
  const tallest = Math.sqrt(Math.max(...counts));
  const columns = counts.map((count, bin) => {
    const range = [bin, bin + 1].map((edge) => chip.microns((edge * most) / BINS)).join(" to ");
    const column = Object.assign(element("div", ""), { title: `${counted(count)} cells: ${range} µm` });
    return styled(column, { height: `${(100 * Math.sqrt(count)) / tallest}%` });
  });
  const labels = ["0", title, `${chip.microns(most)} µm`].map((text) => element("span", "", text));
  return [element("div", "histogram", ...columns), element("div", "axis", ...labels)];
}

function showHistograms(chip) {
  if (!chip.moved.length) return;
  const along = (column) => chip.moved.map((cell) => Math.abs(column[cell]));
  byId("histograms").append(
    heading(`Displacement of the ${counted(chip.moved.length)} moved cells`),
    remark("Heights are square roots of counts."),
    ...histogram(chip, "total", chip.moved.map((cell) => chip.distance(cell))),
    ...histogram(chip, "in x", along(chip.cells.dx)),
    ...histogram(chip, "in y", along(chip.cells.dy)),
  );
}
