cmake_minimum_required(VERSION 3.21)
project(svip VERSION 0.1.0 LANGUAGES CXX
  DESCRIPTION "Solver for monotone variational inequalities and nearest correlation matrices")

option(SVIP_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(SVIP_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SVIP_BUILD_COMMAND "Build the svip command" ${PROJECT_IS_TOP_LEVEL})
option(SVIP_BUILD_MPI "Build svip-mpi too, if MPI and ScaLAPACK are found" ON)
option(SVIP_BUILD_FUZZER "Build the libFuzzer target; see tests/fuzz/run.sh" OFF)
option(SVIP_INSTALL "Provide install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(SVIP_WARNINGS_AS_ERRORS "Fail on a compiler warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
# Most of a file's compile time is Armadillo's, so files are compiled in batches.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD_BATCH_SIZE)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
endif()

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
macro(svip_find)
  find_package(${ARGV} REQUIRED)
endmacro()
include(Dependencies)
find_package(nlohmann_json REQUIRED)

# Warnings, and access to the internal headers, for every target of this project.
function(svip_configure target)
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/lib")
  target_link_libraries(${target} PRIVATE fmt::fmt)
  # Header-only, and so no dependency of the installed library.
  target_include_directories(${target} SYSTEM PRIVATE
    $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
  # Without errno and traps, loops with sqrt, min and max vectorise. No result changes.
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math
    -Wall -Wextra -Wpedantic $<$<BOOL:${SVIP_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

add_subdirectory(lib)
if(SVIP_BUILD_TESTS AND SVIP_BUILD_COMMAND)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SVIP_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(SVIP_BUILD_FUZZER)
  add_executable(svip_fuzz tests/fuzz/entry.cpp tests/fuzz/parsers.cpp)
  svip_configure(svip_fuzz)
  target_include_directories(svip_fuzz PRIVATE "${PROJECT_SOURCE_DIR}")
  target_link_libraries(svip_fuzz PRIVATE svip::svip -fsanitize=fuzzer)
endif()
if(SVIP_INSTALL)
  include(Packaging)
endif()
