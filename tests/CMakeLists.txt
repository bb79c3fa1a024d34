# Each folder here gives up to two programs, and ctest runs each program as one test:
#   <room>_unit_tests   from *_unit_test.cpp, linked with the room's library
#   <folder>_tests      from the other *_test.cpp, which reach the driver through the Vulkan loader
# A source file with neither ending is compiled into both. One in linux/ or windows/ is for that system alone.

find_package(GTest 1.12 REQUIRED CONFIG)

# Test code runs once, so optimising it costs more time than it saves.
add_compile_options(-O0)

if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  set(lower_isas sse4 avx2)
else()
  set(lower_isas armv8)
endif()

add_subdirectory(support)
include(fuzz/fuzzer.cmake)

if(CMAKE_CROSSCOMPILING)
  set(test_seconds 9000)
else()
  set(test_seconds 900)
endif()
set(test_environment
    VK_ICD_FILENAMES=set:${SCORIA_MANIFEST} VK_DRIVER_FILES=unset: SCORIA_CACHE=set:off
    LD_LIBRARY_PATH=path_list_prepend:$<TARGET_FILE_DIR:Vulkan::Loader>)

function(scoria_add_test_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE scoria_test_support GTest::gmock GTest::gtest_main)
  if(WIN32 AND name STREQUAL icd_tests)
    add_test(NAME ${name} COMMAND ${CMAKE_CROSSCOMPILING_EMULATOR} --with-display $<TARGET_FILE:${name}> --gtest_brief=1)
    set_tests_properties(${name} PROPERTIES RUN_SERIAL TRUE)
  else()
    add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  endif()
  set_tests_properties(${name} PROPERTIES ENVIRONMENT_MODIFICATION "${test_environment}" TIMEOUT ${test_seconds})
endfunction()

file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM folders support CMakeLists.txt)
if(NOT WIN32)
  list(REMOVE_ITEM folders windows)
endif()
foreach(folder IN LISTS folders)
  scoria_find_sources(shared_sources ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  set(unit_sources ${shared_sources})
  set(loader_sources ${shared_sources})
  list(FILTER shared_sources EXCLUDE REGEX "_test\\.cpp$")
  list(FILTER unit_sources INCLUDE REGEX "_unit_test\\.cpp$")
  list(FILTER loader_sources INCLUDE REGEX "_test\\.cpp$")
  list(FILTER loader_sources EXCLUDE REGEX "_unit_test\\.cpp$")

  if(unit_sources)
    scoria_add_test_program(${folder}_unit_tests ${unit_sources} ${shared_sources})
    target_link_libraries(${folder}_unit_tests PRIVATE scoria_${folder})
  endif()
  if(loader_sources)
    scoria_add_test_program(${folder}_tests ${loader_sources} ${shared_sources})
    add_dependencies(${folder}_tests vulkan_scoria)
    # Tests are small, so their shaders are interpreted. Those of the draw path run once more as machine code.
    if(folder MATCHES "^(checks|decoding|mesh|pipeline|rasterizer|ray_tracing|same_bits|shader_jit)$")
      add_test(NAME ${folder}_tests_compiled COMMAND ${folder}_tests --gtest_brief=1)
      set_tests_properties(${folder}_tests_compiled PROPERTIES TIMEOUT ${test_seconds}
                           ENVIRONMENT_MODIFICATION "${test_environment};SCORIA_COMPILE=set:always")
    endif()
  endif()
endforeach()

foreach(threads IN ITEMS 1 16)
  add_test(NAME scheduling_tests_on_${threads} COMMAND scheduling_tests --gtest_brief=1)
  set_tests_properties(scheduling_tests_on_${threads} PROPERTIES TIMEOUT ${test_seconds}
                       ENVIRONMENT_MODIFICATION "${test_environment};SCORIA_THREADS=set:${threads}")
endforeach()

list(TRANSFORM lower_isas PREPEND ISA=set: OUTPUT_VARIABLE lower_levels)
foreach(setting IN LISTS lower_levels ITEMS THREADS=set:1 THREADS=set:7)
  string(REGEX REPLACE ".*:" "ray_tracing_tests_on_" name ${setting})
  add_test(NAME ${name} COMMAND ray_tracing_tests --gtest_brief=1 --gtest_filter=*SameOrderEverywhere)
  set_tests_properties(${name} PROPERTIES TIMEOUT ${test_seconds} ENVIRONMENT_MODIFICATION "${test_environment};SCORIA_${setting}")
endforeach()

if(TARGET shader_jit_unit_tests)
  target_link_libraries(shader_jit_unit_tests PRIVATE scoria_llvm scoria_spirv_tools)
endif()

target_link_libraries(checks_tests PRIVATE nlohmann_json::nlohmann_json)
add_dependencies(checks_tests scoria-gallery scoria-mistakes)

if(NOT WIN32)
  # The driver finds that program's open() and ioctl().
  set_target_properties(dma_buf_tests PROPERTIES ENABLE_EXPORTS ON)
  pkg_check_modules(xcb REQUIRED IMPORTED_TARGET xcb)
  target_link_libraries(icd_tests PRIVATE PkgConfig::xcb)
  pkg_check_modules(wayland REQUIRED IMPORTED_TARGET wayland-client wayland-server)
  target_link_libraries(icd_unit_tests PRIVATE PkgConfig::wayland)
endif()

# A folder's *_test.py files are one more test.
foreach(folder IN LISTS folders)
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/*_test.py)
  if(scripts)
    add_test(NAME ${folder}_python_tests
             COMMAND ${Python3_EXECUTABLE} -B -m unittest discover -s tests/${folder} -p *_test.py
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${folder}_python_tests PROPERTIES TIMEOUT ${test_seconds}
                         ENVIRONMENT_MODIFICATION "${test_environment};SCORIA_BUILD_FOLDER=set:${PROJECT_BINARY_DIR}")
  endif()
endforeach()

# They change which driver is registered.
if(WIN32)
  set_tests_properties(windows_python_tests PROPERTIES RUN_SERIAL TRUE)
endif()
