#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| tactus_fuzz::attempt("command", input));
