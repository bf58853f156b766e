// Runs the engine inside the host's process.
//
// This links neither Tcl nor OpenDB. Tcl is reached through its stubs, and the database through
// the shell's own odb commands, which tcl/snapshot.tcl and tcl/change.tcl call: a host need
// export no symbol, and its C++ classes may change.

#include "rowflip/cpp/extension.h"

// Its old names include a macro `panic`, which cxx uses too.
#define TCL_NO_DEPRECATED
#include <tcl.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <limits>

#include "rowflip/src/tcl/bridge.rs.h"

namespace rowflip {
namespace {

#if TCL_MAJOR_VERSION < 9
using Length = int;
#else
using Length = Tcl_Size;
#endif

int fail(Tcl_Interp* interp, const char* message) {
  Tcl_SetObjResult(interp, Tcl_NewStringObj(message, -1));
  return TCL_ERROR;
}

// serve REQUEST ATTENDANT: bytes in, bytes out. The engine reports its failures, panics
// included, in the answer, and nothing here throws.
int serve_command(void*, Tcl_Interp* interp, int count, Tcl_Obj* const words[]) noexcept {
  if (count != 3) {
    Tcl_WrongNumArgs(interp, 1, words, "request attendant");
    return TCL_ERROR;
  }
  Length length = 0;
  const std::uint8_t* request = Tcl_GetByteArrayFromObj(words[1], &length);
  if (request == nullptr) {
    return fail(interp, "rowflip: the request is not a byte string");
  }
  const rust::Vec<std::uint8_t> answer =
      serve({request, static_cast<std::size_t>(length)}, Attendant{interp, words[2]});
  if (answer.size() > static_cast<std::size_t>(std::numeric_limits<Length>::max())) {
    return fail(interp, "rowflip: the answer is too long for Tcl; use the command line");
  }
  Tcl_SetObjResult(interp, Tcl_NewByteArrayObj(answer.data(), static_cast<Length>(answer.size())));
  return TCL_OK;
}

}  // namespace

rust::Vec<std::uint8_t> Attendant::attend(rust::Slice<const std::uint8_t> call) const noexcept {
  Tcl_Obj* words[] = {command, Tcl_NewByteArrayObj(call.data(), static_cast<Length>(call.size()))};
  // The result of a failure is its message, which the engine reports. Evaluating frees the list.
  static_cast<void>(Tcl_EvalObjEx(interp, Tcl_NewListObj(2, words), TCL_EVAL_GLOBAL));
  Length length = 0;
  const std::uint8_t* bytes = Tcl_GetByteArrayFromObj(Tcl_GetObjResult(interp), &length);
  rust::Vec<std::uint8_t> result;
  if (bytes != nullptr) {
    result.reserve(static_cast<std::size_t>(length));
    std::copy_n(bytes, length, std::back_inserter(result));
  }
  return result;
}

int install_commands(Tcl_Interp* interp) noexcept {
  // This fails cleanly in a Tcl of another major version, and the package takes its other route.
  if (Tcl_InitStubs(interp, TCL_VERSION, 0) == nullptr) {
    return TCL_ERROR;
  }
  Tcl_CreateObjCommand(interp, "::rowflip::engine::serve", serve_command, nullptr, nullptr);
  return TCL_OK;
}

}  // namespace rowflip
