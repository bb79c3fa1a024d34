scoria_add_room(capture)
scoria_generate(capture SCRIPT generate_enum_names.py OUTPUTS enum_names.inc)

find_package(ZLIB 1.2.11 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED CONFIG)
target_link_libraries(scoria_capture PRIVATE ZLIB::ZLIB SPIRV-Headers::SPIRV-Headers nlohmann_json::nlohmann_json)
set_source_files_properties(session.cpp PROPERTIES COMPILE_DEFINITIONS SCORIA_VERSION="${PROJECT_VERSION}")
