scoria_add_room(icd)
target_link_libraries(scoria_icd PRIVATE nlohmann_json::nlohmann_json)

# The generator looks through the sources for the entry points that they define.
scoria_find_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
scoria_generate(icd SCRIPT generate/generate.py
  OUTPUTS generated/entry_points.h generated/structure_types.h generated/entry_table.inc generated/capabilities.inc
  ARGS ${SCORIA_SYSTEM} DEPENDS capabilities.toml ${sources})
set_source_files_properties(device/capabilities.cpp PROPERTIES COMPILE_DEFINITIONS
  "SCORIA_VERSION_MAJOR=${PROJECT_VERSION_MAJOR};SCORIA_VERSION_MINOR=${PROJECT_VERSION_MINOR};SCORIA_VERSION_PATCH=${PROJECT_VERSION_PATCH}")

if(WIN32)
  target_link_libraries(scoria_icd PRIVATE gdi32)
else()
  # Only the headers: these libraries are opened at run time, so the driver loads on machines without them.
  pkg_check_modules(window_systems REQUIRED xcb xcb-randr xcb-shm x11-xcb wayland-client>=1.20)
  target_include_directories(scoria_icd SYSTEM PRIVATE ${window_systems_INCLUDE_DIRS})
endif()
