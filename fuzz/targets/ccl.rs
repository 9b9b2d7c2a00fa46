#![no_main]
libfuzzer_sys::fuzz_target!(|input: &[u8]| tideward_fuzz::ccl(input));
