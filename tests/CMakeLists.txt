find_package(Boost REQUIRED COMPONENTS unit_test_framework)

set(SVIP_SHARED_DIR "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH
  "Folder with data/ and reference/; the tests that need it skip if it is absent")

file(GLOB test_sources CONFIGURE_DEPENDS
  main.cpp support/*.cpp linalg/*.cpp sets/*.cpp operators/*.cpp methods/*.cpp models/*.cpp
  io/*.cpp cli/*.cpp)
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
    if(suite MATCHES "^shared_(reference|programs)")
      set_tests_properties(${suite} PROPERTIES LABELS large COST 100)
    endif()
  endif()
endforeach()

add_subdirectory(docs)
