if(NOT CMAKE_CXX_COMPILER_LOADED)
  set(${CMAKE_FIND_PACKAGE_NAME}_FOUND FALSE)
  set(${CMAKE_FIND_PACKAGE_NAME}_NOT_FOUND_MESSAGE "svip needs a project with the language CXX.")
  return()
endif()

# On a missing dependency, this marks svip as not found and leaves Dependencies.cmake.
include(CMakeFindDependencyMacro)
macro(svip_find)
  find_dependency(${ARGV})
endmacro()

set(${CMAKE_FIND_PACKAGE_NAME}_FOUND TRUE)
list(PREPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_LIST_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake")
list(POP_FRONT CMAKE_MODULE_PATH)
if(${CMAKE_FIND_PACKAGE_NAME}_FOUND)
  include("${CMAKE_CURRENT_LIST_DIR}/svipTargets.cmake")
endif()
