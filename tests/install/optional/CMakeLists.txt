# A project that can do without svip. EXPECTED says whether it should be found.
cmake_minimum_required(VERSION 3.21)
project(optional LANGUAGES ${LANGUAGE})

find_package(svip QUIET)
if(NOT svip_DIR)
  message(FATAL_ERROR "The package's own files were not found")
elseif(EXPECTED AND NOT (svip_FOUND AND TARGET svip::svip))
  message(FATAL_ERROR "svip should have been found")
elseif(NOT EXPECTED AND (svip_FOUND OR TARGET svip::svip))
  message(FATAL_ERROR "svip should not have been found")
elseif(CMAKE_MODULE_PATH)
  message(FATAL_ERROR "svip left its folder in CMAKE_MODULE_PATH")
endif()
