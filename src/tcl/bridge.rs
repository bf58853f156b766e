//! The entry point of the loadable Tcl extension.

use std::ffi::c_int;

#[cxx::bridge(namespace = "rowflip")]
mod ffi {
    extern "Rust" {
        fn serve(request: &[u8], attendant: &Attendant) -> Vec<u8>;
    }

    unsafe extern "C++" {
        include!("rowflip/cpp/extension.h");

        #[namespace = ""]
        #[cxx_name = "Tcl_Interp"]
        type Interpreter;

        type Attendant;
        fn attend(self: &Attendant, call: &[u8]) -> Vec<u8>;

        /// # Safety
        /// `interp` must point to a live interpreter of the calling thread.
        unsafe fn install_commands(interp: *mut Interpreter) -> i32;
    }
}

fn serve(request: &[u8], attendant: &ffi::Attendant) -> Vec<u8> {
    super::serve(request, &mut |call| attendant.attend(call))
}

/// What Tcl's `load` calls. It is in Rust because a `cdylib` exports no C++ symbol.
///
/// # Safety
/// `interp` must point to a live interpreter of the calling thread.
#[unsafe(export_name = "Rowflip_Init")]
unsafe extern "C" fn initialise(interp: *mut ffi::Interpreter) -> c_int {
    // SAFETY: the caller's promise is the one that `install_commands` asks for.
    unsafe { ffi::install_commands(interp) }
}
