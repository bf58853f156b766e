use std::io::Read;

use base64::Engine;
use quick_xml::events::Event;
use serde_json::{Value, json};

use super::*;
use crate::design::{MasterId, Names};
use crate::testkit::{Case, Recipe, SITE, random_design};

const HOSTILE: &str = "</script><img src=x>&amp;\"'@@data@@\u{1}é";

fn drawn(case: &Case, before: &Placement, title: &str) -> [String; 2] {
    // The cells that are gone were there before.
    let mut given = case.design.clone();
    given
        .cells
        .iter_mut()
        .filter(|cell| cell.status == Status::Removed)
        .for_each(|cell| cell.status = Status::Placed);
    let picture = Picture {
        design: &case.design,
        given: &given,
        before,
        after: Some(&case.placement),
        violations: &case.violations(),
        title,
        figures: &[(title.into(), title.into())],
        stages: &[],
        timing: &[],
    };
    let (mut html, mut svg) = (Vec::new(), Vec::new());
    picture.write_html(&mut html).unwrap();
    picture.write_svg(&mut svg).unwrap();
    [html, svg].map(|bytes| String::from_utf8(bytes).unwrap())
}

fn data(html: &str) -> Value {
    let packed = html.split("octet-stream\">").nth(1).unwrap().split('<').next().unwrap();
    let packed = base64::engine::general_purpose::STANDARD.decode(packed).unwrap();
    let mut text = String::new();
    flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut text).unwrap();
    serde_json::from_str(&text).unwrap()
}

/// Asserts that `svg` is well formed and has no element but those of a drawing.
fn assert_is_drawing(svg: &str) {
    let mut reader = quick_xml::Reader::from_str(svg);
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let name = tag.split(' ').next().unwrap().to_owned();
                assert!(["svg", "title", "rect", "text", "g", "path"].contains(&&*name), "{name}");
            }
            Event::Eof => break,
            _ => {}
        }
    }
    assert!(!svg.contains("NaN") && !svg.contains("inf") && !svg.contains('\u{1}'));
}

#[test]
fn the_page_is_told_what_changed() {
    let mut case = Case::rows(2, 20);
    let master = case.master("M", 2, 1);
    let [still, flipped, moved, both] = [0, 4, 8, 12].map(|site| case.cell(master, site, 0));
    let gone = case.cell(MasterId(0), 19, 0);
    case.net(&[(moved, 0), (still, 1)], &[]);
    let before = case.placement.clone();
    case.placement[flipped] = before[flipped].flipped();
    case.placement[moved] = Case::pose(6, 1);
    case.placement[both] = Case::pose(1, 0).flipped();
    case.design.cells[gone].status = Status::Removed;
    case.cell(MasterId(0), 18, 0);

    let data = data(&drawn(&case, &before, "t")[0]);
    let label = |kind: &Value| data["swatches"][kind.as_u64().unwrap() as usize]["label"].clone();
    let labels: Vec<_> = data["cells"]["kind"].as_array().unwrap().iter().map(label).collect();
    assert_eq!(labels, ["cell", "flipped", "moved", "moved and flipped", "filler", "filler"]);
    assert_eq!(data["cells"]["dx"], json!([0, 0, -2 * SITE, -11 * SITE, 0, 0]));
    assert_eq!(data["cells"]["orientation"], json!([[0, 0, 0, 0, 0, -1], [0, 1, 2, 1, -1, 0]]));
    assert_eq!((&data["nets"]["length"], &data["nets"]["growth"]), (&json!([130]), &json!([60])));
    assert_eq!(data["violations"][0], json!([0, "overlap", "c0 (M) at (0, 0) um overlaps c3 (M)"]));
}

#[test]
fn names_stay_text() {
    let mut case = Case::rows(4, 400);
    let block = case.master(HOSTILE, 400, 4);
    case.edit(block).class = MasterClass::Block;
    case.cell(block, 0, 0);
    case.design.cell_names = Names::default();
    case.design.cell_names.push(HOSTILE);
    let [html, svg] = drawn(&case, &case.placement, HOSTILE);
    assert!(!html.contains("<img") && html.matches("</script>").count() == 2);
    assert_eq!(data(&html)["cells"]["name"], json!([HOSTILE]));
    assert_is_drawing(&svg);
    assert_eq!(svg.matches("&lt;/script&gt;&lt;img src=x&gt;&amp;amp;").count(), 4);
}

#[test]
fn empty_and_random_designs_can_be_drawn() {
    let random = (0..30).map(|seed| random_design(seed, &Recipe::default()));
    for case in random.chain([Case::rows(0, 0)]) {
        let [html, svg] = drawn(&case, &case.placement, "t");
        assert_eq!(data(&html)["cells"]["x"].as_array().unwrap().len(), case.placement.len());
        assert_is_drawing(&svg);
    }
}
