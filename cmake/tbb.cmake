# oneTBB, as the target scoria_tbb. From its source it becomes a private copy inside the driver, which the packages need.

find_path(SCORIA_TBB_SOURCE src/tbb/arena.cpp PATH_SUFFIXES src/onetbb DOC "The source tree of oneTBB")
if(NOT SCORIA_TBB_SOURCE)
  if(SCORIA_SELF_CONTAINED)
    message(FATAL_ERROR "The source of oneTBB is missing: run scripts/setup, set SCORIA_TBB_SOURCE, "
                        "or turn SCORIA_SELF_CONTAINED off to use the system's library")
  endif()
  find_package(TBB 2021.8 REQUIRED CONFIG)
  add_library(scoria_tbb INTERFACE)
  target_link_libraries(scoria_tbb INTERFACE TBB::tbb)
  return()
endif()

file(GLOB sources ${SCORIA_TBB_SOURCE}/src/tbb/*.cpp)
add_library(scoria_tbb STATIC ${sources})
target_include_directories(scoria_tbb SYSTEM PUBLIC ${SCORIA_TBB_SOURCE}/include)
# It opens no other library, such as its own allocator, and has none of the fibers that sanitizers cannot follow.
target_compile_definitions(scoria_tbb PRIVATE __TBB_BUILD __TBB_DYNAMIC_LOAD_ENABLED=0 __TBB_SOURCE_DIRECTLY_INCLUDED=1
                                              __TBB_WEAK_SYMBOLS_PRESENT=0 __TBB_RESUMABLE_TASKS_USE_THREADS=1)
target_compile_options(scoria_tbb PRIVATE -w -fwrapv -fno-delete-null-pointer-checks
                                          $<$<CXX_COMPILER_ID:GNU>:-flifetime-dse=1>)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_compile_options(scoria_tbb PRIVATE -mrtm -mwaitpkg)
endif()
if(SCORIA_SANITIZE MATCHES undefined)
  target_compile_options(scoria_tbb PRIVATE -fno-sanitize=undefined)
endif()
target_link_libraries(scoria_tbb PUBLIC Threads::Threads ${CMAKE_DL_LIBS})
set(SCORIA_NOTICE_oneTBB ${SCORIA_TBB_SOURCE}/LICENSE.txt)
