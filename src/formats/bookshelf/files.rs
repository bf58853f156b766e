//! Which files make up a benchmark: those that an `.aux` lists, or those beside a `.blocks`.

use std::path::{Path, PathBuf};

use super::Text;
use crate::{Error, Result};

const AUX_FORM: &str = "RowBasedPlacement : a.nodes a.nets a.wts a.pl a.scl";

#[derive(Clone, Debug, Default)]
pub struct Files {
    pub name: String,
    /// A `.nodes`, or a `.blocks` if `is_floorplan`.
    pub nodes: PathBuf,
    pub is_floorplan: bool,
    pub nets: PathBuf,
    pub weights: Option<PathBuf>,
    pub places: Option<PathBuf>,
    pub rows: Option<PathBuf>,
    /// Listed files of kinds that rowflip does not read.
    pub ignored: Vec<PathBuf>,
}

/// The name and the extension of `path`, not counting `.gz`.
fn name_and_kind(path: &Path) -> (String, String) {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    let file = file.strip_suffix(".gz").unwrap_or(&file);
    let (name, kind) = file.rsplit_once('.').unwrap_or((file, ""));
    (name.to_owned(), kind.to_ascii_lowercase())
}

/// `path`, or its compressed twin: benchmarks are often shipped so without a change to the `.aux`.
fn existing(path: &Path) -> Option<PathBuf> {
    let mut compressed = path.as_os_str().to_owned();
    compressed.push(".gz");
    [path.to_owned(), compressed.into()].into_iter().find(|path| path.exists())
}

impl Files {
    /// The files that `aux` lists; `places` stands in for its `.pl`.
    pub fn of_aux(aux: &Path, places: Option<&Path>) -> Result<Self> {
        let text = Text::read(aux)?;
        let mut files = Self { name: name_and_kind(aux).0, ..Self::default() };
        let (mut nodes, mut nets, mut last_line) = (None, None, 1);
        for (index, line) in text.lines().enumerate() {
            let line = line?;
            last_line = line.number;
            let list = match line.text.split_once(':') {
                Some((_, list)) if index == 0 => list,
                None if index > 0 => line.text,
                _ => return Err(line.unexpected(line.name(), AUX_FORM)),
            };
            for name in list.split_ascii_whitespace() {
                let path = aux.with_file_name("").join(name);
                let kind = name_and_kind(&path).1;
                files.is_floorplan |= kind == "blocks";
                let slot = match kind.as_str() {
                    "nodes" | "blocks" => &mut nodes,
                    "nets" => &mut nets,
                    "wts" => &mut files.weights,
                    "pl" if places.is_some() => continue,
                    "pl" => &mut files.places,
                    "scl" => &mut files.rows,
                    _ => {
                        files.ignored.push(path);
                        continue;
                    }
                };
                let found = existing(&path).ok_or_else(|| {
                    let cause = format!("the listed file {} does not exist", path.display());
                    line.error(cause, "put it there, or correct the list")
                })?;
                if slot.replace(found).is_some() {
                    return Err(line.error(format!("`{name}` is a second .{kind}"), "list one"));
                }
            }
        }
        let lacks = |kind: &str| {
            let remedy = format!("write the list as `{AUX_FORM}`");
            Error::input(format!("no {kind} is listed"), remedy).in_file(aux).at_line(last_line)
        };
        files.nodes = nodes.ok_or_else(|| lacks(".nodes or .blocks"))?;
        files.nets = nets.ok_or_else(|| lacks(".nets"))?;
        files.places = places.map(Path::to_owned).or(files.places);
        Ok(files)
    }

    /// `blocks` and the files of the same name beside it; `places` stands in for the `.pl`.
    pub fn beside_blocks(blocks: &Path, places: Option<&Path>) -> Self {
        let name = name_and_kind(blocks).0;
        let beside = |kind: &str| blocks.with_file_name(format!("{name}.{kind}"));
        Self {
            nodes: blocks.to_owned(),
            is_floorplan: true,
            nets: existing(&beside("nets")).unwrap_or_else(|| beside("nets")),
            weights: existing(&beside("wts")),
            places: places.map(Path::to_owned).or_else(|| existing(&beside("pl"))),
            name,
            ..Self::default()
        }
    }
}
