# Builds everything with the sanitizers that SCORIA_SANITIZE names. The asan and tsan presets set it.

set(SCORIA_SANITIZE "" CACHE STRING "The value of -fsanitize=, such as address,undefined or thread")
option(SCORIA_FUZZ "Measure coverage for libFuzzer, and build the fuzzers" OFF)
if(SCORIA_FUZZ AND NOT (SCORIA_SANITIZE MATCHES address AND CMAKE_CXX_COMPILER_ID MATCHES Clang))
  message(FATAL_ERROR "SCORIA_FUZZ needs Clang and SCORIA_SANITIZE=address: use the asan preset")
endif()
if(NOT SCORIA_SANITIZE)
  return()
endif()

set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG")
add_compile_options(-fsanitize=${SCORIA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
add_link_options(-fsanitize=${SCORIA_SANITIZE})
if(SCORIA_SANITIZE MATCHES undefined AND CMAKE_CXX_COMPILER_ID MATCHES Clang)
  # This check reads a signature from before the callee, and generated code has none.
  add_compile_options(-fno-sanitize=function)
endif()
if(SCORIA_SANITIZE MATCHES address)
  # An index past a vector's size but within its capacity is invisible to the sanitizer.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
endif()

# The runtime is in the program, so the driver's references to it stay open.
cmake_language(DEFER CALL target_link_options vulkan_scoria PRIVATE LINKER:-z,undefs)

if(SCORIA_FUZZ)
  foreach(target IN ITEMS scoria_shader_jit scoria_ray_tracing scoria_capture scoria_tools)
    cmake_language(EVAL CODE "cmake_language(DEFER CALL target_compile_options ${target} PRIVATE -fsanitize=fuzzer-no-link)")
  endforeach()
endif()
