#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| _ = certshift::fuzzing::ct_server(data));
