// The Tcl side of the loadable extension.
#pragma once

struct Tcl_Interp;

namespace rowflip {

// Adds the command ::rowflip::engine::serve to `interp`. Returns TCL_OK or TCL_ERROR.
int install_commands(Tcl_Interp* interp) noexcept;

}  // namespace rowflip
