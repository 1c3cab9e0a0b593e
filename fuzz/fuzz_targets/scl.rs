#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sclt_fuzz::read_and_convert(bytes, sclt::Format::Scl));
