# A toolchain file for 32-bit ARM Linux, whose tests run under qemu-user. Copy it for another target.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-linux-gnueabihf-gcc)
set(CERTSHIFT_RUST_TARGET armv7-unknown-linux-gnueabihf CACHE STRING "")

# Multiarch puts the target's C library at its usual place; otherwise it is beside the compiler.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-arm)
if(NOT EXISTS /lib/ld-linux-armhf.so.3)
  list(APPEND CMAKE_CROSSCOMPILING_EMULATOR -L /usr/arm-linux-gnueabihf)
endif()
