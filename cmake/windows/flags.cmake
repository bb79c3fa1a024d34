# How code for Windows is compiled, also where a build for Linux only checks it.

set(SCORIA_WINDOWS_DEFINITIONS _WIN32_WINNT=0x0A00 NTDDI_VERSION=0x0A000007 WIN32_LEAN_AND_MEAN NOMINMAX=1)
# oneTBB includes MinGW's <intrin.h>. That would bring two of Clang's headers: one clashes with it, and one is deprecated.
set(SCORIA_WINDOWS_TBB_DEFINITIONS __CPUID_H _MM3DNOW_H_INCLUDED)
