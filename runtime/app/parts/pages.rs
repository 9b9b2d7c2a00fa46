//! Lets go of the code and data that only the start needed.
//!
//! Reading the command line and the config, and building every actor and endpoint, touches most of
//! the program's file and of its libraries. Linux keeps all that mapped, with its neighbouring pages, until memory runs short.

use std::ffi::c_void;
use std::ops::Range;

use nix::libc::{MADV_DONTNEED, madvise};

/// Has the allocator map large blocks on their own, and give back free ends, from a fixed size.
///
/// By itself it raises both sizes at the first such block. Each thread that then asked for the network's
/// interfaces would keep a buffer of 1 MB for good. The blocks that `rustdds` receives into are smaller.
pub(crate) fn keep_few() {
    #[cfg(target_env = "gnu")]
    for parameter in [nix::libc::M_MMAP_THRESHOLD, nix::libc::M_TRIM_THRESHOLD] {
        // SAFETY: it sets a number under the allocator's own lock, and either value suits any thread that reads it.
        #[allow(unsafe_code)]
        let _ = unsafe { nix::libc::mallopt(parameter, 768 << 10) };
    }
}

/// Returns the freed heap, and unmaps the clean pages of those files. They stay in the page cache,
/// and a use maps them again.
pub(crate) fn release() {
    tideward_bus::trim_heap();
    let smaps = std::fs::read_to_string("/proc/self/smaps").unwrap_or_default();
    for range in unchanged(&smaps) {
        // SAFETY: the range is read-only and has no page of its own, so it reads the same from its file again.
        #[allow(unsafe_code)]
        let _ = unsafe { madvise(range.start as *mut c_void, range.len(), MADV_DONTNEED) };
    }
}

/// The read-only mappings of files that neither relocation nor a debugger has written to.
fn unchanged(smaps: &str) -> Vec<Range<usize>> {
    let read_only = |line: &str| {
        let (range, rest) = line.split_once(" /")?.0.split_once(' ')?;
        let (start, end) = range.split_once('-').filter(|_| rest.starts_with("r-"))?;
        Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
    };
    let (mut ranges, mut candidate) = (Vec::new(), None);
    for line in smaps.lines() {
        match line.split_once(':') {
            Some(("Anonymous" | "Swap", size)) if size.trim() != "0 kB" => candidate = None,
            Some(("VmFlags", _)) => ranges.extend(candidate.take()),
            _ => candidate = read_only(line).or(candidate),
        }
    }
    ranges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_its_file_can_give_back_is_released() {
        let mapping = |range, mode, file, [own, swapped]: [u32; 2]| {
            format!(
                "{range} {mode} 00000000 fe:00 12   {file}\nAnonymous:  {own} kB\nSwap:  {swapped} kB\nVmFlags: rd\n"
            )
        };
        let smaps = [
            mapping("1000-2000", "r--p", "/bin/my boat", [0, 0]),
            mapping("2000-5000", "r-xp", "/bin/my boat", [0, 0]),
            mapping("5000-6000", "r--p", "/bin/my boat", [4, 0]),
            mapping("6000-7000", "r--p", "/bin/my boat", [0, 4]),
            mapping("7000-8000", "rw-p", "/bin/my boat", [0, 0]),
            mapping("8000-9000", "r-xp", "[vdso]", [0, 0]),
        ];
        assert_eq!(unchanged(&smaps.concat()), [0x1000..0x2000, 0x2000..0x5000]);
    }
}
