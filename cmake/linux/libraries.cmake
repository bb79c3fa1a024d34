# The libraries that come from the system's packages: scoria_llvm, and the headers of Highway and xxHash.

find_package(PkgConfig REQUIRED)
find_package(hwy 1.0 REQUIRED CONFIG)
pkg_check_modules(xxhash REQUIRED libxxhash>=0.8)
set(SCORIA_HEADER_FOLDERS $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES> ${xxhash_INCLUDE_DIRS})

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
