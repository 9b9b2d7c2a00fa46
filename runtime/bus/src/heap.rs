//! The allocator's free memory.

/// Gives it back to the system.
pub fn trim_heap() {
    #[cfg(target_env = "gnu")]
    #[allow(unsafe_code)]
    // SAFETY: it takes the allocator's own locks, and gives back only memory that is free.
    unsafe {
        nix::libc::malloc_trim(0);
    }
}
