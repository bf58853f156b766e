//! The executable. All of it lives in the library, which also serves Tcl, but for the allocator.

use std::alloc::{GlobalAlloc, Layout};

// The allocator of musl takes one lock for all threads.
#[cfg(target_env = "musl")]
use mimalloc::MiMalloc as Heap;
#[cfg(not(target_env = "musl"))]
use std::alloc::System as Heap;

/// Ends the process with advice and status 2 when memory runs out, where Rust would abort.
struct Advising;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        let advice = b"error: out of memory; allow the process more, or give fewer --threads\n";
        rustix::io::write(rustix::stdio::stderr(), advice).ok();
        signal_hook::low_level::exit(2);
    }
    memory
}

// SAFETY: every call goes to `Heap` as it came, and `granted` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { Heap.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { Heap.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { Heap.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { Heap.dealloc(memory, layout) }
    }
}

/// By default glibc keeps freed blocks of up to 32 MB, which adds a tenth to a large design's peak.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn return_large_blocks() {
    for (limit, megabytes) in [(libc::M_MMAP_THRESHOLD, 2), (libc::M_TRIM_THRESHOLD, 8)] {
        // SAFETY: no other thread runs yet.
        unsafe { libc::mallopt(limit, megabytes << 20) };
    }
}

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    return_large_blocks();
    rowflip::command_line()
}
