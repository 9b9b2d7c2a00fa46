//! Runs each check within a limit of memory.

use std::alloc::System;

use cap::Cap;

#[path = "../checks/mod.rs"]
mod checks;

/// The most heap that one input may take, beside what earlier ones left. libFuzzer's own limit needs a sanitizer.
const HEAP_LIMIT: usize = 32 << 20;

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

macro_rules! limited {
    ($($name:ident),*) => {$(
        pub fn $name(input: &[u8]) {
            _ = HEAP.set_limit(HEAP.allocated() + HEAP_LIMIT);
            checks::$name::check(input);
        }
    )*};
}

limited!(ccl, cdr, mavlink, nmea, routes, stanag);
