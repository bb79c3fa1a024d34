find_package(CLI11 2.1 REQUIRED CONFIG)
find_package(nlohmann_json 3.11 REQUIRED CONFIG)

add_library(scoria_bench STATIC agreement.cpp ray_content.cpp)
scoria_expose_folder(scoria_bench bench)
target_link_libraries(scoria_bench PUBLIC scoria_kit)

file(GLOB scene_sources CONFIGURE_DEPENDS *_scenes.cpp)
add_executable(scoria-bench content.cpp main.cpp measure.cpp round_trips.cpp scene.cpp ${SCORIA_SYSTEM}/usage.cpp
                            ${scene_sources})
target_link_libraries(scoria-bench PRIVATE scoria_bench CLI11::CLI11 nlohmann_json::nlohmann_json)
scoria_embed_shaders(scoria-bench shaders)
# Nothing here is timed, and its two libraries are slow to optimise.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)

# The reference for the ray-tracing scenes.
find_package(embree 3 QUIET CONFIG)
if(embree_FOUND)
  add_executable(scoria-embree embree.cpp)
  target_link_libraries(scoria-embree PRIVATE scoria_bench embree Threads::Threads)
endif()
