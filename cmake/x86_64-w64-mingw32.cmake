# A toolchain file for 64-bit Windows with MinGW, whose tests run under Wine.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER x86_64-w64-mingw32-gcc)
set(CERTSHIFT_RUST_TARGET x86_64-pc-windows-gnu CACHE STRING "")
# So that no program needs a DLL of MinGW's.
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)

# The tests change the certificate stores, so they have a Windows of their own. Wine reads file names by the locale.
set(CMAKE_CROSSCOMPILING_EMULATOR env "WINEPREFIX=${CMAKE_BINARY_DIR}/wine" "WINEPATH=${CMAKE_BINARY_DIR}"
    WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml= LC_ALL=C.UTF-8 wine)
