find_package(PNG 1.6 REQUIRED)
find_program(SCORIA_GLSLANG NAMES glslangValidator glslang REQUIRED)

# The client kit: what the gallery, the benchmark and the tests need from Vulkan.
file(GLOB kit_sources CONFIGURE_DEPENDS kit/*.cpp)
add_library(scoria_kit STATIC ${kit_sources})
scoria_expose_folder(scoria_kit examples)
target_link_libraries(scoria_kit PUBLIC Vulkan::Headers Vulkan::Loader PRIVATE PNG::PNG)
