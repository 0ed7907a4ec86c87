# A toolchain file for static Linux programs without Rust's standard library. Set CERTSHIFT_RUST_TARGET
# to a triple whose C compiler has Debian's name.
set(CMAKE_SYSTEM_NAME Linux)
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CERTSHIFT_RUST_TARGET)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR "${CERTSHIFT_RUST_TARGET}")
string(REPLACE "-unknown" "" compiler_prefix "${CERTSHIFT_RUST_TARGET}")
set(CMAKE_C_COMPILER ${compiler_prefix}-gcc)
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${CMAKE_SYSTEM_PROCESSOR})
set(CERTSHIFT_STD OFF CACHE BOOL "")
