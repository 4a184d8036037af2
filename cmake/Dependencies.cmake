# What libsvip.a links. The build and the installed package both read this file, and each defines
# svip_find: the package passes on its caller's QUIET and REQUIRED.
svip_find(OpenMP COMPONENTS CXX)
svip_find(OpenBLASOpenMP)
svip_find(Armadillo 11)
svip_find(SuiteSparseParts)
svip_find(fmt)
svip_find(ZLIB)
svip_find(pugixml)
svip_find(WorkbookParts)

# Armadillo's own library only passes calls on, to whatever its packager chose. A build with
# SVIP_GPL=OFF defines ARMA_DONT_USE_WRAPPER, and calls OpenBLAS itself.
if(NOT TARGET svip::armadillo)
  add_library(svip::armadillo INTERFACE IMPORTED)
  set_target_properties(svip::armadillo PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${ARMADILLO_INCLUDE_DIRS}"
    INTERFACE_LINK_LIBRARIES "$<$<BOOL:${SVIP_GPL}>:${ARMADILLO_LIBRARIES}>")
endif()
