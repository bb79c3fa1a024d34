# What the fuzz targets exercise. fuzz_unit_tests links it in every build, and so does the fuzzer where there is one.
add_library(scoria_fuzz INTERFACE)
target_link_libraries(scoria_fuzz INTERFACE scoria_icd scoria_tools)

if(SCORIA_FUZZ)
  file(GLOB fuzzer_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
  list(FILTER fuzzer_sources EXCLUDE REGEX "_test\\.cpp$")
  add_executable(scoria-fuzz ${fuzzer_sources})
  target_compile_options(scoria-fuzz PRIVATE -O1)
  target_link_libraries(scoria-fuzz PRIVATE scoria_fuzz)
  target_include_directories(scoria-fuzz PRIVATE ${PROJECT_BINARY_DIR}/include/tests)
  target_link_options(scoria-fuzz PRIVATE -fsanitize=fuzzer)
  set_property(SOURCE ../icd/pipeline/pipeline_cache.cpp ../icd/pipeline/shader_binary.cpp TARGET_DIRECTORY scoria_icd
               APPEND PROPERTY COMPILE_OPTIONS -fsanitize=fuzzer-no-link)
endif()
