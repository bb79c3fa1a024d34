# The toolchain that builds for ARM64 on another machine, from what `scripts/setup --arm64` has unpacked.

if("$ENV{XDG_CACHE_HOME}" STREQUAL "")
  set(CMAKE_SYSROOT $ENV{HOME}/.cache/scoria/arm64)
else()
  set(CMAKE_SYSROOT $ENV{XDG_CACHE_HOME}/scoria/arm64)
endif()

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER clang-22)
set(CMAKE_CXX_COMPILER clang++-22)
foreach(language IN ITEMS C CXX ASM)
  set(CMAKE_${language}_COMPILER_TARGET aarch64-linux-gnu)
endforeach()
add_link_options(-fuse-ld=lld)
set(CMAKE_EXE_LINKER_FLAGS_INIT -fuse-ld=lld)
find_program(CMAKE_OBJCOPY llvm-objcopy-22 NO_CMAKE_FIND_ROOT_PATH)
find_program(CMAKE_STRIP llvm-strip-22 NO_CMAKE_FIND_ROOT_PATH)
# A Graviton 2. The default CPU has SVE, and with large pages qemu then faults on glibc's loads from the dynamic linker's heap.
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -cpu neoverse-n1 -L ${CMAKE_SYSROOT})

set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${CMAKE_SYSROOT})
set(ENV{PKG_CONFIG_LIBDIR} ${CMAKE_SYSROOT}/usr/lib/aarch64-linux-gnu/pkgconfig:${CMAKE_SYSROOT}/usr/share/pkgconfig)
