// A replacement for bcryptprimitives.dll, which Wine 8 lacks. Rust's standard library gets its
// random numbers from that DLL.
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) {
    return RtlGenRandom(bytes, length);
}
