# Drives cargo, and defines certshift::shared (also certshift::certshift) and certshift::static.

include("${CMAKE_CURRENT_LIST_DIR}/FindCargo.cmake")
set(usual_profile release)
if(NOT CERTSHIFT_STD)
  set(usual_profile firmware)
endif()
set(CERTSHIFT_CARGO_PROFILE ${usual_profile} CACHE STRING "Cargo profile: release, small, dev or firmware")
set(CERTSHIFT_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(CERTSHIFT_RUST_TARGET "" CACHE STRING "Rust target triple, for a cross build")
set(CERTSHIFT_RUST_LINKER_FLAGS "" CACHE STRING "For linking the shared library in a cross build")
set(CERTSHIFT_RUSTC "" CACHE FILEPATH "A rustc other than cargo's own, such as one that has the target")
option(CERTSHIFT_REBUILD_STD "Compile Rust's standard library too, for size and without backtraces" OFF)

include("${CMAKE_CURRENT_LIST_DIR}/Platform.cmake")
set(certshift_shared_file "${PROJECT_BINARY_DIR}/${certshift_soname}")
set(certshift_link_file "${PROJECT_BINARY_DIR}/${certshift_link_name}")
set(certshift_static_file "${PROJECT_BINARY_DIR}/${certshift_archive_name}")

string(REPLACE ";" "," feature_list "${certshift_features}")
set(cargo_arguments --locked --lib
    --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml" --target-dir "${CERTSHIFT_CARGO_TARGET_DIR}"
    --profile ${CERTSHIFT_CARGO_PROFILE} --no-default-features "--features=${feature_list}")
set(rustc_arguments ${certshift_left_out})
set(every_crates_flags "")
include("${CMAKE_CURRENT_LIST_DIR}/Size.cmake")
# Cargo cannot reach the job server of CMake's make, and would warn of that.
set(cargo_environment --unset=MAKEFLAGS --unset=MFLAGS)
set(cargo "${CERTSHIFT_CARGO}")
if(CERTSHIFT_STD)
  list(APPEND cargo_arguments --crate-type cdylib,staticlib)
  list(APPEND rustc_arguments ${certshift_soname_flags})
  if(CERTSHIFT_RUST_TARGET MATCHES "-musl")
    # Some musl targets link the C library statically, and then make no shared library.
    list(APPEND every_crates_flags -Ctarget-feature=-crt-static)
  endif()
else()
  set(certshift_shared_file "")
  set(certshift_link_file "")
  set(certshift_static_flags -Wl,--gc-sections)
  list(APPEND cargo_arguments --crate-type staticlib)
  list(APPEND every_crates_flags --cfg=bare_metal)
endif()
if(CERTSHIFT_REBUILD_STD AND CERTSHIFT_RUSTC)
  message(FATAL_ERROR "CERTSHIFT_REBUILD_STD looks for a Rust with the library's source, so leave out CERTSHIFT_RUSTC")
elseif(CERTSHIFT_REBUILD_STD AND NOT CERTSHIFT_RUST_TARGET AND NOT CMAKE_CROSSCOMPILING)
  # Cargo builds the standard library only for a target that is named.
  execute_process(COMMAND_ERROR_IS_FATAL ANY OUTPUT_VARIABLE about COMMAND "${cargo}" --version --verbose)
  string(REGEX REPLACE ".*host: ([^\n]+).*" "\\1" CERTSHIFT_RUST_TARGET "${about}")
endif()
if(CERTSHIFT_RUST_TARGET AND NOT CERTSHIFT_RUSTC)
  include("${CMAKE_CURRENT_LIST_DIR}/FindRustTarget.cmake")
  if(certshift_toolchain)
    set(cargo "${certshift_toolchain}/cargo")
    list(APPEND cargo_environment "RUSTC=${certshift_toolchain}/rustc")
  endif()
  if(certshift_from_source)
    include("${CMAKE_CURRENT_LIST_DIR}/RustFromSource.cmake")
  endif()
endif()
if(every_crates_flags)
  list(JOIN every_crates_flags " " joined)
  list(APPEND cargo_environment "RUSTFLAGS=$ENV{RUSTFLAGS} ${joined}")
endif()
if(CERTSHIFT_RUSTC)
  list(APPEND cargo_environment "RUSTC=${CERTSHIFT_RUSTC}")
endif()
if(CERTSHIFT_RUST_TARGET)
  list(APPEND cargo_arguments --target ${CERTSHIFT_RUST_TARGET})
  if(MSVC)
    list(APPEND rustc_arguments "-Clinker=${CMAKE_LINKER}")
  else()
    list(APPEND rustc_arguments "-Clinker=${CMAKE_C_COMPILER}")
  endif()
  separate_arguments(linker_flags NATIVE_COMMAND "${CERTSHIFT_RUST_LINKER_FLAGS}")
  list(TRANSFORM linker_flags PREPEND -Clink-arg=)
  list(APPEND rustc_arguments ${linker_flags})
  list(APPEND cargo_environment "TARGET_CC=${CMAKE_C_COMPILER}" "TARGET_AR=${CMAKE_AR}")
  if(CMAKE_SYSROOT)
    list(APPEND rustc_arguments "-Clink-arg=--sysroot=${CMAKE_SYSROOT}")
  endif()
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "A cross build needs CERTSHIFT_RUST_TARGET, such as armv7-unknown-linux-gnueabihf")
endif()
if(EXISTS "${PROJECT_SOURCE_DIR}/vendor" AND EXISTS "${PROJECT_SOURCE_DIR}/.cargo/config.toml")
  # The source tarball has the crates. Cargo alone would not see that from a build folder elsewhere.
  list(APPEND cargo_arguments --config "${PROJECT_SOURCE_DIR}/.cargo/config.toml")
endif()
string(REGEX REPLACE "^dev$" debug profile_folder ${CERTSHIFT_CARGO_PROFILE})

# Cargo knows best what is stale, so it always runs; the files change only when its output does.
add_custom_target(certshift-cargo ALL
  COMMAND ${CMAKE_COMMAND} -E env ${cargo_environment}
          ${cargo} rustc ${cargo_arguments} -- ${rustc_arguments}
  COMMAND ${CMAKE_COMMAND}
          "-DFROM=${CERTSHIFT_CARGO_TARGET_DIR}/${CERTSHIFT_RUST_TARGET}/${profile_folder}"
          "-DCARGO_SHARED=${certshift_cargo_shared}" "-DSHARED=${certshift_shared_file}"
          "-DLINK=${certshift_link_file}" "-DSTATIC=${certshift_static_file}"
          "-DFOR_WINDOWS=${WIN32}" "-DFOR_APPLE=${APPLE}" "-DRUST_TARGET=${CERTSHIFT_RUST_TARGET}"
          "-DPROCESSOR=${CMAKE_SYSTEM_PROCESSOR}" "-DCOMPILER=${CMAKE_C_COMPILER}" "-DNM=${CMAKE_NM}"
          "-DHEADER=${PROJECT_SOURCE_DIR}/include/certshift.h"
          "-DLINKER=${CMAKE_LINKER}" "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}"
          -P "${CMAKE_CURRENT_LIST_DIR}/CollectLibraries.cmake"
  BYPRODUCTS ${certshift_shared_file} ${certshift_link_file} "${certshift_static_file}"
  USES_TERMINAL VERBATIM)

add_library(certshift::static STATIC IMPORTED GLOBAL)
set_target_properties(certshift::static PROPERTIES
  IMPORTED_LOCATION "${certshift_static_file}" INTERFACE_LINK_LIBRARIES "${certshift_static_flags}")
set(libraries certshift::static)
if(CERTSHIFT_STD)
  add_library(certshift::shared SHARED IMPORTED GLOBAL)
  set_target_properties(certshift::shared PROPERTIES IMPORTED_LOCATION "${certshift_shared_file}")
  if(WIN32)
    set_target_properties(certshift::shared PROPERTIES IMPORTED_IMPLIB "${certshift_link_file}")
  elseif(APPLE)
    set_target_properties(certshift::shared PROPERTIES IMPORTED_SONAME @rpath/${certshift_soname})
  else()
    set_target_properties(certshift::shared PROPERTIES IMPORTED_SONAME ${certshift_soname})
  endif()
  list(PREPEND libraries certshift::shared)
endif()
foreach(library ${libraries})
  target_include_directories(${library} INTERFACE "${PROJECT_SOURCE_DIR}/include")
  add_dependencies(${library} certshift-cargo)
endforeach()
list(GET libraries 0 usual_library)
add_library(certshift::certshift ALIAS ${usual_library})
