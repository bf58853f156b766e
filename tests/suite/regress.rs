//! `rowflip regress`.

use serde_json::{Value, json};

use crate::example::{example, off_grid};
use crate::support::{Scratch, read, rowflip};

/// A list of two runs on `in.def`, with their figures stored.
fn stored_list(scratch: &Scratch) -> String {
    scratch.write("in.def", read(&example().def));
    scratch.write("in.lef", read(&example().lefs[0]));
    let entry = |name: &str, run: &str| {
        format!("[[design]]\nname = '{name}'\nlef = ['in.lef']\ndef = 'in.def'\nrun = {run}\n")
    };
    let text = entry("a<b>&\"c\"", "['flip']") + &entry("moved", "['rows', '--hold', 'a_*']");
    let list = scratch.write("designs.toml", text);
    rowflip(&["regress", &list]).refused(&["designs.json: ", "--update"]);
    rowflip(&["regress", &list, "--update"]).exits(0);
    list
}

#[test]
fn hpwl_may_worsen_only_within_the_tolerance() {
    let scratch = Scratch::new();
    let (list, junit) = (stored_list(&scratch), scratch.path("junit.xml"));
    let mut figures: Value = serde_json::from_str(&read(&scratch.path("designs.json"))).unwrap();
    let hpwl = example().report("rows", &["--hold", "a_*"])["hpwl_after_dbu"].as_i64().unwrap();
    assert_eq!(figures["moved"], json!({"hpwl_dbu": hpwl, "violations": 0}));
    let table = rowflip(&["regress", &list, "--tolerance", "0"]).exits(0).stdout;
    assert!(table.contains(&hpwl.to_string()), "{table}");

    figures["moved"]["hpwl_dbu"] = (hpwl * 100 / 101).into();
    scratch.write("designs.json", figures.to_string());
    rowflip(&["regress", &list, "--tolerance", "1.1"]).exits(0);
    let table = rowflip(&["regress", &list, "--junit", &junit]).exits(1).stdout;
    assert!(table.contains("FAILED: HPWL grew by 1.000%"), "{table}");
    let xml = read(&junit);
    for part in
        [r#"tests="2" failures="1""#, "a&lt;b&gt;&amp;&quot;c&quot;", "<failure message=\"HPWL"]
    {
        assert!(xml.contains(part), "{xml}");
    }
}

#[test]
fn a_new_violation_or_an_error_fails_and_is_not_stored() {
    let scratch = Scratch::new();
    let list = stored_list(&scratch);
    let stored = read(&scratch.path("designs.json"));
    off_grid(&scratch, 1);
    let table = rowflip(&["regress", &list, "--tolerance", "50"]).exits(1).stdout;
    assert_eq!(table.matches("violations, up from 0").count(), 2, "{table}");
    std::fs::remove_file(scratch.path("in.def")).unwrap();
    assert!(rowflip(&["regress", &list, "--update"]).exits(1).stdout.contains("in.def: "));
    assert_eq!(read(&scratch.path("designs.json")), stored);
}

#[test]
fn a_mistake_in_the_list_names_its_line() {
    let scratch = Scratch::new();
    let list = scratch.write("designs.toml", "[[design]]\nname = 'a'\nlefs = []\n");
    rowflip(&["regress", &list, "--update"]).refused(&["designs.toml:3: ", "lefs"]);
}

#[test]
fn the_files_of_a_run_lie_beside_the_list() {
    let scratch = Scratch::new();
    let list = stored_list(&scratch);
    scratch.write("held", "");
    scratch.write(
        "designs.toml",
        read(&list).replace("['flip']", "['flip', '--hold-list', 'held', '--json=a.json']"),
    );
    rowflip(&["regress", &list]).exits(0);
    assert!(read(&scratch.path("a.json")).contains("hpwl_after_dbu"));
    for input in ["designs.toml", "designs.json", "in.lef", "in.def", "held"] {
        rowflip(&["regress", &list, "--junit", &scratch.path(input)]).refused(&["would overwrite"]);
    }
    rowflip(&["regress", &list, "--update", "--figures", &list]).refused(&["would overwrite"]);
    let early = rowflip(&["regress", &list, "--junit", &scratch.path("no/such.xml")]);
    assert_eq!(early.refused(&["create its folder"]).stdout, "");
}

#[test]
fn a_summary_counts_each_gain_from_the_legalised_placement() {
    let scratch = Scratch::new();
    let report = |lengths: [i64; 3], timing: &str| {
        let [input, legal, result] = lengths;
        format!(
            r#"{{"format": 1, "verb": "optimize", "dbu_per_micron": 10, "hpwl_before_dbu": {input},
            "hpwl_after_dbu": {result}, "moved": 7, "flipped": 0, {timing}
            "stages": [{{"name": "legalize", "hpwl_dbu": {legal}}}]}}"#
        )
    };
    scratch.write("002-b.json", report([1500, 1600, 1600], ""));
    scratch.write(
        "001-a.json",
        report(
            [1000, 2000, 1500],
            r#""timing": {"worst_slack_ns": {"before": -1, "after": 0.5}},"#,
        ),
    );
    let table = rowflip(&["summary", &scratch.path("")]).exits(0).stdout;
    let rows: Vec<_> = table
        .lines()
        .skip(1)
        .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    let total = "Legalising changed HPWL by +110.0 um, and searching by -50.0 um.";
    assert_eq!(
        rows,
        [
            "001-a 100.0 200.0 150.0 -25.0% -1.000 -> 0.500 7",
            "002-b 150.0 160.0 160.0 +0.0% 7",
            total
        ]
    );

    let real = scratch.path("003.json");
    crate::example::example().run("flip", &["--json", &real]).exits(0);
    rowflip(&["summary", &real]).exits(0);
    rowflip(&["summary", &scratch.write("other.json", "{}")])
        .exits(2)
        .says(&["other.json", "no report"]);
}
