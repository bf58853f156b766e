//! `--html` and `--svg`, the page being worked in a real browser.

mod browser;

use serde_json::{Value, json};

use crate::example::{CHANGING_VERBS, components, example, off_grid, quick};
use crate::support::{Corpus, Input, Scratch, read};
use browser::Browser;

const FLIPPED: [u8; 3] = [0xf0, 0xa0, 0x30];

/// The page of a run, open in a browser, with its `Page` object as `page`.
struct Opened(Browser);

impl Opened {
    fn new(path: &str) -> Option<Self> {
        let mut browser = Browser::start()?;
        browser.open(path);
        browser.eval("opened.then(it => { window.page = it; })");
        Some(Self(browser))
    }

    /// The value of `expression` after the next paint.
    #[track_caller]
    fn get(&mut self, expression: &str) -> Value {
        self.0
            .eval("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))");
        let value = self.0.eval(expression);
        assert_eq!(self.0.complaints, [Value::Null; 0]);
        value
    }

    fn text(&mut self, id: &str) -> String {
        self.get(&format!("byId('{id}').innerText")).as_str().unwrap().into()
    }

    fn point(&mut self, expression: &str) -> [f64; 2] {
        serde_json::from_value(self.get(expression)).unwrap()
    }

    fn click(&mut self, selector: &str) {
        let centre = self.point(&format!(
            "(it => (it.scrollIntoView({{block: 'nearest'}}), it = it.getBoundingClientRect(),
                [it.x + it.width / 2, it.y + it.height / 2]))(document.querySelector({selector:?}))"
        ));
        self.0.drag(centre, centre);
    }

    fn search(&mut self, text: &str) -> String {
        self.click("#search");
        self.get("byId('search').select()");
        self.0.call("Input.insertText", json!({"text": text}));
        self.text("results")
    }

    /// Where the centre of `cell` is in the window.
    fn place_of(&mut self, cell: &str) -> [f64; 2] {
        self.point(&format!(
            "(([x, y], frame) => [frame.x + page.view.screenX(x), frame.y + page.view.screenY(y)])(
                page.chip.centre(page.chip.cells.name.indexOf({cell:?}), 1),
                byId('layout').getBoundingClientRect())"
        ))
    }

    /// A hash of the canvas, and how many of its pixels have `colour`.
    fn pixels(&mut self, colour: [u8; 3]) -> [f64; 2] {
        let wanted = u32::from_le_bytes([colour[0], colour[1], colour[2], 255]);
        self.point(&format!(
            "(all => [all.reduce((hash, p) => (hash * 31 + p) | 0, 0), all.filter(p => p == {wanted}).length])(
                new Uint32Array(page.painter.pen.getImageData(0, 0, layout.width, layout.height).data.buffer))"
        ))
    }
}

fn page_of(scratch: &Scratch, input: &Input, verb: &str, flags: &[&str]) -> String {
    let path = scratch.path("page.html");
    input.run(verb, &[flags, &["--html", &path]].concat()).exits(0);
    path
}

#[test]
fn every_verb_writes_the_same_self_contained_pictures_each_time() {
    let scratch = Scratch::new();
    let (html, svg) = (scratch.path("a.html"), scratch.path("a.svg"));
    for verb in CHANGING_VERBS.into_iter().chain(["check", "report"]) {
        let [first, second] = ["1", "3"].map(|threads| {
            let flags = ["--html", &html, "--svg", &svg, "--threads", threads];
            example().run(verb, &[&flags, quick(verb)].concat()).exits(0);
            (read(&html), read(&svg))
        });
        assert!(first == second, "{verb}");
        assert!(["://", " src=", " href="].iter().all(|link| !first.0.contains(link)), "{verb}");
        assert_eq!(first.1.contains("Before: HPWL"), CHANGING_VERBS.contains(&verb));
    }
}

#[test]
fn the_page_shows_a_run_and_answers_to_mouse_and_keys() {
    let scratch = Scratch::new();
    let path = scratch.path("page.html");
    let report = example().report("optimize", &["--html", &path, "--effort", "fast"]);
    let Some(mut page) = Opened::new(&path) else { return };
    assert!(page.text("figures").contains(&format!("Moved\n{}", report["moved"])));
    assert_eq!(page.get("page.chip.moved.length"), report["moved"]);
    assert_eq!(page.get("page.chip.nets.length.reduce((a, b) => a + b)"), report["hpwl_after_dbu"]);
    assert!(page.text("stages").contains('%') && page.text("histograms").contains("in x"));
    assert!(page.text("nets").contains("shrank most") && page.text("nets").contains("grew most"));

    let mut seen = vec![page.pixels(FLIPPED)];
    for control in ["[value='0']", "[value=demand]", "[value='1']", "[value=density]"] {
        page.click(&format!("label:has({control})"));
        let now = page.pixels(FLIPPED);
        assert!(!seen.contains(&now), "{control} changed nothing");
        seen.push(now);
    }
    page.click("label:has([value=cells])");
    assert_eq!(page.pixels(FLIPPED), seen[0]);

    let name = components(&example().def).into_keys().nth(100).unwrap();
    let [x, y] = page.place_of(&name).map(f64::round);
    let wheel = json!({"type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": -400});
    let scale = page.get("page.view.scale").as_f64().unwrap();
    page.0.call("Input.dispatchMouseEvent", wheel);
    page.0.drag([x, y], [x + 50.0, y - 20.0]);
    assert!(page.get("page.view.scale").as_f64().unwrap() > 2.0 * scale);
    let now = page.place_of(&name);
    assert!((now[0] - x - 50.0).abs() < 4.0 && (now[1] - y + 20.0).abs() < 4.0, "{now:?} {x} {y}");
    page.0.drag(now, now);
    assert!(page.text("selection").starts_with(&format!("Cell {name}\n")));
    page.0.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": "f"}));
    assert_eq!(page.get("page.view.scale").as_f64(), Some(scale));

    page.click("#nets button");
    assert!(page.text("selection").starts_with("Net "));
    assert!(page.search(&name.to_uppercase()).starts_with(&name));
    page.click("#results button");
    assert!(page.text("selection").starts_with(&format!("Cell {name}\n")));
    assert_eq!(page.search("no such thing"), "No such cell or net.");
}

#[test]
fn violations_are_marked_and_hostile_names_stay_text() {
    const NAME: &str = "</script><img/src=x/onerror=window.hit=1>&lt;é";
    let scratch = Scratch::new();
    let text = read(&off_grid(&scratch, 1).def);
    let cell =
        text.lines().find(|line| line.contains("+ PLACED") && !line.contains("NET")).unwrap();
    let cell = cell.split_whitespace().nth(1).unwrap();
    let text = text.replace(&format!(" {cell} "), &format!(" {NAME} "));
    let text = text.replacen("DESIGN multiplier", &format!("DESIGN {NAME}"), 1);
    let (html, svg) = (scratch.path("a.html"), scratch.path("a.svg"));
    let input = example().with_def(&scratch.write("in.def", text));
    input.run("check", &["--html", &html, "--svg", &svg]).exits(1);

    let Some(mut page) = Opened::new(&html) else { return };
    assert!(page.pixels([0xe0, 0x11, 0x2b])[1] > 0.0);
    assert!(page.text("violations").contains(NAME) && page.search(NAME).starts_with(NAME));
    page.click("#violations button");
    assert!(page.text("selection").contains("is off the site grid"));
    let title = format!("rowflip check: {NAME}");
    let state =
        "[document.title, document.querySelectorAll('img, parsererror').length, window.hit]";
    assert_eq!(page.get(state), json!([title, 0, null]));
    page.0.open(&svg);
    assert_eq!(page.get(state), json!([title, 0, null]));
}

#[test]
fn the_page_gives_the_slacks_and_draws_the_critical_paths() {
    let scratch = Scratch::new();
    let path = scratch.path("page.html");
    let flags = ["--dry-run", "--effort", "fast", "--html", &path];
    crate::timing::timed(&example(), "optimize", "create_clock -period 0.4 clk\n", &flags).exits(0);
    assert!(read(&path).contains("<dt>Worst slack</dt><dd>-"));
    let Some(mut page) = Opened::new(&path) else { return };
    let worst_path = [0x00, 0x4d, 0x40];
    assert!(page.pixels(worst_path)[1] > 100.0);
    page.click("#paths");
    assert_eq!(page.pixels(worst_path)[1], 0.0);

    let least =
        "page.chip.timing[1].slacks.filter(ps => ps !== null).reduce((a, b) => Math.min(a, b))";
    let worst = page.get(least).as_f64().unwrap() / 1e3;
    let figure = page
        .get("[...byId('figures').children].map(it => it.innerText).find(it => it.endsWith('ns'))");
    let reported: f64 = figure.as_str().unwrap().rsplit(' ').nth(1).unwrap().parse().unwrap();
    assert!((worst - reported).abs() < 1e-3, "{worst} {figure}");
    page.get(&format!("page.select(page.chip.timing[1].slacks.indexOf({least}))"));
    assert!(page.text("selection").contains(&format!("{worst:.3} ns")));
    let darkest = [0x58, 0x10, 0x4d];
    page.click("label:has([value='0'])");
    assert_eq!(page.pixels(darkest)[1], 0.0);
    page.click("#slack-option");
    assert!(page.pixels(darkest)[1] > 0.0 && page.text("legend").contains("not timed"));
}

#[test]
fn a_close_view_draws_the_pins_where_they_are() {
    let scratch = Scratch::new();
    let Some(mut page) = Opened::new(&page_of(&scratch, &example(), "flip", &[])) else { return };
    let (pin, flipped) = ([0xff, 0xfd, 0xe0], "page.chip.cells.kind.indexOf(4)");
    page.get(&format!("page.goToCell({flipped})"));
    assert!(page.pixels(pin)[1] > 100.0);
    // A flip takes the first pin's left edge as far from the cell's right edge as it was from the left.
    let edges = format!(
        "((cell, chip) => [chip.pins(cell, 0)[0][1][0][0] - chip.box(cell, 0)[0],
            chip.box(cell, 1)[2] - chip.pins(cell, 1)[0][1][0][2]])({flipped}, page.chip)"
    );
    let [before, after] = page.point(&edges);
    assert!(before > 0.0 && before == after, "{before} {after}");
}

#[test]
fn the_page_says_that_faults_came_with_the_input() {
    let scratch = Scratch::new();
    // The cell that is off the grid overlaps its neighbour.
    let page = read(&page_of(&scratch, &off_grid(&scratch, 1), "flip", &[]));
    assert!(page.contains("Cells that break a rule</dt><dd>2 → 2<"));
    assert!(!read(&page_of(&scratch, &example(), "flip", &[])).contains("Cells that break a rule"));
}

#[test]
fn a_comparison_marks_the_faults_of_the_second_placement_alone() {
    let scratch = Scratch::new();
    let first = off_grid(&scratch, 3);
    let path = page_of(&scratch, &first, "report", &["--against", &example().def]);
    let Some(mut page) = Opened::new(&path) else { return };
    assert_eq!(page.get("[page.chip.moved.length, page.chip.violations.length]"), json!([3, 0]));
}

#[test]
fn the_page_of_a_large_design_is_small_and_shows_its_flips() {
    let Some(corpus) = Corpus::find() else { return };
    let scratch = Scratch::new();
    let path = page_of(&scratch, &corpus.design("ariane136"), "flip", &[]);
    assert!(read(&path).len() < 10_000_000);
    let Some(mut page) = Opened::new(&path) else { return };
    assert_eq!(page.get("page.chip.count"), 145_776);
    assert!(page.pixels(FLIPPED)[1] > 100.0);
}
