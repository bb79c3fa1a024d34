# The driver's shared library, its manifests and their installation.

# The entry points are in the icd room, which is linked whole; CMake wants a source file all the same.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
add_library(vulkan_scoria SHARED ${PROJECT_BINARY_DIR}/empty.cpp)
target_link_libraries(vulkan_scoria PRIVATE $<LINK_LIBRARY:WHOLE_ARCHIVE,scoria_icd>)
include(${CMAKE_CURRENT_LIST_DIR}/${SCORIA_SYSTEM}/driver.cmake)
scoria_make_portable(vulkan_scoria)
scoria_check_floors(vulkan_scoria)

# The loader resolves a relative library path from the manifest's folder, so both trees can be moved.
function(scoria_write_manifest manifest library_folder)
  set(library_path ${library_folder}/${CMAKE_SHARED_LIBRARY_PREFIX}vulkan_scoria${CMAKE_SHARED_LIBRARY_SUFFIX})
  if(WIN32)
    string(REPLACE / [[\\]] library_path ${library_folder}/vulkan_scoria.dll)
  endif()
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/scoria_icd.json.in ${manifest} @ONLY)
endfunction()

set(SCORIA_MANIFEST ${PROJECT_BINARY_DIR}/scoria_icd.json)
scoria_write_manifest(${SCORIA_MANIFEST} ${SCORIA_BUILT_DRIVER_FOLDER})

cmake_path(ABSOLUTE_PATH SCORIA_DRIVER_FOLDER BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_driver_folder)
file(RELATIVE_PATH installed_library_folder ${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d ${full_driver_folder})
scoria_write_manifest(${PROJECT_BINARY_DIR}/install/scoria_icd.json ${installed_library_folder})
install(TARGETS vulkan_scoria LIBRARY DESTINATION ${SCORIA_DRIVER_FOLDER} RUNTIME DESTINATION ${SCORIA_DRIVER_FOLDER})
install(FILES ${PROJECT_BINARY_DIR}/install/scoria_icd.json DESTINATION ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d)

add_custom_target(feature_page
  COMMAND Python3::Interpreter -B icd/generate/feature_page.py ${SCORIA_VK_XML} $<TARGET_FILE:vulkan_scoria> docs/features.md
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMENT "Writing docs/features.md" VERBATIM)
