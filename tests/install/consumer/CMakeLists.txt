# A user's project. With CERTSHIFT_GIT it fetches certshift; otherwise it finds an installed one.
cmake_minimum_required(VERSION 3.20)
project(consumer C CXX)

if(CERTSHIFT_GIT)
  include(FetchContent)
  FetchContent_Declare(certshift GIT_REPOSITORY "${CERTSHIFT_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(certshift)
else()
  find_package(certshift 0.1 REQUIRED)
endif()

add_executable(from_c verify_chain.c)
target_link_libraries(from_c PRIVATE certshift::certshift)

add_executable(from_cpp verify_chain.cpp)
target_compile_features(from_cpp PRIVATE cxx_std_17)
target_compile_options(from_cpp PRIVATE -fno-exceptions -Wall -Wextra -Wpedantic -Werror)
target_link_libraries(from_cpp PRIVATE certshift::static)

add_library(module MODULE module.c)
target_link_libraries(module PRIVATE certshift::static)

if(TARGET certshift::openssl)
  add_executable(with_openssl with_openssl.c)
  target_link_libraries(with_openssl PRIVATE certshift::openssl)
endif()
