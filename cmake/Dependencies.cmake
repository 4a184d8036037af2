# What libsvip.a links. The build and the installed package both read this file.
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(OpenBLASOpenMP REQUIRED)
find_package(Armadillo 11 REQUIRED)
find_package(SuiteSparseParts REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)

if(NOT TARGET svip::armadillo)
  add_library(svip::armadillo INTERFACE IMPORTED)
  set_target_properties(svip::armadillo PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${ARMADILLO_INCLUDE_DIRS}"
    INTERFACE_LINK_LIBRARIES "${ARMADILLO_LIBRARIES}")
endif()
