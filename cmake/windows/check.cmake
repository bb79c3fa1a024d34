# In a build for Linux, compiles the files that are for Windows alone, so that they do not rot and the linter knows them.
# Nothing is linked, so MinGW's headers are all that it needs.

file(GLOB runtime /usr/lib/gcc/x86_64-w64-mingw32/*-posix)
if(NOT runtime OR NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang OR CMAKE_CROSSCOMPILING OR SCORIA_SANITIZE OR NOT SCORIA_TBB_SOURCE)
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/flags.cmake)
set(sources)
foreach(folder IN ITEMS ${SCORIA_ROOMS} tools bench packaging tests)
  file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER found INCLUDE REGEX "/windows/[^/]*$")
  list(APPEND sources ${found})
endforeach()

add_library(scoria_windows_files OBJECT ${sources})
add_dependencies(scoria_windows_files scoria_generated)
set_target_properties(scoria_windows_files PROPERTIES POSITION_INDEPENDENT_CODE OFF)
foreach(target IN ITEMS scoria_icd scoria_tools scoria_bench scoria_test_support)
  target_include_directories(scoria_windows_files PRIVATE $<TARGET_PROPERTY:${target},INTERFACE_INCLUDE_DIRECTORIES>)
  target_include_directories(scoria_windows_files SYSTEM PRIVATE $<TARGET_PROPERTY:${target},INTERFACE_SYSTEM_INCLUDE_DIRECTORIES>)
endforeach()
target_link_libraries(scoria_windows_files PRIVATE Vulkan::Headers)
target_compile_definitions(scoria_windows_files PRIVATE ${SCORIA_WINDOWS_DEFINITIONS})
# The libraries that are only headers come from the system's folder, after all of MinGW's.
target_compile_options(scoria_windows_files PRIVATE --target=x86_64-w64-mingw32 -O0 -nostdinc++ -idirafter/usr/include
                       -isystem${runtime}/include/c++ -isystem${runtime}/include/c++/x86_64-w64-mingw32)
set_source_files_properties(packaging/windows/tbb_thread_end.cpp PROPERTIES
  COMPILE_OPTIONS "-isystem${SCORIA_TBB_SOURCE}/src;-isystem${SCORIA_TBB_SOURCE}/include"
  COMPILE_DEFINITIONS "__TBB_BUILD;${SCORIA_WINDOWS_TBB_DEFINITIONS}")
