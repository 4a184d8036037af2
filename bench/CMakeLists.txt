find_package(benchmark REQUIRED)

add_executable(svip_bench main.cpp yardsticks.cpp phases.cpp solves.cpp chromosome.cpp loadings.cpp)
svip_configure(svip_bench)
target_include_directories(svip_bench PRIVATE "${PROJECT_SOURCE_DIR}")
target_link_libraries(svip_bench PRIVATE svip::svip benchmark::benchmark)

add_executable(paper_table paper_table.cpp)
svip_configure(paper_table)
target_link_libraries(paper_table PRIVATE svip::svip)

add_executable(resolves resolves.cpp)
svip_configure(resolves)
target_link_libraries(resolves PRIVATE svip::svip)

add_executable(calls calls.cpp)
svip_configure(calls)
target_link_libraries(calls PRIVATE svip::svip)
