//! `rowflip init`: one folder in a design's directory, which works wherever that is mounted.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::install::{InstallArgs, PLUGIN_NAME, install_plugin, install_tcl};
use crate::Result;

#[derive(Args, Clone, Debug)]
pub struct InitArgs {
    /// The flow that the design uses
    flow: Flow,

    /// The design's directory
    #[arg(long, value_name = "DIR", default_value = ".")]
    dir: PathBuf,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum Flow {
    Orfs,
    Librelane,
    Siliconcompiler,
}

const ORFS: &str = "Add this line to the config.mk beside it:

  include $(dir $(DESIGN_CONFIG))rowflip/flows/orfs/rowflip.mk
";

/// Python looks for modules in the working folder when it is started with `-m`.
const LIBRELANE: &str = "Add these lines to the design's config.yaml:

  meta:
    version: 2
    flow: Rowflip.Classic

Start the flow from the design's directory, by `librelane --dockerized` or `python3 -m librelane`.
";

const SILICONCOMPILER: &str =
    "Add these lines to the script beside it, after the project has its flow:

  from pathlib import Path
  script = str(Path(__file__).resolve().parent / \"rowflip/siliconcompiler.tcl\")
  for task in project.getkeys(\"tool\", \"openroad\", \"task\"):
      project.add(\"tool\", \"openroad\", \"task\", task, \"prescript\", script)
";

/// Returns the text that tells the user what to add to the flow.
pub fn init(&InitArgs { flow, ref dir }: &InitArgs) -> Result<String> {
    let (name, lines) = match flow {
        Flow::Orfs => ("rowflip", ORFS),
        Flow::Librelane => (PLUGIN_NAME, LIBRELANE),
        Flow::Siliconcompiler => ("rowflip", SILICONCOMPILER),
    };
    let (folder, mut package) = (dir.join(name), dir.join(name));
    if let Flow::Librelane = flow {
        install_plugin(&folder)?;
        package.push("rowflip");
    }
    install_tcl(&InstallArgs { dir: Some(package), extension: None })?;
    let caution = match cfg!(target_feature = "crt-static") {
        true => "",
        false => {
            "\nThis build needs this machine's C library. For a container, use a static one.\n"
        }
    };
    Ok(format!("Made {}. {lines}{caution}", folder.display()))
}
