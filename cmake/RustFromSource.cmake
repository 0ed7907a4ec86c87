# Has cargo build Rust's own libraries too, for a target that the toolchain does not ship, or for size.

list(APPEND cargo_environment RUSTC_BOOTSTRAP=1)
if(NOT CERTSHIFT_STD)
  list(APPEND cargo_arguments -Zbuild-std=core,alloc)
  return()
endif()
if(CERTSHIFT_CARGO_PROFILE STREQUAL "firmware")
  list(APPEND cargo_arguments -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size)
elseif(CERTSHIFT_REBUILD_STD)
  list(APPEND cargo_arguments -Zbuild-std=std,panic_unwind -Zbuild-std-features=panic-unwind,optimize_for_size)
else()
  list(APPEND cargo_arguments -Zbuild-std=std,panic_unwind -Zbuild-std-features=panic-unwind)
endif()

if(MINGW)
  # rustc links these two objects into each DLL, and cargo does not build them.
  set(startup_folder "${PROJECT_BINARY_DIR}/rust-startup")
  file(MAKE_DIRECTORY "${startup_folder}")
  foreach(name rsbegin rsend)
    execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND ${CMAKE_COMMAND} -E env RUSTC_BOOTSTRAP=1
      "${certshift_toolchain}/rustc" --target ${CERTSHIFT_RUST_TARGET} --emit=obj --cap-lints=allow
      -o "${startup_folder}/${name}.o" "${sysroot}/lib/rustlib/src/rust/library/rtstartup/${name}.rs")
  endforeach()
  list(APPEND rustc_arguments "-Lnative=${startup_folder}")
endif()
