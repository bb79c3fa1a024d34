# Finds the libraries that Scoria uses. The folder that scripts/setup fills is searched after the user's own prefixes.

if("$ENV{XDG_CACHE_HOME}" STREQUAL "")
  list(APPEND CMAKE_PREFIX_PATH "$ENV{HOME}/.cache/scoria/deps")
else()
  list(APPEND CMAKE_PREFIX_PATH "$ENV{XDG_CACHE_HOME}/scoria/deps")
endif()

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(hwy 1.0 REQUIRED CONFIG)
find_package(nlohmann_json 3.11 REQUIRED CONFIG)
find_package(SPIRV-Headers REQUIRED CONFIG)
pkg_check_modules(xxhash REQUIRED libxxhash>=0.8)

find_package(VulkanHeaders 1.4.363 REQUIRED CONFIG)
get_target_property(vulkan_include_dir Vulkan::Headers INTERFACE_INCLUDE_DIRECTORIES)
find_file(SCORIA_VK_XML vk.xml HINTS ${vulkan_include_dir}/../share/vulkan/registry NO_DEFAULT_PATH REQUIRED)

# What an earlier configuration found may be of the other kind.
unset(ZLIB_LIBRARY_RELEASE CACHE)
unset(PNG_LIBRARY_RELEASE CACHE)
if(SCORIA_SELF_CONTAINED)
  set(ZLIB_USE_STATIC_LIBS ON)
  find_library(PNG_LIBRARY_RELEASE libpng.a REQUIRED)
endif()

# LLVM's version file accepts only an exact minor version.
find_package(LLVM 22.1 REQUIRED CONFIG HINTS /usr/lib/llvm-22)
llvm_map_components_to_libnames(llvm_libraries Passes ${SCORIA_LLVM_TARGET}CodeGen ${SCORIA_LLVM_TARGET}AsmParser
                                ${SCORIA_LLVM_TARGET}Desc ${SCORIA_LLVM_TARGET}Info)
get_target_property(support_libraries LLVMSupport INTERFACE_LINK_LIBRARIES)
# Nothing of ours reaches the solver, and its path does not follow a system root.
list(FILTER support_libraries EXCLUDE REGEX libz3)
if(SCORIA_SELF_CONTAINED AND TARGET zstd::libzstd_static)
  list(TRANSFORM support_libraries REPLACE libzstd_shared libzstd_static)
endif()
set_target_properties(LLVMSupport PROPERTIES INTERFACE_LINK_LIBRARIES "${support_libraries}")
# Debian leaves DWARF 5 in this one archive, and Valgrind 3.19 gives up on a process that holds it.
get_target_property(llvm_configurations LLVMAnalysis IMPORTED_CONFIGURATIONS)
foreach(configuration IN LISTS llvm_configurations)
  get_target_property(archive LLVMAnalysis IMPORTED_LOCATION_${configuration})
  set(stripped ${PROJECT_BINARY_DIR}/libLLVMAnalysis-${configuration}.a)
  execute_process(COMMAND ${CMAKE_OBJCOPY} --strip-debug ${archive} ${stripped}.new COMMAND_ERROR_IS_FATAL ANY)
  file(COPY_FILE ${stripped}.new ${stripped} ONLY_IF_DIFFERENT)
  file(REMOVE ${stripped}.new)
  set_target_properties(LLVMAnalysis PROPERTIES IMPORTED_LOCATION_${configuration} ${stripped})
endforeach()
add_library(scoria_llvm INTERFACE)
target_include_directories(scoria_llvm SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS})
target_link_libraries(scoria_llvm INTERFACE ${llvm_libraries})

if(SCORIA_BUILD_PROGRAMS)
  find_package(VulkanLoader 1.4 REQUIRED CONFIG)
elseif(SCORIA_SELF_CONTAINED)
  find_package(VulkanLoader 1.4 QUIET CONFIG)
endif()

find_library(SCORIA_SPIRV_TOOLS_LIBRARY libSPIRV-Tools.a SPIRV-Tools PATH_SUFFIXES spirv-tools/lib NAMES_PER_DIR REQUIRED)
cmake_path(GET SCORIA_SPIRV_TOOLS_LIBRARY PARENT_PATH folder)
find_path(SCORIA_SPIRV_TOOLS_INCLUDE_DIR spirv-tools/libspirv.hpp HINTS ${folder}/../include REQUIRED)
find_file(SCORIA_NOTICE_SPIRV-Tools LICENSE PATHS ${folder}/.. NO_DEFAULT_PATH)
add_library(scoria_spirv_tools INTERFACE)
target_include_directories(scoria_spirv_tools SYSTEM INTERFACE ${SCORIA_SPIRV_TOOLS_INCLUDE_DIR})
target_link_libraries(scoria_spirv_tools INTERFACE ${SCORIA_SPIRV_TOOLS_LIBRARY})
