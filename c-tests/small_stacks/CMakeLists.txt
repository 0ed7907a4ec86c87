# Handshakes of the Mbed TLS and wolfSSL adapters with OpenSSL, with and without Rust's standard library.

if(CMAKE_CROSSCOMPILING)
  return()
endif()
set(environment
  "PYTHONPATH=${PROJECT_SOURCE_DIR}/.tools/python:${PROJECT_SOURCE_DIR}/tools" "PYTHONDONTWRITEBYTECODE=1"
  "CERTSHIFT=${PROJECT_BINARY_DIR}/certshift" "CERTSHIFT_BUILD=${PROJECT_BINARY_DIR}"
  "CMAKE=${CMAKE_COMMAND}" "CC=${CMAKE_C_COMPILER}")

function(add_small_stack_test name class)
  add_test(NAME ${name} COMMAND ${CERTSHIFT_PYTHON} -m unittest ${class} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/tests/cli")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900 LABELS adapters)
endfunction()

foreach(class MbedTls WolfSsl)
  string(TOLOWER ${class} stack)
  if(NOT TARGET certshift::${stack})
    continue()
  endif()
  add_executable(${stack}_peer peer.c ${stack}_end.c ../harness.c)
  target_include_directories(${stack}_peer PRIVATE ..)
  target_link_libraries(${stack}_peer PRIVATE certshift::${stack})
  if(CERTSHIFT_STD)
    add_small_stack_test(${stack}_handshakes small_stacks.${class})
    if(CERTSHIFT_INSTALL)
      add_small_stack_test(${stack}_installed small_stacks_installed.${class})
    endif()
  elseif(CERTSHIFT_HYBRID AND CERTSHIFT_PQ)
    add_small_stack_test(${stack}_firmware small_stacks.${class}Firmware)
  endif()
endforeach()
