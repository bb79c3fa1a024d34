# The programs that tests/guest/ runs: applications with the driver as their guest.

add_library(guest_scene STATIC scene.cpp)
target_include_directories(guest_scene PUBLIC $<TARGET_PROPERTY:scoria_test_support,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(guest_scene PUBLIC scoria_kit Threads::Threads)
scoria_embed_shaders(guest_scene shaders)
cmake_language(DEFER DIRECTORY ../.. CALL target_link_libraries guest_tests PRIVATE guest_scene)

# Those of tests/windows/: a program like any that is not ours, and a DLL that it loads.
if(WIN32)
  add_executable(guest-host main.cpp windows/lifetime.cpp)
  add_library(guest-plugin SHARED windows/plugin.cpp)
  add_executable(guest-echo windows/echo.cpp)
  set_target_properties(guest-host PROPERTIES SCORIA_PLAIN TRUE)
  set_target_properties(guest-plugin PROPERTIES PREFIX "" RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/emulated)
  target_link_libraries(guest-host PRIVATE guest_scene)
  target_link_libraries(guest-plugin PRIVATE guest_scene)
endif()

# Those tests are about the driver as it is shipped, and Valgrind, QEMU and Python cannot load one with a sanitizer, or
# one for another machine.
if(SCORIA_SANITIZE OR CMAKE_CROSSCOMPILING)
  cmake_language(DEFER DIRECTORY ../.. CALL set_tests_properties guest_python_tests packaging_python_tests
                 PROPERTIES DISABLED TRUE)
  return()
endif()
cmake_language(DEFER DIRECTORY ../.. CALL set_tests_properties guest_python_tests PROPERTIES
               SKIP_REGULAR_EXPRESSION "OK .skipped=")

find_package(TBB 2021.6 REQUIRED CONFIG)
add_executable(guest-host census.cpp harm.cpp lifetime.cpp main.cpp mistakes.cpp opengl.cpp own_llvm.cpp own_tbb.cpp
                          process_state.cpp restrictions.cpp surfaces.cpp)
target_link_libraries(guest-host PRIVATE guest_scene TBB::tbb xcb ${CMAKE_DL_LIBS})
add_dependencies(guest-host vulkan_scoria)

add_executable(guest-host-faults census.cpp faults.cpp main.cpp)
target_link_libraries(guest-host-faults PRIVATE guest_scene)
set_target_properties(guest-host-faults PROPERTIES ENABLE_EXPORTS ON)
add_dependencies(guest-host-faults vulkan_scoria)

# A host that is built with a sanitizer, while the driver is not.
function(scoria_add_sanitized_host name sanitizer)
  add_executable(${name} scene.cpp ${ARGN})
  target_compile_options(${name} PRIVATE -fsanitize=${sanitizer})
  target_link_options(${name} PRIVATE -fsanitize=${sanitizer})
  target_link_libraries(${name} PRIVATE guest_scene ${CMAKE_DL_LIBS})
  set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  add_dependencies(${name} vulkan_scoria)
endfunction()

scoria_add_sanitized_host(guest-host-asan address census.cpp lifetime.cpp main.cpp mistakes.cpp)
scoria_add_sanitized_host(guest-host-tsan thread census.cpp lifetime.cpp main.cpp mistakes.cpp)
scoria_add_sanitized_host(guest-threads-tsan thread ../../guest/threads_test.cpp)
target_link_libraries(guest-threads-tsan PRIVATE scoria_test_support GTest::gtest_main)
