// The Si2 LEF/DEF parser, as Rust calls it. The records are declared in src/formats/lefdef/si2/bridge.rs.
#pragma once

#include "rust/cxx.h"

namespace rowflip::si2 {

struct LefFile;
struct DefFile;

// Stops after the first file that the parser refuses.
rust::Vec<LefFile> read_lefs(rust::Slice<const rust::Str> texts) noexcept;
DefFile read_def(rust::Str text) noexcept;

}  // namespace rowflip::si2
