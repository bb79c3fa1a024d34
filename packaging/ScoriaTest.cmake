# scoria_add_test(NAME <name> [OPTIONS <option of `scoria run`>...] [WORKING_DIRECTORY <folder>]
#                 COMMAND <program or target> [<argument>...])
# Adds a CTest test whose program sees Scoria as its only Vulkan driver. All that follows COMMAND is the program's.
function(scoria_add_test)
  list(FIND ARGV COMMAND start)
  list(SUBLIST ARGV 0 ${start} settings)
  cmake_parse_arguments(arg "" "NAME;WORKING_DIRECTORY" OPTIONS ${settings})
  math(EXPR start "${start} + 1")
  if(NOT DEFINED arg_NAME OR DEFINED arg_UNPARSED_ARGUMENTS OR start EQUAL 0 OR NOT start LESS ARGC)
    message(FATAL_ERROR "usage: scoria_add_test(NAME <name> [OPTIONS <option>...] [WORKING_DIRECTORY <folder>] "
                        "COMMAND <program> [<argument>...])")
  endif()

  list(SUBLIST ARGV ${start} -1 arguments)
  list(POP_FRONT arguments program)
  if(TARGET "${program}")
    set(program "$<TARGET_FILE:${program}>")
  endif()
  if(NOT DEFINED arg_WORKING_DIRECTORY)
    set(arg_WORKING_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  endif()
  add_test(NAME "${arg_NAME}" WORKING_DIRECTORY "${arg_WORKING_DIRECTORY}"
           COMMAND Scoria::scoria run ${arg_OPTIONS} -- "${program}" ${arguments})
endfunction()
