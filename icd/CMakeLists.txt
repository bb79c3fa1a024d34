scoria_add_room(icd)

# Only the headers: the X libraries are opened at run time, so the driver loads on machines without them.
pkg_check_modules(x11 REQUIRED xcb xcb-shm x11-xcb)
target_include_directories(scoria_icd SYSTEM PRIVATE ${x11_INCLUDE_DIRS})
