find_program(SCORIA_SPIRV_AS spirv-as REQUIRED)
# scripts/setup provides these where the system's are too old for some SPIR-V extensions.
find_program(SCORIA_RECENT_GLSLANG NAMES recent-glslang glslangValidator REQUIRED)
find_program(SCORIA_RECENT_SPIRV_AS NAMES recent-spirv-as spirv-as REQUIRED)
configure_file(paths.cpp.in paths.cpp @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cpp ${SCORIA_SYSTEM}/*.cpp)
add_library(scoria_test_support STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/paths.cpp)
scoria_expose_folder(scoria_test_support tests)
target_link_libraries(scoria_test_support PUBLIC scoria_kit GTest::gtest)

# The gallery test runs that program.
cmake_language(DEFER DIRECTORY .. CALL add_dependencies examples_tests scoria-gallery)

# The tests of the scoria command capture this program.
add_executable(capture-subject subject/main.cpp)
target_link_libraries(capture-subject PRIVATE scoria_test_support)
add_dependencies(capture-subject vulkan_scoria)
cmake_language(DEFER DIRECTORY .. CALL add_dependencies tools_unit_tests vulkan_scoria)

add_subdirectory(host)
