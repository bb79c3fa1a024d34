# What lets the shipped files run on older systems: their own C++ runtime, glibc 2.28, and a Vulkan 1.4 loader.

include(GNUInstallDirs)

if(SCORIA_SELF_CONTAINED AND NOT SCORIA_SANITIZE)
  set(SCORIA_OWN_RUNTIME ON)
  execute_process(COMMAND getconf GNU_LIBC_VERSION OUTPUT_VARIABLE glibc ERROR_QUIET)
  # Libraries that were compiled for a later one call functions that packaging/old_glibc does not supply.
  if(glibc MATCHES "^glibc 2\\.3[56]")
    set(SCORIA_OLD_GLIBC ${PROJECT_BINARY_DIR}/old_glibc)
  endif()
endif()

if(SCORIA_OLD_GLIBC)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/packaging/old_glibc/*.cpp)
  set(compiler ${CMAKE_C_COMPILER})
  if(CMAKE_CROSSCOMPILING)
    string(APPEND compiler " --target=${CMAKE_C_COMPILER_TARGET} --sysroot=${CMAKE_SYSROOT} -fuse-ld=lld -Qunused-arguments")
  endif()
  set(script ${PROJECT_SOURCE_DIR}/packaging/old_glibc/make_libraries.py)
  add_custom_command(OUTPUT ${SCORIA_OLD_GLIBC}/libc.so DEPENDS ${script} ${sources}
                     COMMAND Python3::Interpreter -B ${script} ${compiler} ${SCORIA_OLD_GLIBC} VERBATIM)
  add_custom_target(scoria_old_glibc DEPENDS ${SCORIA_OLD_GLIBC}/libc.so)
  # For the warnings and the linter.
  add_library(scoria_old_glibc_sources OBJECT ${sources})
endif()

# scoria_make_portable(<target>)
function(scoria_make_portable target)
  if(SCORIA_OWN_RUNTIME)
    target_link_options(${target} PRIVATE -static-libstdc++ -static-libgcc)
  endif()
  if(SCORIA_OLD_GLIBC)
    add_dependencies(${target} scoria_old_glibc)
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${SCORIA_OLD_GLIBC}/libc.so)
    target_link_options(${target} PRIVATE -L${SCORIA_OLD_GLIBC}
                        $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:LINKER:--wrap=__libc_start_main>)
  endif()
endfunction()

# The loader has a folder of its own, so that no program gets it unasked.
set(SCORIA_LOADER_FOLDER ${CMAKE_INSTALL_LIBDIR}/scoria)
set(SCORIA_LOADER ${CMAKE_INSTALL_FULL_LIBDIR}/scoria/libvulkan.so.1)
set(SCORIA_BUILT_LOADER_FROM_COMMAND ../loader/libvulkan.so.1)
if(SCORIA_SELF_CONTAINED AND TARGET Vulkan::Loader)
  get_target_property(loader Vulkan::Loader LOCATION)
  file(REAL_PATH ${loader} loader)
  install(FILES ${loader} DESTINATION ${SCORIA_LOADER_FOLDER} RENAME libvulkan.so.1)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/loader)
  file(CREATE_LINK ${loader} ${PROJECT_BINARY_DIR}/loader/libvulkan.so.1 SYMBOLIC)
endif()
