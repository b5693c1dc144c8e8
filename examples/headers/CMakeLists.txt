# First: elimgen emit ../../templates/relpose_5pt.eqs --language cpp --out my_solvers
cmake_minimum_required(VERSION 3.18)
project(essential LANGUAGES CXX)

add_subdirectory(my_solvers)

add_executable(essential essential.cpp)
target_link_libraries(essential PRIVATE my_solvers::my_solvers)
