# The language level, flags and compiler cache that every target shares.

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(SCORIA_SYSTEM linux)
  set(other_system windows)
elseif(MINGW)
  set(SCORIA_SYSTEM windows)
  set(other_system linux)
else()
  message(FATAL_ERROR "Scoria is built for Linux, or for Windows with cmake/windows.cmake")
endif()

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  set(other_architecture aarch64)
  set(SCORIA_LLVM_TARGET X86)
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  set(other_architecture x86)
  set(SCORIA_LLVM_TARGET AArch64)
  # As on x86-64.
  add_compile_options(-fsigned-char)
else()
  message(FATAL_ERROR "Scoria runs on x86-64 and ARM64, and not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()

# scoria_find_sources(<variable> <folder>)
# A folder that is named for a system or an architecture is built only for that one.
set(SCORIA_OTHER_FOLDERS "(^|/)(${other_system}|${other_architecture})/[^/]*$")
function(scoria_find_sources variable folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX ${SCORIA_OTHER_FOLDERS})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# -g1 keeps the line tables that profiles and backtraces need.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -g1 -DNDEBUG")
# Valgrind 3.19 gives up on a process that holds Clang's DWARF 5.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-fdebug-default-version=4>)

# A multiply-add that the compiler fuses on one instruction set only would change pixels.
add_compile_options(-ffp-contract=off -fno-math-errno -ffunction-sections -fdata-sections)
# Vulkan's structures are meant to be initialised in part.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${SCORIA_WERROR}>:-Werror>)
add_link_options(LINKER:--gc-sections $<$<PLATFORM_ID:Linux>:LINKER:--as-needed> LINKER:--build-id$<$<PLATFORM_ID:Linux>:=sha1>)

find_program(SCORIA_CCACHE ccache)
if(SCORIA_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Paths are hashed relative to the checkout, so that checkouts in different folders share their objects.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${SCORIA_CCACHE})
endif()
