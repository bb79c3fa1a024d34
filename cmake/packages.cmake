# What an installation holds beside the programs, and the packages that CPack makes of it.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Scoria)
configure_package_config_file(${PROJECT_SOURCE_DIR}/packaging/ScoriaConfig.cmake.in ${PROJECT_BINARY_DIR}/install/ScoriaConfig.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_DATADIR NO_CHECK_REQUIRED_COMPONENTS_MACRO)
# A program written against one release works with every later one.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/install/ScoriaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/install/ScoriaConfig.cmake ${PROJECT_BINARY_DIR}/install/ScoriaConfigVersion.cmake
              packaging/ScoriaTest.cmake DESTINATION ${package_folder})

set(doc_folder ${CMAKE_INSTALL_DATADIR}/doc/scoria)
install(FILES LICENSE packaging/copyright DESTINATION ${doc_folder})

# The libraries whose code is inside ours, each with the Debian package that holds its licence.
set(embedded_libraries
    LLVM=llvm-22-dev zlib=zlib1g-dev libpng=libpng-dev Highway=libhwy-dev xxHash=libxxhash-dev
    CLI11=libcli11-dev nlohmann-json=nlohmann-json3-dev Vulkan-Headers=libvulkan-dev SPIRV-Headers=spirv-headers
    SPIRV-Tools=spirv-tools oneTBB=libtbb-dev Vulkan-Loader=libvulkan-dev)
if(WIN32)
  list(APPEND embedded_libraries MinGW-w64=mingw-w64-common GCC-runtime=gcc-mingw-w64-base)
else()
  list(APPEND embedded_libraries zstd=libzstd-dev Wayland=libwayland-dev GCC-runtime=libstdc++6)
endif()
set(missing_notices)
foreach(library IN LISTS embedded_libraries)
  string(REGEX MATCH "(.*)=(.*)" _ ${library})
  set(name ${CMAKE_MATCH_1})
  find_file(SCORIA_NOTICE_${name} share/doc/${CMAKE_MATCH_2}/copyright DOC "The licence of ${name}")
  mark_as_advanced(SCORIA_NOTICE_${name})
  if(SCORIA_NOTICE_${name})
    file(REAL_PATH ${SCORIA_NOTICE_${name}} notice)
    install(FILES ${notice} DESTINATION ${doc_folder}/notices RENAME ${name})
  else()
    list(APPEND missing_notices SCORIA_NOTICE_${name})
  endif()
endforeach()

if(NOT SCORIA_SELF_CONTAINED OR SCORIA_SANITIZE OR missing_notices)
  message(STATUS "No packages can be made: they need SCORIA_SELF_CONTAINED, no sanitizer, and every licence notice ${missing_notices}")
  return()
endif()

if(WIN32)
  set(CPACK_GENERATOR ZIP)
else()
  set(CPACK_GENERATOR DEB TGZ)
endif()
set(CPACK_PACKAGE_NAME scoria)
set(CPACK_PACKAGE_FILE_NAME scoria-${PROJECT_VERSION}-${SCORIA_SYSTEM}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_CONTACT "The Scoria project")
set(CPACK_PACKAGE_DESCRIPTION "Scoria is a Vulkan 1.4 driver for headless CI and for machines without a GPU.
The scoria command runs programs on it, checks their shaders and captures their frames.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libvulkan1)
if(CMAKE_CROSSCOMPILING)
  set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE arm64)
  string(PREPEND CPACK_DEBIAN_PACKAGE_DEPENDS "libc6 (>= 2.28), ")
else()
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
endif()
# The driver opens these when a program asks for a window.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libwayland-client0, libx11-xcb1, libxcb-randr0, libxcb-shm0, libxcb1")
# For `scoria run --opengl`.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libegl1, libgl1, libgl1-mesa-dri")
set(CPACK_DEBIAN_PACKAGE_PROVIDES vulkan-icd)
include(CPack)
