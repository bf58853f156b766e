//! The placement rules, end to end: the corpus's cases, and the checker beside the referee.

mod chip;
mod hazards;
mod pitfalls;
mod whole_chips;

use serde_json::{Value, json};

use crate::support::{Corpus, Input, Scratch, read};

/// The `--padding` that a case of the corpus asks for.
fn padding(case: &Input) -> Vec<String> {
    let sites = case.facts["padding"].as_array().into_iter().flatten().map(Value::to_string);
    case.facts.get("padding").map(|_| "--padding".into()).into_iter().chain(sites).collect()
}

/// `corpus.rs` checks them again after each verb.
#[test]
fn legal_cases_are_accepted() {
    let Some(corpus) = Corpus::find() else { return };
    for case in corpus.rule_cases().iter().filter(|case| case.facts["legal"] == true) {
        case.run("check", &[]).exits(0);
    }
}

#[test]
fn bad_cases_are_rejected_for_their_own_rule() {
    let Some(corpus) = Corpus::find() else { return };
    let rules = json!({"bad-overlap": "overlap", "bad-site": "off_site", "bad-padding": "padding"});
    for case in corpus.rule_cases().iter().filter(|case| case.facts["legal"] == false) {
        let flags = padding(case);
        let run = case.run("check", &flags.iter().map(String::as_str).collect::<Vec<_>>()).exits(1);
        let rule = rules[&case.name].as_str().unwrap_or_default();
        assert!(run.stdout.contains(&format!("{rule}: ")), "{}: {}", case.name, run.stdout);
    }
}

#[test]
fn real_designs_have_the_known_violations_and_no_others() {
    let Some(corpus) = Corpus::find() else { return };
    for design in corpus.designs() {
        let mut known = design.facts.get("violations").cloned().unwrap_or(json!({}));
        let found = design.run("check", &["--json", "-"]).json()["violation_counts"].take();
        // The referee misses some overlaps among cells off the rows. This count is from all pairs.
        if design.name == "ibex-global" {
            known["overlap"] = 28_527.into();
        }
        assert_eq!(found, known, "{}", design.name);
    }
}

/// `def` with one placed cell in six shifted by some sites or rows, or turned over.
fn disturbed(def: &str, rng: &mut fastrand::Rng) -> String {
    let mut disturb = |line: &str| {
        let mut words: Vec<String> = line.split_whitespace().map(Into::into).collect();
        let at = words.iter().position(|word| word == "PLACED").filter(|_| words[0] == "-");
        if let Some(at) = at.filter(|_| rng.u32(..6) == 0) {
            let mut shift = |word: &mut String, step: i64| {
                *word = (word.parse::<i64>().unwrap() + rng.i64(-2..=2) * step).to_string();
            };
            shift(&mut words[at + 2], 190);
            shift(&mut words[at + 3], 2800);
            words[at + 5] = ["N", "FS"][rng.usize(..2)].into();
        }
        words.join(" ") + "\n"
    };
    def.lines().map(&mut disturb).collect()
}

#[test]
fn the_checker_finds_at_least_what_the_referee_finds() {
    let Some(corpus) = Corpus::find() else { return };
    let (scratch, mut rng, mut compared) = (Scratch::new(), fastrand::Rng::with_seed(1), 0);
    for name in
        ["gcd", "gcd-no-gaps", "regions", "fence", "multi-height", "blockage-2", "split-rows"]
    {
        let design = corpus.design(name);
        let input =
            design.with_def(&scratch.write("in.def", disturbed(&read(&design.def), &mut rng)));
        let flags = ["--padding", "1", "0"];
        let ours = input.run("check", &[&flags[..], &["--json", "-"]].concat()).json();
        let verdict = corpus.judge(&input, &input.def, &flags);
        let count = |rule: &str| ours["violation_counts"][rule].as_u64().unwrap_or(0);
        for (rule, theirs) in verdict["before"]["violations"].as_object().unwrap() {
            assert!(
                count(rule) >= theirs.as_u64().unwrap(),
                "{name}, {rule}: {} < {theirs}",
                count(rule)
            );
            compared += 1;
        }
    }
    assert!(compared >= 10, "{compared}");
}
