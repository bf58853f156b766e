// The lists beside the layout. Strings enter the page only through element(), as text nodes.

const MOST_LISTED = 200;
const MOST_RANKED = 10;

const byId = (id) => document.getElementById(id);
const counted = (count) => count.toLocaleString("en");

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function styled(made, style) {
  Object.assign(made.style, style);
  return made;
}

const heading = (text) => element("h2", "", text);
const remark = (text) => element("p", "", text);

function entry(text, figure, onclick) {
  const button = element("button", "entry", element("span", "", text), element("span", "", figure));
  return Object.assign(button, { type: "button", onclick });
}

// The first of `items` as entries, and how many more there are.
function list(items, toEntry) {
  const more = items.length > MOST_LISTED ? [remark(`and ${counted(items.length - MOST_LISTED)} more`)] : [];
  return element("div", "list", ...items.slice(0, MOST_LISTED).map(toEntry), ...more);
}

// The indices of the `count` largest positive scores, largest first.
function largest(scores, count) {
  const best = [];
  scores.forEach((score, index) => {
    if (score <= (best.length < count ? 0 : scores[best.at(-1)])) return;
    best.push(index);
    best.sort((a, b) => scores[b] - scores[a]).splice(count);
  });
  return best;
}

class Panels {
  // `go` has the callbacks cell(index) and net(index), which show one on the layout.
  constructor(chip, go) {
    Object.assign(this, { chip, go });
    this.violations();
    this.rankedNets();
    byId("search").addEventListener("input", (event) => this.search(event.target.value));
    byId("search").addEventListener("keydown", (event) => {
      if (event.key === "Enter") byId("results").querySelector("button")?.click();
    });
  }

  cellEntry(cell) {
    const { cells, masters } = this.chip;
    return entry(cells.name[cell], masters[cells.master[cell]][0], () => this.go.cell(cell));
  }

  netEntry(net) {
    const { nets, compares } = this.chip;
    const figure = this.chip.microns(compares ? nets.growth[net] : nets.length[net], compares);
    return entry(nets.name[net], `${figure} µm`, () => this.go.net(net));
  }

  // Case and DEF's escapes do not count. Whole names come first.
  search(text) {
    const plain = (name) => name.replaceAll("\\", "").toLowerCase();
    const wanted = plain(text.trim());
    if (!wanted) return byId("results").replaceChildren();
    this.names ??= this.chip.cells.name.concat(this.chip.nets.name).map(plain);
    const [whole, partial] = [[], []];
    this.names.forEach((name, index) => {
      if (name.includes(wanted)) (name === wanted ? whole : partial).push(index);
    });
    const [found, cells] = [whole.concat(partial), this.chip.count];
    const toEntry = (index) => (index < cells ? this.cellEntry(index) : this.netEntry(index - cells));
    byId("results").replaceChildren(found.length ? list(found, toEntry) : remark("No such cell or net."));
  }

  showCell(cell) {
    if (cell < 0) return byId("selection").replaceChildren();
    const { chip } = this;
    const place = (moment) => {
      const [[x, y], turn] = [chip.box(cell, moment), chip.cells.orientation[moment][cell]];
      return turn < 0 ? "absent" : `(${chip.microns(x)}, ${chip.microns(y)}) µm ${ORIENTATIONS[turn]}`;
    };
    const places = place(0) === place(1) ? [place(1)] : [`Before: ${place(0)}`, `After: ${place(1)}`];
    const slacks = [...new Set([0, 1].map((moment) => chip.slack(cell, moment)))].filter(Number.isFinite);
    const faults = chip.violations.filter(([owner]) => owner === cell).slice(0, MOST_RANKED);
    byId("selection").replaceChildren(
      heading(`Cell ${chip.cells.name[cell]}`),
      remark(chip.masters[chip.cells.master[cell]][0]),
      ...places.map(remark),
      ...(slacks.length ? [remark(`Setup slack ${slacks.map((ns) => ns.toFixed(3)).join(" → ")} ns`)] : []),
      ...faults.map(([, rule, sentence]) => remark(sentence ?? `Breaks the rule ${rule}`)),
      list(chip.netsOf(cell), (net) => this.netEntry(net)),
    );
  }

  showNet(net) {
    const { chip } = this;
    const [length, growth] = [chip.nets.length[net], chip.nets.growth[net]];
    const earlier = growth ? `${chip.microns(length - growth)} → ` : "";
    byId("selection").replaceChildren(
      heading(`Net ${chip.nets.name[net]}`),
      remark(`HPWL ${earlier}${chip.microns(length)} µm, ${counted(chip.nets.degree[net])} cell pins`),
      list([...new Set(chip.cellsOf(net))], (cell) => this.cellEntry(cell)),
    );
  }

  violations() {
    const { violations, cells } = this.chip;
    if (!violations.length) return;
    const toEntry = ([cell, rule, sentence]) => entry(sentence ?? cells.name[cell], rule, () => this.go.cell(cell));
    byId("violations").append(heading("Violations"), list(violations, toEntry));
  }

  rankedNets() {
    const { nets, compares } = this.chip;
    const rankings = compares
      ? { "Nets that shrank most": nets.growth.map((growth) => -growth), "Nets that grew most": nets.growth }
      : { "Longest nets": nets.length };
    for (const [title, scores] of Object.entries(rankings)) {
      const ranked = largest(scores, MOST_RANKED);
      if (ranked.length) byId("nets").append(heading(title), list(ranked, (net) => this.netEntry(net)));
    }
  }
}
