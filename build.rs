//! Two settings are cfgs, since a cargo feature can only add, and these take away:
//!
//! - `bare_metal` leaves out the standard library. A target without an operating system implies it.
//!   It changes the dependencies too, so on any other target it has to be in RUSTFLAGS.
//! - `without = "p521"` leaves out one algorithm, or the Unicode tables. src/base/features.rs has the names.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(bare_metal)");
    println!("cargo::rustc-check-cfg=cfg(without, values(any()))");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "none") {
        println!("cargo::rustc-cfg=bare_metal");
    }
    // dlclose must not unmap the library: see cmake/Cargo.cmake, which does the same for the archive.
    let is_elf = std::env::var_os("CARGO_CFG_UNIX").is_some()
        && std::env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor != "apple");
    if is_elf {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
