# Install rules, the CMake package, the pkg-config file and the Debian package.
include(CMakePackageConfigHelpers)
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/svip")

install(TARGETS svip EXPORT svipTargets)
if(SVIP_BUILD_COMMAND)
  install(TARGETS svip_command)
endif()
# Only on request, so that the package does not depend on MPI.
if(TARGET svip_mpi)
  install(TARGETS svip_mpi COMPONENT mpi EXCLUDE_FROM_ALL)
endif()
install(DIRECTORY include/svip TYPE INCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs data TYPE DOC)

install(EXPORT svipTargets NAMESPACE svip:: DESTINATION "${package_dir}")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/svipConfigVersion.cmake"
  COMPATIBILITY AnyNewerVersion)
configure_file(cmake/svipConfig.cmake.in svipConfig.cmake @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/svipConfig.cmake" "${PROJECT_BINARY_DIR}/svipConfigVersion.cmake"
  cmake/Dependencies.cmake cmake/FindOpenBLASOpenMP.cmake cmake/FindSuiteSparseParts.cmake
  cmake/FindWorkbookParts.cmake
  DESTINATION "${package_dir}")

get_filename_component(openblas_dir "${OpenBLASOpenMP_LIBRARY}" DIRECTORY)
file(RELATIVE_PATH pkgconfig_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
if(SVIP_GPL)
  set(armadillo_libs " -larmadillo")
else()
  set(armadillo_cflags " -DARMA_DONT_USE_WRAPPER")
endif()
configure_file(cmake/svip.pc.in svip.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/svip.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The svip maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
# The command's libraries are found by dpkg-shlibdeps; the headers and libsvip.a need the rest.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libopenblas0-openmp, libopenblas-openmp-dev, libarmadillo-dev, libsuitesparse-dev, libfmt-dev, zlib1g-dev, \
libpugixml-dev, libminizip-dev, libxlsxwriter-dev")
include(CPack)
