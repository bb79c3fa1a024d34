# The libraries that `scripts/setup --windows` has built: scoria_llvm, and the headers of Highway and xxHash.

if(NOT EXISTS ${SCORIA_WINDOWS_PREFIX}/llvm/lib/libLLVM.a)
  message(FATAL_ERROR "The libraries for Windows are missing: run scripts/setup --windows")
endif()
set(SCORIA_HEADER_FOLDERS ${SCORIA_WINDOWS_PREFIX}/include)
set(ZLIB_LIBRARY /usr/x86_64-w64-mingw32/lib/libz.a)
list(PREPEND CMAKE_PREFIX_PATH ${SCORIA_WINDOWS_PREFIX})

add_library(scoria_llvm INTERFACE)
target_include_directories(scoria_llvm SYSTEM INTERFACE ${SCORIA_WINDOWS_PREFIX}/llvm/include)
target_link_libraries(scoria_llvm INTERFACE ${SCORIA_WINDOWS_PREFIX}/llvm/lib/libLLVM.a ntdll ole32 uuid ws2_32)
