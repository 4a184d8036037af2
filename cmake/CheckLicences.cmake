# cmake -DBINARY=FILE -P CheckLicences.cmake fails if FILE loads a library that is not listed here.
# docs/install.md gives each one's licence.
cmake_minimum_required(VERSION 3.21)
set(permissive amd suitesparseconfig openblas[a-z]* blas lapack fmt z pugixml minizip xlsxwriter crypto
  omp scalapack[a-z-]* mpi open-rte open-pal hwloc event_core event_pthreads)
# Their exception lets a program under any licence link them.
set(gcc_runtime "stdc\\+\\+" gcc_s gomp gfortran asan ubsan tsan)
set(lesser_gpl c m mvec dl rt pthread quadmath udev)
string(JOIN "|" known ${permissive} ${gcc_runtime} ${lesser_gpl})

execute_process(COMMAND ldd "${BINARY}" OUTPUT_VARIABLE loaded COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^\t\n ]+ =>" libraries "${loaded}")
list(TRANSFORM libraries REPLACE " =>" "")
# A name may go on with a version, or with the hash that auditwheel adds.
list(FILTER libraries EXCLUDE REGEX "^lib(${known})(-r?[0-9.]+|-r0-[0-9a-f.]+|-[0-9a-f]+)?\\.so|ld-linux")
if(libraries)
  list(JOIN libraries ", " names)
  message(FATAL_ERROR "${BINARY} loads ${names}, which SVIP_GPL=OFF does not allow. If the licence "
    "of each is not the GPL, add it to ${CMAKE_CURRENT_LIST_FILE}.")
endif()
