# Defines WorkbookParts::minizip and WorkbookParts::xlsxwriter, which ship no package.
find_path(WorkbookParts_minizip_INCLUDE_DIR minizip/unzip.h)
find_library(WorkbookParts_minizip_LIBRARY minizip)
find_path(WorkbookParts_xlsxwriter_INCLUDE_DIR xlsxwriter.h)
find_library(WorkbookParts_xlsxwriter_LIBRARY xlsxwriter)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(WorkbookParts
  REQUIRED_VARS WorkbookParts_minizip_LIBRARY WorkbookParts_minizip_INCLUDE_DIR
    WorkbookParts_xlsxwriter_LIBRARY WorkbookParts_xlsxwriter_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "On Debian, install libminizip-dev and libxlsxwriter-dev.")

foreach(part minizip xlsxwriter)
  if(WorkbookParts_FOUND AND NOT TARGET WorkbookParts::${part})
    add_library(WorkbookParts::${part} UNKNOWN IMPORTED)
    set_target_properties(WorkbookParts::${part} PROPERTIES
      IMPORTED_LOCATION "${WorkbookParts_${part}_LIBRARY}"
      INTERFACE_INCLUDE_DIRECTORIES "${WorkbookParts_${part}_INCLUDE_DIR}")
  endif()
endforeach()
