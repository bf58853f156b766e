// The Tcl side of the loadable extension.
#pragma once

#include <cstdint>

#include "rust/cxx.h"

struct Tcl_Interp;
struct Tcl_Obj;

namespace rowflip {

// A Tcl command that takes a stage of the engine's work and its percentage.
struct ProgressDisplay {
  Tcl_Interp* interp;
  Tcl_Obj* command;

  void show(rust::Str stage, std::uint8_t percent) const noexcept;
};

// Adds the command ::rowflip::engine::serve to `interp`. Returns TCL_OK or TCL_ERROR.
int install_commands(Tcl_Interp* interp) noexcept;

}  // namespace rowflip
