//! The same files, as other tools and editors save them, and on any number of threads.

use itertools::Itertools;

use super::{DEF, LEF, edited, parse, sample};
use crate::design::{CellId, Orientation};

/// Lower-cases each word that is in capitals and is no name of the sample's.
fn lower_keywords(text: &str) -> String {
    let names = ["A", "INV", "TALL", "RAM", "VDD", "VSS", "BARE", "MANY", "PATH", "DEFAULT"];
    let lower = |word: &str| {
        let is_keyword = word.bytes().all(|b| b.is_ascii_uppercase()) && !names.contains(&word);
        if is_keyword { word.to_lowercase() } else { word.to_owned() }
    };
    text.lines().map(|line| line.split(' ').map(lower).join(" ") + "\n").collect()
}

fn outside_comments(text: &str, old: &str, new: &str) -> String {
    let (comment, rest) = text.split_once('\n').unwrap();
    format!("{comment}\n{}", rest.replace(old, new))
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let dialects: [fn(&str) -> String; 11] = [
        |text| format!("\u{feff}{text}"),
        |text| text.replace('\n', "\r\n"),
        |text| text.replace('\n', "\r"),
        |text| text.replace(' ', "\t"),
        |text| text.replace('\n', " \n\n\x0c"),
        |text| text.replace(" ;", ";"),
        |text| text.replace(" ;\n", ";# größe - END ;\n"),
        |text| text.trim_end().to_owned(),
        |text| outside_comments(text, "\n", " "),
        |text| text.replace("+ ", "+"),
        lower_keywords,
    ];
    let clean = sample();
    for (k, dialect) in dialects.iter().enumerate() {
        let def = dialect(DEF);
        let mut read = parse(dialect(LEF), &def).unwrap_or_else(|error| panic!("{k}: {error}"));
        assert_eq!((&read.design, &read.placement), (&clean.design, &clean.placement), "{k}");
        assert_eq!(read.written(), def);
        read.placement[CellId(0)].orientation = Orientation::FN;
        assert_eq!(parse(LEF, read.written()).unwrap().placement, read.placement, "{k}");
    }
}

#[test]
fn names_may_be_utf8_or_latin1() {
    let utf8 = DEF.replace("top/b", "top/größe");
    let latin1 = utf8.chars().map(|c| c as u8).collect_vec();
    for def in [utf8.into_bytes(), latin1] {
        let read = parse(LEF, &def).unwrap();
        assert_eq!(read.cell("top/größe"), CellId(1));
        assert_eq!(read.design.netlist, sample().design.netlist);
        assert_eq!(read.bytes(), def);
    }
}

#[test]
fn a_count_in_a_header_decides_nothing() {
    let def = edited(DEF, "COMPONENTS 7", "COMPONENTS 99999999999999999999");
    let read = parse(LEF, edited(&def, "\nNETS 5", "\nNETS 0")).unwrap();
    assert_eq!(read.design, sample().design);
}

#[test]
fn unknown_sections_pass_with_a_note() {
    let def = edited(DEF, "GROUPS 1", "IOTIMINGS 1 ;\n- ( PIN in ) ;\nEND IOTIMINGS\nGROUPS 1");
    let read = parse(LEF, &def).unwrap();
    assert_eq!((&read.design, read.written()), (&sample().design, def));
    assert!(read.notes[0].contains("IOTIMINGS"));
}

/// Many cells, among which lie strings and comments that look like cells.
fn many_cells() -> String {
    let decoy = "- ghost INV + PLACED ( 0 0 ) N ;\n";
    let cell = |k: usize| match k % 7 {
        0 => format!(
            "- c{k} INV + PROPERTY note \"\n{}\" + PLACED ( {k} 0 ) N ;\n",
            decoy.repeat(k % 40)
        ),
        1 => format!("# {decoy}- c{k} INV\n+ PLACED ( {k} 0 ) N ; "),
        _ => format!("- c{k} INV + PLACED ( {k} 0 ) N ;\n"),
    };
    let nets = (1..900).map(|k| format!("- w{k} ( c{} INV )\n( c{k} A ) ;\n", k - 1)).join("");
    let def = edited(DEF, "END COMPONENTS", &((0..900).map(cell).join("") + "END COMPONENTS"));
    edited(&def, "END NETS", &(nets + "END NETS"))
}

#[test]
fn threads_change_neither_results_nor_errors() {
    let def = many_cells();
    let faulty = edited(&edited(&def, "c800 INV", "c800 LATE"), "c500 INV", "c500 EARLY");
    let line = 1 + faulty[..faulty.find("EARLY").unwrap()].matches('\n').count();
    for threads in [1, 2, 8] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let read = parse(LEF, &def).unwrap();
            assert!(read.placement.iter().skip(7).map(|pose| pose.x).eq(0..900));
            let pins = read.design.netlist.all_pins()[6..].iter().map(|pin| pin.cell.0 - 7);
            assert!(pins.eq((1..900).flat_map(|k| [k - 1, k])));
            let error = parse(LEF, &faulty).err().unwrap().to_string();
            assert!(error.starts_with(&format!("in.def:{line}: unknown master EARLY")), "{error}");
        });
    }
}
