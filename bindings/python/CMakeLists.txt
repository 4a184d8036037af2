# The extension module _svip, which holds the library and the command. In a build tree it lands in
# python/, beside a link to the package, so that PYTHONPATH=BUILD/python imports both.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

# nanobind's own sources cannot be batched.
set(CMAKE_UNITY_BUILD OFF)
file(GLOB binding_sources CONFIGURE_DEPENDS src/*.cpp)
set(command_main "${PROJECT_SOURCE_DIR}/lib/cli/main.cpp")
nanobind_add_module(_svip NB_SUPPRESS_WARNINGS PROTECT_STACK ${binding_sources} "${command_main}")
set_source_files_properties("${command_main}" PROPERTIES
  COMPILE_DEFINITIONS main=svip_command_main SKIP_UNITY_BUILD_INCLUSION ON
  INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/lib")
set_target_properties(_svip PROPERTIES
  UNITY_BUILD ON LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/python")
svip_warn(_svip)
target_link_libraries(_svip PRIVATE svip::cli svip::svip)

# OpenBLAS goes inside the module, with its symbols hidden. A shared one would be replaced by any
# library of the same name that was loaded first, and its routines by any that are global.
get_filename_component(openblas_dir "${OpenBLASOpenMP_LIBRARY}" DIRECTORY)
get_filename_component(openblas_name "${OpenBLASOpenMP_LIBRARY}" NAME_WE)
set(openblas_archive "${openblas_dir}/${openblas_name}.a")
find_library(SVIP_FORTRAN_RUNTIME NAMES libgfortran.so.5)
if(EXISTS "${openblas_archive}" AND SVIP_FORTRAN_RUNTIME)
  target_link_libraries(_svip PRIVATE "${openblas_archive}" "${SVIP_FORTRAN_RUNTIME}")
  target_link_options(_svip PRIVATE LINKER:-u,svip_before_loading)
endif()
target_link_options(_svip PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
svip_check_licences(_svip)

file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/python")
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/svip" "${PROJECT_BINARY_DIR}/python/svip" SYMBOLIC)

if(SKBUILD)
  set_target_properties(_svip PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS _svip LIBRARY DESTINATION .)
  # The notices of what a repaired wheel holds.
  foreach(package libarmadillo-dev libopenblas-openmp-dev libsuitesparse-dev libfmt-dev
      nlohmann-json3-dev libcli11-dev libpugixml-dev libminizip-dev libxlsxwriter-dev libssl3 libgomp1)
    file(REAL_PATH "/usr/share/doc/${package}/copyright" notice)
    install(FILES "${notice}" DESTINATION svip/notices RENAME "${package}.txt" OPTIONAL)
  endforeach()
endif()
