scoria_add_room(core)
scoria_generate(core SCRIPT format/generate_format_table.py OUTPUTS format_table.inc planar_format_table.inc)
target_link_libraries(scoria_core PUBLIC Vulkan::Headers Threads::Threads ${CMAKE_DL_LIBS} PRIVATE scoria_tbb)

# Highway and xxHash are used as headers only, so the driver does not need their shared libraries.
target_include_directories(scoria_core SYSTEM PUBLIC $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>
                                                     ${xxhash_INCLUDE_DIRS})

# For the test that keeps docs/settings.md in step with the table.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/docs ${PROJECT_BINARY_DIR}/docs SYMBOLIC)
