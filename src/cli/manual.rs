//! The man page and shell completions, both made from the grammar.

use std::io;

use clap_mangen::Man;

use super::grammar;

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar::command(), "rowflip", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command.
pub fn man_page() -> io::Result<String> {
    let mut root = grammar::command().disable_help_subcommand(true);
    root.build();
    let mut page = Vec::new();
    let man = Man::new(root.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    page += &format!(".SH DESCRIPTION\n.nf\n{}\n.fi\n", root.get_after_help().unwrap_or_default());
    for verb in root.get_subcommands().filter(|verb| !verb.is_hide_set()) {
        let mut options = Vec::new();
        Man::new(verb.clone()).render_options_section(&mut options)?;
        let about = verb.get_about().unwrap_or_default();
        page += &format!(".SH \"ROWFLIP {}\"\n{about}.\n", verb.get_name().to_uppercase());
        page += &String::from_utf8_lossy(&options).replace("\n.SH ", "\n.SS ");
    }
    Ok(page)
}
