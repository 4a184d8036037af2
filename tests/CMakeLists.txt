find_package(Boost REQUIRED COMPONENTS unit_test_framework)

set(SVIP_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
  "Folder with data/ and reference/; without it, its tests skip, or fail in CI")

file(GLOB test_sources CONFIGURE_DEPENDS
  main.cpp support/*.cpp linalg/*.cpp sets/*.cpp operators/*.cpp methods/*.cpp models/*.cpp
  io/*.cpp cli/*.cpp machines/*.cpp released/*_test.cpp)
add_executable(svip_tests ${test_sources} fuzz/parsers.cpp)
svip_configure(svip_tests)
target_include_directories(svip_tests PRIVATE "${PROJECT_SOURCE_DIR}")
target_link_libraries(svip_tests PRIVATE svip::svip Boost::unit_test_framework ZLIB::ZLIB)
target_compile_definitions(svip_tests PRIVATE BOOST_TEST_DYN_LINK
  SVIP_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SVIP_SHARED_DIR="${SVIP_SHARED_DIR}"
  SVIP_COMMAND="$<TARGET_FILE:svip_command>")
# The time goes into the library, so optimising the tests themselves only slows the build.
target_compile_options(svip_tests PRIVATE -O0)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_dependencies(svip_tests svip_command)

# One test for each suite; a suite is named after its file.
foreach(source IN LISTS test_sources)
  if(source MATCHES "([a-z_]+)_test.cpp$")
    set(suite ${CMAKE_MATCH_1})
    add_test(NAME ${suite}
      COMMAND svip_tests --run_test=${suite}_suite --log_level=message)
    set_tests_properties(${suite} PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive)
    if(suite MATCHES "^shared_")
      set_tests_properties(${suite} PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: the shared folder")
    endif()
    if(suite MATCHES "^shared_(reference|programs|cases)")
      set_tests_properties(${suite} PROPERTIES LABELS large COST 100)
    endif()
  endif()
endforeach()

# Threads that sleep between its many short steps would make it four times as slow.
set_tests_properties(shared_reference PROPERTIES RUN_SERIAL ON ENVIRONMENT OMP_WAIT_POLICY=active)

# Waiting processes spin, so they need the cores to themselves.
set_tests_properties(mpi PROPERTIES RUN_SERIAL ON LABELS large)
if(TARGET svip_mpi)
  add_dependencies(svip_tests svip_mpi)
else()
  set_tests_properties(mpi PROPERTIES DISABLED ON)
endif()

add_test(NAME ci_needs_shared COMMAND svip_tests --run_test=shared_cases_suite --log_level=message)
set_tests_properties(ci_needs_shared PROPERTIES
  ENVIRONMENT "CI=true;SVIP_SHARED_DIR=${CMAKE_CURRENT_BINARY_DIR}/absent"
  PASS_REGULAR_EXPRESSION "error: .*CI needs the shared folder" FAIL_REGULAR_EXPRESSION "skipped: the shared")

# Against the public headers alone. Fields added since must not even cause a warning.
add_executable(released_program released/program.cpp)
target_link_libraries(released_program PRIVATE svip::svip)
target_compile_options(released_program PRIVATE -O0 -Wall -Wextra -Wpedantic -Werror)
add_test(NAME released_program COMMAND released_program "${CMAKE_CURRENT_SOURCE_DIR}/released/files")

add_subdirectory(docs)
