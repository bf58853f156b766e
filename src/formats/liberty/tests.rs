use super::*;

/// A master with the inputs A, B and C and the output Y.
fn three_inputs() -> Master {
    let pin = |name: &str| {
        let direction = if name == "Y" { Direction::Output } else { Direction::Input };
        MasterPin { name: name.into(), direction, ..MasterPin::default() }
    };
    Master { pins: ["Y", "A", "B", "C"].map(pin).into(), ..Master::default() }
}

/// The logic that `text` gives it.
fn gate(text: &str) -> Option<Logic> {
    let master = three_inputs();
    let library = libraries(text).unwrap().remove(0);
    let unit = Scales::new(&library).unwrap().nanoseconds;
    logic(library.all("cell").next().unwrap(), &master, unit)
}

fn with_output(statements: &str, more: &str) -> String {
    format!(
        "library (l) {{ cell (G) {{ {more} pin (A, B, C) {{ direction : input; }}
         pin (Y) {{ direction : output; {statements} }} }} }}"
    )
}

#[test]
fn each_operator_has_its_meaning_and_its_precedence() {
    type Meaning = fn(bool, bool, bool) -> bool;
    let cases: [(&str, Meaning); 8] = [
        ("A+B*C", |a, b, c| a | b & c),
        ("A B | C", |a, b, c| a & b | c),
        ("A & B ^ C", |a, b, c| a & (b ^ c)),
        ("!A^B C'", |a, b, c| (!a ^ b) & !c),
        (" !( (A|B) & C ) ", |a, b, c| !((a | b) & c)),
        ("(A)(B)' + 0", |a, b, _| a & !b),
        ("!!A * 1", |a, _, _| a),
        ("A + \\\n B", |a, b, _| a | b),
    ];
    for (text, meaning) in cases {
        let expected = (0..8).map(|row| meaning(row & 1 > 0, row & 2 > 0, row & 4 > 0)).collect();
        assert_eq!(function::column(text, &["A", "B", "C"]), Some(expected), "{text}");
    }
    for text in ["", "A +", "(A", "A IQ", "A ? B"] {
        assert_eq!(function::column(text, &["A", "B"]), None);
    }
}

#[test]
fn the_spellings_of_real_libraries_give_one_gate() {
    let text = r#"/* a } in a comment */ library ("l") { time_unit : 10ps ; revision : 1.0.4
        define (x, pin, string); vil : 0.3 * VDD /* ; */ ; // }
        wire_load_from_area (0, 635, 0_1k)
        cell (G) { \
            area : 0.2
            pin ("A") { direction : "input"; } pin (B) { direction : INPUT }; pin (C) { direction : input; }
            pin (Y) { direction : output; function : "!(A B)"; three_state : C;
                timing () { related_pin : "A B"; cell_rise (t) { values ("1, 2, 3", \
                    "4, 5, 6", "7, 8, 9"); } cell_fall (t) { values ("3"); } }
                timing () { related_pin : B; cell_fall (t) { values ("7"); } }
            } } }"#;
    let logic = gate(text).unwrap();
    assert_eq!((logic.inputs, logic.outputs), (vec![1, 2, 3], vec![0]));
    assert_eq!(logic.truth_table, [1, 1, 1, 0, 3, 3, 3, 2]);
    assert_eq!(
        logic.delays.iter().map(|ns| (ns * 1e3).round()).collect::<Vec<_>>(),
        [40.0, 60.0, 0.0]
    );
}

#[test]
fn only_a_plain_gate_has_a_logic() {
    let and = "function : \"A B C\";";
    assert!(gate(&with_output(and, "is_level_shifter : false;")).is_some());
    for more in ["ff (IQ, IQN) { }", "is_level_shifter : true;", "pin (D) { direction : input; }"] {
        assert_eq!(gate(&with_output(and, more)), None, "{more}");
    }
    for statements in ["", "function : IQ;", "function : A; three_state : \"E\";"] {
        assert_eq!(gate(&with_output(statements, "")), None, "{statements}");
    }
}

fn nested(levels: usize) -> String {
    with_output(&format!("function : \"{}A{}\";", "(".repeat(levels), ")".repeat(levels)), "")
}

#[test]
fn an_escaped_quote_and_the_deepest_function_are_read() {
    let plain = gate(&with_output("function : A;", "")).unwrap();
    assert_eq!(
        gate(&with_output("function : A;", r#"note : "the \"B\" run\\";"#)).as_ref(),
        Some(&plain)
    );
    assert_eq!(gate(&nested(32)), Some(plain));
}

#[test]
fn a_broken_file_is_refused_at_its_line() {
    let deep = "a () {\n".repeat(100_000);
    let cases = [
        ("library (l) {\n cell (G) {\n", ":3: Liberty's syntax does not allow the end of the file"),
        ("library (l) {\n area : 1 size : 2;\n}", ":2: Liberty's syntax does not allow `: 2;`"),
        ("VERSION 5.8 ;", ":1: Liberty's syntax does not allow `5.8 ;`"),
        ("library (l) { time_unit : \"1 year\"; }", "the time_unit is 1 year"),
        ("", "no `library`"),
        ("library (l)", "no `library`"),
        (&deep, ":33: this is past the limit of 32 levels of groups"),
        (&nested(33), ":2: the function is past the limit of 32 levels of parentheses"),
        (&nested(100_000), ":2: the function is past the limit of 32 levels of parentheses"),
        (
            &format!("library (l) {{\n a : {};", "b".repeat(16385)),
            ":2: this is past the limit of 16384 bytes in a name",
        ),
        (
            &format!("library (l) {{\n a : \"{}\";", "b".repeat(1 << 21)),
            ":2: this is past the limit of 1048576 bytes in a string",
        ),
    ];
    for (text, words) in cases {
        let error = libraries(text)
            .and_then(|found| Scales::new(&found[0]).map(drop))
            .unwrap_err()
            .in_file("x.lib")
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn no_part_of_a_file_panics() {
    let text =
        with_output("function : \"é(A B)\"; timing () { cell_rise () { values (); } }", "/* é */");
    let cuts = (0..text.len()).filter(|&at| text.is_char_boundary(at));
    assert!(cuts.into_iter().all(|at| libraries(&text[..at]).is_err()));
    assert_eq!(gate(&text), None);
}

#[test]
fn tables_come_in_one_order_and_in_one_unit_and_corners_give_the_worst() {
    let library = |slowness: f32, limit: u32| {
        let arc = format!(
            "(t) {{ index_2 (\"10, 20\"); values (\"1, 2\", \\\n \"3, 4\", \"5, {}\"); }}",
            6.0 * slowness
        );
        let arcs = ["cell_rise", "cell_fall", "rise_transition", "fall_transition"]
            .map(|name| format!("{name} {arc}"))
            .concat();
        let (typical, load) = (format!("cell_leakage_power : {slowness};"), 4.0 * slowness);
        let arcs = arcs.replace("\"3, 4\"", &format!("\"3, {load}\""));
        let output = format!(
            "function : \"!A\"; max_capacitance : {limit}; timing () {{ related_pin : A; timing_sense : negative_unate; {arcs} }}"
        );
        let units = "time_unit : 1ps; capacitive_load_unit (1, ff); leakage_power_unit : 1uW; lu_table_template (t) {
            variable_1 : total_output_net_capacitance; variable_2 : input_net_transition; index_1 (\"1, 2, 3\"); index_2 (\"1, 2\"); }";
        with_output(&output, &typical).replacen('{', &format!("{{ {units}"), 1)
    };
    let read = |text: &str| {
        let library = libraries(text).unwrap().remove(0);
        let (cell, master) = (library.all("cell").next().unwrap(), three_inputs());
        size::size(cell, &master, terminals(cell, &master)?, &Scales::new(&library).unwrap())
    };
    let size =
        size::worst(read(&library(1.0, 9)).unwrap(), read(&library(2.0, 7)).unwrap()).unwrap();
    let delays = size.corners.each_ref().map(|corner| corner.arcs[0].delay.at(0.02, 0.003));
    let found = [delays[0], delays[1], size.outputs[0].limits[1], size.leakage]
        .map(|value| (1e3 * value).round());
    assert_eq!(found, [12.0, 6.0, 7.0, 1.0]);
    assert_eq!(
        size.corners[0].arcs.iter().map(|arc| (arc.from, arc.to)).collect_vec(),
        [(Some(1), 0), (Some(0), 1)]
    );
    for (from, to) in
        [("\"1, 2\", ", ""), ("10, 20", "20, 10"), ("10, 20", "10, x"), ("cell_fall", "other")]
    {
        assert_eq!(read(&library(1.0, 9).replace(from, to)), None, "{from}");
    }
    assert_eq!(size::worst(size, read(&library(1.0, 9).replace("!A", "!B")).unwrap()), None);
}
