file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS
  support/*.cpp linalg/*.cpp sets/*.cpp operators/*.cpp methods/*.cpp models/*.cpp io/*.cpp)
add_library(svip STATIC ${library_sources})
add_library(svip::svip ALIAS svip)
svip_configure(svip)
set_target_properties(svip PROPERTIES
  ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" POSITION_INDEPENDENT_CODE ON)
target_compile_features(svip PUBLIC cxx_std_20)
target_include_directories(svip PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_definitions(svip PRIVATE SVIP_VERSION="${PROJECT_VERSION}")
# OpenBLAS comes first, so that Armadillo resolves to it too. OpenMP is public because it changes
# Armadillo's inline code.
target_link_libraries(svip
  PUBLIC OpenBLASOpenMP::OpenBLAS svip::armadillo OpenMP::OpenMP_CXX
  PRIVATE SuiteSparseParts::amd ZLIB::ZLIB pugixml::pugixml WorkbookParts::minizip
    WorkbookParts::xlsxwriter ${CMAKE_DL_LIBS})
if(NOT SVIP_GPL)
  target_compile_definitions(svip PUBLIC ARMA_DONT_USE_WRAPPER)
endif()
# Its LAPACK prototypes must not meet Armadillo's.
set_source_files_properties(linalg/blas.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# These are linked only on request.
set_source_files_properties(linalg/before_main.cpp linalg/before_loading.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_options(svip INTERFACE
  "$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:LINKER:-u,svip_before_main>")

if(SVIP_BUILD_COMMAND)
  find_package(CLI11 REQUIRED)
  file(GLOB command_sources CONFIGURE_DEPENDS cli/*.cpp)
  list(FILTER command_sources EXCLUDE REGEX "/main.cpp$")
  add_library(svip_cli STATIC ${command_sources})
  svip_configure(svip_cli)
  target_link_libraries(svip_cli PUBLIC svip::svip PRIVATE CLI11::CLI11)
  # The Python extension links it, from this tree or from another one.
  add_library(svip::cli ALIAS svip_cli)
  if(SVIP_BUILD_PYTHON OR NOT SVIP_GPL)
    set_target_properties(svip_cli PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME cli)
  endif()
  if(SVIP_GPL)
    file(REMOVE "${PROJECT_BINARY_DIR}/svipBuilt.cmake")
  else()
    export(TARGETS svip svip_cli NAMESPACE svip:: FILE "${PROJECT_BINARY_DIR}/svipBuilt.cmake")
  endif()

  function(svip_add_command target name)
    add_executable(${target} ${ARGN})
    svip_configure(${target})
    target_link_libraries(${target} PRIVATE svip_cli)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name}
      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" INSTALL_RPATH_USE_LINK_PATH ON)
    svip_check_licences(${target})
  endfunction()
  svip_add_command(svip_command svip cli/main.cpp)

  if(SVIP_BUILD_MPI)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
    find_library(SVIP_SCALAPACK NAMES scalapack-openmpi scalapack)
  endif()
  if(MPI_CXX_FOUND AND SVIP_SCALAPACK)
    file(GLOB mpi_sources CONFIGURE_DEPENDS mpi/*.cpp)
    svip_add_command(svip_mpi svip-mpi ${mpi_sources})
    # After svip's libraries, so that ScaLAPACK resolves to our OpenBLAS too.
    target_link_libraries(svip_mpi PRIVATE svip::svip OpenBLASOpenMP::OpenBLAS "${SVIP_SCALAPACK}" MPI::MPI_CXX)
  endif()
endif()
