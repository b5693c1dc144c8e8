# First: elimgen emit ../build-script/equations --out my_solvers --bindings c
cmake_minimum_required(VERSION 3.18)
project(locate LANGUAGES C CXX)

add_subdirectory(my_solvers)

add_executable(locate locate.c)
target_link_libraries(locate PRIVATE my_solvers::my_solvers)

add_executable(distances distances.cpp)
target_link_libraries(distances PRIVATE my_solvers::my_solvers)
target_compile_features(distances PRIVATE cxx_std_11)
