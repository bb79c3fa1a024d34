# The driver's shared library, its manifests and their installation.

# The entry points are in the icd room, which is linked whole; CMake wants a source file all the same.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
add_library(vulkan_scoria SHARED ${PROJECT_BINARY_DIR}/empty.cpp)
target_link_libraries(vulkan_scoria PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,scoria_icd>)
set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
# nodelete: the loader closes the library with the last instance, and the code cache is to outlive that.
target_link_options(vulkan_scoria PRIVATE LINKER:--version-script=${exports} LINKER:-z,defs LINKER:-z,nodelete)
# See icd/base/allocation_retry.cpp.
foreach(function IN ITEMS malloc calloc realloc memalign _Znwm _Znam _ZnwmSt11align_val_t _ZnamSt11align_val_t
                          _ZnwmRKSt9nothrow_t _ZnwmSt11align_val_tRKSt9nothrow_t)
  target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=${function})
endforeach()
# See core/os/linux/thread_exit.cpp.
target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=__gxx_personality_v0)
# See icd/loader/static_lifetime.cpp.
target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=__cxa_atexit)
set_target_properties(vulkan_scoria PROPERTIES LINK_DEPENDS ${exports})
scoria_make_portable(vulkan_scoria)
scoria_check_floors(vulkan_scoria)

# The loader resolves a relative library path from the manifest's folder, so both trees can be moved.
function(scoria_write_manifest manifest library_folder)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/scoria_icd.json.in ${manifest} @ONLY)
endfunction()

set(SCORIA_MANIFEST ${PROJECT_BINARY_DIR}/scoria_icd.json)
scoria_write_manifest(${SCORIA_MANIFEST} .)

file(RELATIVE_PATH installed_library_folder ${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d ${CMAKE_INSTALL_FULL_LIBDIR})
scoria_write_manifest(${PROJECT_BINARY_DIR}/install/scoria_icd.json ${installed_library_folder})
install(TARGETS vulkan_scoria LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES ${PROJECT_BINARY_DIR}/install/scoria_icd.json DESTINATION ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d)

add_custom_target(feature_page
  COMMAND Python3::Interpreter -B icd/generate/feature_page.py ${SCORIA_VK_XML} $<TARGET_FILE:vulkan_scoria> docs/features.md
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMENT "Writing docs/features.md" VERBATIM)
