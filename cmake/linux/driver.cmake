# How the driver's library is linked, and where it lies.

set(SCORIA_BUILT_DRIVER_FOLDER .)
set(SCORIA_DRIVER_FOLDER ${CMAKE_INSTALL_LIBDIR})

set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
# nodelete: the loader closes the library with the last instance, and the code cache is to outlive that.
target_link_options(vulkan_scoria PRIVATE LINKER:--version-script=${exports} LINKER:-z,defs LINKER:-z,nodelete)
# See icd/base/linux/allocation_retry.cpp.
foreach(function IN ITEMS malloc calloc realloc memalign _Znwm _Znam _ZnwmSt11align_val_t _ZnamSt11align_val_t
                          _ZnwmRKSt9nothrow_t _ZnwmSt11align_val_tRKSt9nothrow_t)
  target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=${function})
endforeach()
# See core/os/linux/thread_exit.cpp.
target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=__gxx_personality_v0)
# See icd/loader/linux/static_lifetime.cpp.
target_link_options(vulkan_scoria PRIVATE LINKER:--wrap=__cxa_atexit)
set_target_properties(vulkan_scoria PROPERTIES LINK_DEPENDS ${exports})
