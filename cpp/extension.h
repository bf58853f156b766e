// The Tcl side of the loadable extension.
#pragma once

#include <cstdint>

#include "rust/cxx.h"

struct Tcl_Interp;
struct Tcl_Obj;

namespace rowflip {

// A Tcl command that attends to the engine's calls while it works: bytes in, bytes out.
struct Attendant {
  Tcl_Interp* interp;
  Tcl_Obj* command;

  rust::Vec<std::uint8_t> attend(rust::Slice<const std::uint8_t> call) const noexcept;
};

// Adds the command ::rowflip::engine::serve to `interp`. Returns TCL_OK or TCL_ERROR.
int install_commands(Tcl_Interp* interp) noexcept;

}  // namespace rowflip
