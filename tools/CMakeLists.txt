# The scoria command, with its manual page and completions.

find_package(CLI11 2.1 REQUIRED CONFIG)
find_package(nlohmann_json 3.11 REQUIRED CONFIG)
find_package(PNG 1.6 REQUIRED)

scoria_find_sources(sources ${CMAKE_CURRENT_SOURCE_DIR})
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(scoria_tools STATIC ${sources})
scoria_expose_folder(scoria_tools tools)
target_include_directories(scoria_tools PRIVATE ${PROJECT_BINARY_DIR}/generated/tools)
if(WIN32)
  target_link_libraries(scoria_tools PRIVATE gdi32)
else()
  # Only the headers of EGL and OpenGL: the doctor opens the library, if there is one.
  find_path(SCORIA_EGL_INCLUDE_DIR EGL/egl.h REQUIRED)
  target_include_directories(scoria_tools SYSTEM PRIVATE ${SCORIA_EGL_INCLUDE_DIR})
endif()
target_link_libraries(scoria_tools PUBLIC scoria_capture nlohmann_json::nlohmann_json PRIVATE CLI11::CLI11 PNG::PNG)
# Little of this is hot, and the libraries' headers are slow to optimise.
target_compile_options(scoria_tools PRIVATE $<$<CONFIG:Release>:-O1>)

file(GLOB page CONFIGURE_DEPENDS report/page/*)
scoria_generate(tools SCRIPT report/embed_page.py OUTPUTS page.inc DEPENDS ${page})
scoria_generate(tools SCRIPT device/list_members.py OUTPUTS members.inc)

file(RELATIVE_PATH manifest ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d/scoria_icd.json)
file(RELATIVE_PATH loader ${CMAKE_INSTALL_FULL_BINDIR} ${SCORIA_LOADER})
set_property(SOURCE device/installation.cpp
             PROPERTY COMPILE_DEFINITIONS SCORIA_MANIFEST_FROM_COMMAND="${manifest}" SCORIA_LOADER_FROM_COMMAND="${loader}"
                                          SCORIA_BUILT_LOADER_FROM_COMMAND="${SCORIA_BUILT_LOADER_FROM_COMMAND}")
set_property(SOURCE command/command_line.cpp command/manual.cpp
             PROPERTY COMPILE_DEFINITIONS SCORIA_VERSION="${PROJECT_VERSION}")

add_executable(scoria main.cpp)
target_link_libraries(scoria PRIVATE scoria_tools)
add_dependencies(scoria vulkan_scoria)
scoria_make_portable(scoria)
install(TARGETS scoria RUNTIME DESTINATION ${CMAKE_INSTALL_BINDIR})

# Windows has no place for the rest.
if(WIN32)
  return()
endif()

# scoria_install_output(<folder> <file> <argument>...) installs what the command prints.
function(scoria_install_output folder file)
  add_custom_command(TARGET scoria POST_BUILD COMMAND scoria ${ARGN} > ${CMAKE_CURRENT_BINARY_DIR}/${file} VERBATIM)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${file} DESTINATION ${folder})
endfunction()

scoria_install_output(${CMAKE_INSTALL_MANDIR}/man1 scoria.1 manual)
scoria_install_output(${CMAKE_INSTALL_DATADIR}/bash-completion/completions scoria completion bash)
scoria_install_output(${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions _scoria completion zsh)
scoria_install_output(${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d scoria.fish completion fish)
