# Finds the libraries that Scoria uses. The folder that scripts/setup fills is searched after the user's own prefixes.

if("$ENV{XDG_CACHE_HOME}" STREQUAL "")
  list(APPEND CMAKE_PREFIX_PATH "$ENV{HOME}/.cache/scoria/deps")
else()
  list(APPEND CMAKE_PREFIX_PATH "$ENV{XDG_CACHE_HOME}/scoria/deps")
endif()

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
find_package(Threads REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED CONFIG)
find_package(SPIRV-Headers REQUIRED CONFIG)

find_package(VulkanHeaders 1.4.363 REQUIRED CONFIG)
get_target_property(vulkan_include_dir Vulkan::Headers INTERFACE_INCLUDE_DIRECTORIES)
find_file(SCORIA_VK_XML vk.xml HINTS ${vulkan_include_dir}/../share/vulkan/registry NO_DEFAULT_PATH REQUIRED)

include(${CMAKE_CURRENT_LIST_DIR}/${SCORIA_SYSTEM}/libraries.cmake)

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
