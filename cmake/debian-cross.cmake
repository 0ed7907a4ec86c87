# A toolchain file for Linux with glibc, whose tests run under qemu-user. Set CERTSHIFT_RUST_TARGET to a
# triple whose C compiler has Debian's name, such as aarch64-unknown-linux-gnu or mips-unknown-linux-gnu.
set(CMAKE_SYSTEM_NAME Linux)
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CERTSHIFT_RUST_TARGET)
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR "${CERTSHIFT_RUST_TARGET}")
string(REPLACE "-unknown" "" compiler_prefix "${CERTSHIFT_RUST_TARGET}")
set(CMAKE_C_COMPILER ${compiler_prefix}-gcc)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${CMAKE_SYSTEM_PROCESSOR} -L /usr/${compiler_prefix})
