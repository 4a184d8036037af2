# Finds OpenBLAS, preferring its OpenMP build, and defines the target OpenBLASOpenMP::OpenBLAS.
# Debian installs each build in a folder of its own; naming that folder keeps the system's
# alternatives from swapping in another one.
find_library(OpenBLASOpenMP_LIBRARY NAMES openblaso openblas PATH_SUFFIXES openblas-openmp)
find_path(OpenBLASOpenMP_INCLUDE_DIR openblas_config.h PATH_SUFFIXES openblas-openmp openblas)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(OpenBLASOpenMP
  REQUIRED_VARS OpenBLASOpenMP_LIBRARY OpenBLASOpenMP_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "On Debian, install libopenblas-openmp-dev.")

if(OpenBLASOpenMP_FOUND AND NOT TARGET OpenBLASOpenMP::OpenBLAS)
  add_library(OpenBLASOpenMP::OpenBLAS UNKNOWN IMPORTED)
  set_target_properties(OpenBLASOpenMP::OpenBLAS PROPERTIES
    IMPORTED_LOCATION "${OpenBLASOpenMP_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${OpenBLASOpenMP_INCLUDE_DIR}")
endif()
