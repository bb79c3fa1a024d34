# How the driver's library is linked, and where it lies.

set(SCORIA_BUILT_DRIVER_FOLDER ./emulated)
set(SCORIA_DRIVER_FOLDER ${CMAKE_INSTALL_BINDIR})

set_target_properties(vulkan_scoria PROPERTIES PREFIX "" RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/emulated)
target_sources(vulkan_scoria PRIVATE ${CMAKE_CURRENT_LIST_DIR}/exports.def)
# See icd/loader/windows/static_lifetime.cpp.
target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=atexit LINKER:--wrap=__cxa_atexit)
