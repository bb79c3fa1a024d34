# What lets the shipped files run on any Windows from 10, version 1903, on. The toolchain links all else statically.

include(GNUInstallDirs)
include(${CMAKE_CURRENT_LIST_DIR}/flags.cmake)
add_compile_definitions(${SCORIA_WINDOWS_DEFINITIONS})
# CMake takes this linker for one that can push its state.
set(CMAKE_CXX_LINK_LIBRARY_USING_WHOLE_ARCHIVE LINKER:--whole-archive <LINK_ITEM> LINKER:--no-whole-archive)
set(CMAKE_CXX_LINK_LIBRARY_USING_WHOLE_ARCHIVE_SUPPORTED TRUE)

set(CMAKE_CROSSCOMPILING_EMULATOR ${PROJECT_BINARY_DIR}/wine.sh)
configure_file(${CMAKE_CURRENT_LIST_DIR}/wine.sh.in ${CMAKE_CROSSCOMPILING_EMULATOR} @ONLY)

# Every program and library gets these, and before MinGW's own.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/packaging/windows/mingw_*.cpp)
add_library(scoria_mingw STATIC ${sources})
target_compile_options(scoria_mingw PRIVATE -fno-builtin)
target_link_libraries(scoria_mingw PUBLIC kernel32 synchronization)
link_libraries(scoria_mingw)

target_sources(scoria_tbb PRIVATE ${PROJECT_SOURCE_DIR}/packaging/windows/tbb_thread_end.cpp)
target_include_directories(scoria_tbb PRIVATE ${SCORIA_TBB_SOURCE}/src)
# Without its header of exports, it has none.
target_compile_definitions(scoria_tbb PRIVATE ${SCORIA_WINDOWS_TBB_DEFINITIONS} __TBB_detail__export_H TBB_EXPORT=)
target_link_options(scoria_tbb INTERFACE LINKER:--undefined=scoria_tbb_thread_end)

# A program takes its arguments, variables and paths as UTF-8, and has the stack that it has on Linux, unless it has
# the property SCORIA_PLAIN.
enable_language(RC)
add_library(scoria_program_manifest OBJECT ${PROJECT_SOURCE_DIR}/packaging/windows/program.rc)
set_source_files_properties(${PROJECT_SOURCE_DIR}/packaging/windows/program.rc PROPERTIES
                            OBJECT_DEPENDS ${PROJECT_SOURCE_DIR}/packaging/windows/program.manifest)
target_include_directories(scoria_program_manifest PRIVATE ${PROJECT_SOURCE_DIR}/packaging/windows)
set(is_program $<AND:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>,$<NOT:$<BOOL:$<TARGET_PROPERTY:SCORIA_PLAIN>>>>)
add_library(scoria_program INTERFACE)
target_sources(scoria_program INTERFACE $<${is_program}:$<TARGET_OBJECTS:scoria_program_manifest>>)
target_link_options(scoria_program INTERFACE $<${is_program}:LINKER:--stack,8388608>)
link_libraries(scoria_program)

function(scoria_make_portable target)
endfunction()

# Windows looks for a library beside the program first.
set(SCORIA_LOADER_FOLDER ${CMAKE_INSTALL_BINDIR})
set(SCORIA_LOADER ${CMAKE_INSTALL_FULL_BINDIR}/vulkan-1.dll)
set(SCORIA_BUILT_LOADER_FROM_COMMAND vulkan-1.dll)
install(FILES ${SCORIA_WINDOWS_PREFIX}/bin/vulkan-1.dll DESTINATION ${SCORIA_LOADER_FOLDER})
configure_file(${SCORIA_WINDOWS_PREFIX}/bin/vulkan-1.dll ${PROJECT_BINARY_DIR}/emulated/vulkan-1.dll COPYONLY)
