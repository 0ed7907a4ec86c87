/* Windows 10's bcryptprimitives.dll, from which Rust takes random numbers, for a Wine too old to have it. */
#include <windows.h>
/* It needs the types above. */
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T len) {
    return len <= MAXDWORD && RtlGenRandom(bytes, (ULONG)len);
}
