find_package(PNG 1.6 REQUIRED)
find_program(SCORIA_GLSLANG NAMES glslangValidator glslang REQUIRED)

# The client kit: what the gallery, the benchmark and the tests need from Vulkan.
file(GLOB kit_sources CONFIGURE_DEPENDS kit/*.cpp)
add_library(scoria_kit STATIC ${kit_sources})
scoria_expose_folder(scoria_kit examples)
target_link_libraries(scoria_kit PUBLIC Vulkan::Headers Vulkan::Loader PRIVATE PNG::PNG)

# scoria_embed_shaders(<target> <folder> [<glslang option>...])
# Compiles the GLSL in <folder> and in kit/shaders, and links it into <target> for kit::embedded_shader.
function(scoria_embed_shaders target folder)
  set(stage_vert VERTEX_BIT)
  set(stage_tesc TESSELLATION_CONTROL_BIT)
  set(stage_tese TESSELLATION_EVALUATION_BIT)
  set(stage_geom GEOMETRY_BIT)
  set(stage_task TASK_BIT_EXT)
  set(stage_mesh MESH_BIT_EXT)
  set(stage_frag FRAGMENT_BIT)
  set(stage_comp COMPUTE_BIT)
  set(stage_rgen RAYGEN_BIT_KHR)
  set(stage_rint INTERSECTION_BIT_KHR)
  set(stage_rahit ANY_HIT_BIT_KHR)
  set(stage_rchit CLOSEST_HIT_BIT_KHR)
  set(stage_rmiss MISS_BIT_KHR)
  set(kit ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/kit)
  set(out ${CMAKE_CURRENT_BINARY_DIR}/${target}_shaders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/* ${kit}/shaders/*)
  list(FILTER sources EXCLUDE REGEX "\\.glsl$")
  foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    string(REGEX REPLACE ".*\\." "" stage ${name})
    string(MAKE_C_IDENTIFIER ${name} array)
    add_custom_command(
      OUTPUT ${out}/${name}.inc
      COMMAND ${SCORIA_GLSLANG} --quiet -V --target-env vulkan1.2 ${ARGN} -I${kit}/shaders --depfile ${out}/${name}.d
              -x -o ${out}/${name}.inc ${source}
      DEPENDS ${source}
      DEPFILE ${out}/${name}.d
      VERBATIM)
    list(APPEND outputs ${out}/${name}.inc)
    string(APPEND arrays "constexpr uint32_t ${array}[] = {\n#include \"${name}.inc\"\n};\n")
    string(APPEND rows "    {\"${name}\", VK_SHADER_STAGE_${stage_${stage}}, ${array}},\n")
  endforeach()
  configure_file(${kit}/embedded.cpp.in ${out}/embedded.cpp @ONLY)
  target_sources(${target} PRIVATE ${out}/embedded.cpp)
  add_custom_target(${target}-shaders DEPENDS ${outputs})
  add_dependencies(${target} ${target}-shaders)
  add_dependencies(scoria_generated ${target}-shaders)
endfunction()

file(GLOB gallery_sources CONFIGURE_DEPENDS gallery/*.cpp)
add_executable(scoria-gallery ${gallery_sources})
target_link_libraries(scoria-gallery PRIVATE scoria_kit)
scoria_embed_shaders(scoria-gallery gallery/shaders)
scoria_make_portable(scoria-gallery)
file(RELATIVE_PATH loader_folder /${CMAKE_INSTALL_BINDIR} /${SCORIA_LOADER_FOLDER})
set_target_properties(scoria-gallery PROPERTIES INSTALL_RPATH $ORIGIN/${loader_folder})
install(TARGETS scoria-gallery RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})

file(GLOB mistakes_sources CONFIGURE_DEPENDS mistakes/*.cpp)
add_executable(scoria-mistakes ${mistakes_sources})
target_link_libraries(scoria-mistakes PRIVATE scoria_kit)
scoria_embed_shaders(scoria-mistakes mistakes/shaders -g)
# Those who use the zip file have no build to find it in.
if(WIN32)
  install(TARGETS scoria-mistakes RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
