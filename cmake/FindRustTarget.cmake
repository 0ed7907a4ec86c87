# Sets certshift_toolchain to the folder of a cargo and rustc that can build for CERTSHIFT_RUST_TARGET.
# One that has the target is best, as after `rustup target add`. Else one
# that has the library's source will do, such as Debian's with rust-web-src: certshift_from_source says so.

get_filename_component(own_folder "${CERTSHIFT_CARGO}" DIRECTORY)
file(TO_CMAKE_PATH "$ENV{PATH}" path_folders)
set(found "")
set(ways OFF ON)
if(CERTSHIFT_REBUILD_STD)
  set(ways ON)
endif()
foreach(certshift_from_source ${ways})
  foreach(certshift_toolchain "${own_folder}" ${path_folders})
    if(NOT EXISTS "${certshift_toolchain}/cargo")
      continue()
    endif()
    execute_process(COMMAND "${certshift_toolchain}/rustc" --print sysroot
                    OUTPUT_VARIABLE sysroot OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    set(wanted "${sysroot}/lib/rustlib/${CERTSHIFT_RUST_TARGET}/lib")
    if(certshift_from_source)
      set(wanted "${sysroot}/lib/rustlib/src/rust/library/core")
    endif()
    if(sysroot AND EXISTS "${wanted}")
      # A loop's variables do not outlive it.
      set(found "${certshift_toolchain}" ${certshift_from_source})
      break()
    endif()
  endforeach()
  if(found)
    break()
  endif()
endforeach()
if(NOT found AND CERTSHIFT_REBUILD_STD)
  message(FATAL_ERROR "CERTSHIFT_REBUILD_STD needs the source of Rust's library. Run `rustup component add rust-src`, "
                      "or install Debian's rustc-web, cargo-web and rust-web-src.")
elseif(NOT found AND CERTSHIFT_STD)
  # A vendor's cargo may know the target by its own configuration. If not, it says what is missing.
  set(certshift_toolchain "")
  set(certshift_from_source OFF)
  return()
elseif(NOT found)
  message(FATAL_ERROR "No Rust can build for ${CERTSHIFT_RUST_TARGET}. Run `rustup target add ${CERTSHIFT_RUST_TARGET}`, "
                      "or install Debian's rustc-web, cargo-web and rust-web-src.")
endif()
list(GET found 0 certshift_toolchain)
list(GET found 1 certshift_from_source)
