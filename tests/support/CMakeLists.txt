find_program(SCORIA_SPIRV_AS spirv-as REQUIRED)
configure_file(paths.cpp.in paths.cpp @ONLY)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(scoria_test_support STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/paths.cpp)
scoria_expose_folder(scoria_test_support tests)
target_link_libraries(scoria_test_support PUBLIC scoria_kit GTest::gtest)

# The gallery test runs that program.
cmake_language(DEFER DIRECTORY .. CALL add_dependencies examples_tests scoria-gallery)
