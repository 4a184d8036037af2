# Defines SuiteSparseParts::amd. SuiteSparse 5 ships no package.
find_path(SuiteSparseParts_INCLUDE_DIR amd.h PATH_SUFFIXES suitesparse)
find_library(SuiteSparseParts_amd_LIBRARY amd)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SuiteSparseParts
  REQUIRED_VARS SuiteSparseParts_amd_LIBRARY SuiteSparseParts_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "On Debian, install libsuitesparse-dev.")

if(SuiteSparseParts_FOUND AND NOT TARGET SuiteSparseParts::amd)
  add_library(SuiteSparseParts::amd UNKNOWN IMPORTED)
  set_target_properties(SuiteSparseParts::amd PROPERTIES
    IMPORTED_LOCATION "${SuiteSparseParts_amd_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${SuiteSparseParts_INCLUDE_DIR}")
endif()
