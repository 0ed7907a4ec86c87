#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    certshift::fuzzing::static_log(data);
});
