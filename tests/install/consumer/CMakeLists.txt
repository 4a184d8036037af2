cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(SVIP_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(svip GIT_REPOSITORY "${SVIP_GIT_URL}" GIT_TAG "${SVIP_GIT_TAG}")
  FetchContent_MakeAvailable(svip)
else()
  find_package(svip 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE svip::svip)

# As a binding for another language would link it.
add_library(plugin MODULE main.cpp)
target_link_libraries(plugin PRIVATE svip::svip)
