# Rooms are the driver's layers. Each is a static library that can include only itself and the rooms below it.

# From the bottom up.
set(SCORIA_ROOMS core shader_jit ray_tracing rasterizer pipeline mesh capture icd)

# scoria_expose_folder(<target> <folder>)
# Lets <target> and its users include "<folder>/file.h". The include root holds a link to that one top-level folder,
# because the root of the checkout would expose every room.
function(scoria_expose_folder target folder)
  set(root ${PROJECT_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/${folder} SYMBOLIC)
  target_include_directories(${target} PUBLIC ${root})
endfunction()

# scoria_add_room(<room>)
# Makes the target scoria_<room> from every source file under the room's folder.
function(scoria_add_room room)
  scoria_find_sources(sources ${PROJECT_SOURCE_DIR}/${room})
  if(NOT sources)
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/empty.cpp)
    file(CONFIGURE OUTPUT ${sources} CONTENT "")
  endif()
  add_library(scoria_${room} STATIC ${sources})
  scoria_expose_folder(scoria_${room} ${room})
  target_include_directories(scoria_${room} PUBLIC ${PROJECT_BINARY_DIR}/generated/${room})

  list(FIND SCORIA_ROOMS ${room} level)
  if(level GREATER 0)
    math(EXPR level "${level} - 1")
    list(GET SCORIA_ROOMS ${level} below)
    target_link_libraries(scoria_${room} PUBLIC scoria_${below})
  endif()
endfunction()

add_custom_target(scoria_generated COMMENT "Every generated source file is up to date")

# scoria_generate(<room> SCRIPT <file.py> OUTPUTS <name>... [ARGS <argument>...] [DEPENDS <file>...])
# Runs `python3 <file.py> <vk.xml> <output folder> <argument>...` at build time. The outputs are included as
# "<room>/<name>", and those that end in .cpp are compiled into the room. Python files beside the script count as
# its dependencies.
function(scoria_generate room)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" SCRIPT "OUTPUTS;ARGS;DEPENDS")
  cmake_path(ABSOLUTE_PATH arg_SCRIPT)
  cmake_path(GET arg_SCRIPT PARENT_PATH script_folder)
  file(GLOB modules CONFIGURE_DEPENDS ${script_folder}/*.py)
  set(folder ${PROJECT_BINARY_DIR}/generated/${room}/${room})
  list(GET arg_OUTPUTS 0 first_output)
  list(TRANSFORM arg_OUTPUTS PREPEND ${folder}/)
  add_custom_command(
    OUTPUT ${arg_OUTPUTS}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
    COMMAND Python3::Interpreter -B ${arg_SCRIPT} ${SCORIA_VK_XML} ${folder} ${arg_ARGS}
    DEPENDS ${arg_SCRIPT} ${modules} ${SCORIA_VK_XML} ${arg_DEPENDS}
    VERBATIM)
  string(MAKE_C_IDENTIFIER generate_${room}_${first_output} step)
  add_custom_target(${step} DEPENDS ${arg_OUTPUTS})
  add_dependencies(scoria_${room} ${step})
  add_dependencies(scoria_generated ${step})
  target_sources(scoria_${room} PRIVATE ${arg_OUTPUTS})
endfunction()

# scoria_check_floors(<target>)
# Fails the build of <target> if a source file breaks the rules of floors.toml.
function(scoria_check_floors target)
  set(folders ${SCORIA_ROOMS} tools)
  list(TRANSFORM folders PREPEND ${PROJECT_SOURCE_DIR}/)
  list(TRANSFORM folders APPEND /*.cpp OUTPUT_VARIABLE source_patterns)
  list(TRANSFORM folders APPEND /*.h OUTPUT_VARIABLE header_patterns)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${source_patterns} ${header_patterns})
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check_floors.py)
  set(stamp ${PROJECT_BINARY_DIR}/floors.checked)
  add_custom_command(
    OUTPUT ${stamp}
    COMMAND Python3::Interpreter -B ${script} ${PROJECT_SOURCE_DIR}
    COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
    DEPENDS ${files} ${script} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/floors.toml
    COMMENT "Checking the floors"
    VERBATIM)
  add_custom_target(scoria_floors DEPENDS ${stamp})
  add_dependencies(${target} scoria_floors)
endfunction()
