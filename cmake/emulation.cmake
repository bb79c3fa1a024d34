# In a build for another machine, bin/ holds a script for each program that runs it in the emulator. So the tests, and
# the programs that they start, need nothing from the kernel.

function(scoria_wrap_programs folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL EXECUTABLE)
      set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/emulated)
      file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/bin/${target}
           CONTENT "#!/bin/sh\nexec '${emulator}' '$<TARGET_FILE:${target}>' \"$@\"\n"
           FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
    endif()
  endforeach()
  get_directory_property(folders DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(inner IN LISTS folders)
    scoria_wrap_programs(${inner})
  endforeach()
endfunction()

if(CMAKE_CROSSCOMPILING_EMULATOR)
  scoria_wrap_programs(${PROJECT_SOURCE_DIR})
endif()

# Under Wine every process is elevated, so the loader finds only a driver that is registered in the build's prefix.
# Wine's own loader goes, as a machine without a GPU has none.
if(WIN32 AND SCORIA_BUILD_TESTS)
  add_custom_command(OUTPUT wine/system.reg COMMAND scoria register
                     COMMAND ${CMAKE_COMMAND} -E rm -f wine/drive_c/windows/system32/vulkan-1.dll VERBATIM)
  add_custom_target(scoria_registration ALL DEPENDS wine/system.reg)
endif()
