# A toolchain file for the tests, with Debian's musl-gcc. A real musl toolchain, such as Alpine's or
# OpenWrt's, has an unwinder of its own and needs none of the second part.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER x86_64-linux-musl-gcc)
set(CERTSHIFT_RUST_TARGET x86_64-unknown-linux-musl CACHE STRING "")
set(CMAKE_CROSSCOMPILING_EMULATOR env)

# Debian's libgcc_s needs glibc, so LLVM's unwinder stands in. It wants glibc only to print why it aborts.
set(unwinder "${CMAKE_BINARY_DIR}/unwinder/libgcc_s.a")
if(NOT EXISTS "${unwinder}")
  file(MAKE_DIRECTORY "${CMAKE_BINARY_DIR}/unwinder")
  execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND
    objcopy --redefine-sym __fprintf_chk=abort /usr/lib/x86_64-linux-gnu/libunwind.a "${unwinder}")
endif()
set(CMAKE_C_STANDARD_LIBRARIES_INIT "${unwinder}")
set(CERTSHIFT_RUST_LINKER_FLAGS "'-L${CMAKE_BINARY_DIR}/unwinder'" CACHE STRING "")
