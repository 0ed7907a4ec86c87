# The flags that keep the library small. They go into rustc_arguments, which are for the main crate and the
# link, and into every_crates_flags.

if(CERTSHIFT_CARGO_PROFILE STREQUAL "release")
  # The main crate is compiled for size, and hot-paths and the other crates for speed. Cargo's opt-level "s" would
  # also govern link-time optimisation, which then vectorises no loop in any crate.
  list(APPEND rustc_arguments -Cllvm-args=-force-attribute=optsize)
  # Short loops are still unrolled: SLH-DSA brings its own copy of Keccak into the main crate, and that depends on it.
  list(APPEND rustc_arguments -Cllvm-args=-unroll-threshold=300 -Cllvm-args=-unroll-full-max-count=24)
endif()

if(CERTSHIFT_CARGO_PROFILE STREQUAL "firmware")
  # SHA-2 with its rounds in a loop is a tenth of the size.
  list(APPEND every_crates_flags "--cfg=sha2_backend=\"soft\"" "--cfg=sha2_backend_soft=\"compact\"")
  if(NOT CERTSHIFT_RUST_TARGET OR CERTSHIFT_RUST_TARGET MATCHES "^x86_64")
    # LLVM shares repeated code by default only on ARM and RISC-V. Leave -machine-outliner-reruns
    # alone: on ARM its code loses return addresses.
    list(APPEND rustc_arguments -Cllvm-args=-enable-machine-outliner=always)
  endif()
  if(CERTSHIFT_STD AND NOT WIN32)
    list(APPEND every_crates_flags -Cforce-unwind-tables=no)
  endif()
elseif(NOT CERTSHIFT_CARGO_PROFILE STREQUAL "dev")
  # With a frame pointer, a function's entry in the unwinding tables is a third shorter.
  list(APPEND rustc_arguments -Cforce-frame-pointers=yes)
endif()

# Packed relocations need glibc 2.36, and so a C library that says that it reads them.
if(CERTSHIFT_STD AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT CMAKE_CROSSCOMPILING AND NOT CERTSHIFT_RUST_TARGET)
  include(CheckCSourceCompiles)
  set(CMAKE_REQUIRED_LINK_OPTIONS -Wl,--fatal-warnings,-z,pack-relative-relocs)
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles("#include <features.h>
    int main(void) { return sizeof(char[__GLIBC_PREREQ(2, 36) ? 1 : -1]); }" CERTSHIFT_PACKS_RELOCATIONS)
  unset(CMAKE_REQUIRED_LINK_OPTIONS)
  if(CERTSHIFT_PACKS_RELOCATIONS)
    list(APPEND rustc_arguments -Clink-arg=-Wl,-z,pack-relative-relocs)
  endif()
endif()
