# Defines SuiteSparseParts::cholmod and SuiteSparseParts::umfpack. SuiteSparse 5 ships no package.
find_path(SuiteSparseParts_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse)
find_library(SuiteSparseParts_cholmod_LIBRARY cholmod)
find_library(SuiteSparseParts_umfpack_LIBRARY umfpack)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SuiteSparseParts
  REQUIRED_VARS SuiteSparseParts_cholmod_LIBRARY SuiteSparseParts_umfpack_LIBRARY
                SuiteSparseParts_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "On Debian, install libsuitesparse-dev.")

foreach(part cholmod umfpack)
  if(SuiteSparseParts_FOUND AND NOT TARGET SuiteSparseParts::${part})
    add_library(SuiteSparseParts::${part} UNKNOWN IMPORTED)
    set_target_properties(SuiteSparseParts::${part} PROPERTIES
      IMPORTED_LOCATION "${SuiteSparseParts_${part}_LIBRARY}"
      INTERFACE_INCLUDE_DIRECTORIES "${SuiteSparseParts_INCLUDE_DIR}")
  endif()
endforeach()
