//! Runs each check within a limit of memory.

use std::alloc::System;

use cap::Cap;

#[path = "../checks/mod.rs"]
mod checks;

/// Of the peak, so a leak meets it too. libFuzzer's own limit on allocations needs a sanitizer.
const HEAP_LIMIT: usize = 32 << 20;

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

macro_rules! limited {
    ($($name:ident),*) => {$(
        pub fn $name(input: &[u8]) {
            checks::$name::check(input);
            // Afterwards, since a parser may turn a failed allocation into an ordinary error.
            assert!(HEAP.max_allocated() <= HEAP_LIMIT, "the heap reached {} bytes", HEAP.max_allocated());
        }
    )*};
}

limited!(ccl, cdr, mavlink, nmea, routes, stanag);
