scoria_add_room(core)
scoria_generate(core SCRIPT format/generate_format_table.py OUTPUTS format_table.inc planar_format_table.inc)
target_link_libraries(scoria_core PUBLIC Vulkan::Headers Threads::Threads ${CMAKE_DL_LIBS} PRIVATE scoria_tbb)
if(WIN32)
  target_link_libraries(scoria_core PUBLIC ntdll)
  file(GLOB tasks tasks/*.cpp)
  set_source_files_properties(${tasks} PROPERTIES COMPILE_DEFINITIONS "${SCORIA_WINDOWS_TBB_DEFINITIONS}")
endif()

# Highway and xxHash are used as headers only, so the driver does not need their shared libraries.
target_include_directories(scoria_core SYSTEM PUBLIC ${SCORIA_HEADER_FOLDERS})
