find_package(Threads REQUIRED)
find_program(CERTSHIFT_PYTHON python3 REQUIRED NO_CMAKE_FIND_ROOT_PATH)

set(fixtures "${CMAKE_CURRENT_BINARY_DIR}/fixtures")
set(test_environment
  "PYTHONPATH=${PROJECT_SOURCE_DIR}/.tools/python:${PROJECT_SOURCE_DIR}/tools"
  "PYTHONDONTWRITEBYTECODE=1"
  "CERTSHIFT=${PROJECT_BINARY_DIR}/certshift"
  "CERTSHIFT_BUILD=${PROJECT_BINARY_DIR}"
  "CMAKE=${CMAKE_COMMAND}"
  "CC=${CMAKE_C_COMPILER}")

add_test(NAME fixtures COMMAND ${CERTSHIFT_PYTHON} "${CMAKE_CURRENT_SOURCE_DIR}/make_fixtures.py" "${fixtures}")
set_tests_properties(fixtures PROPERTIES FIXTURES_SETUP files ENVIRONMENT "${test_environment}")

add_library(harness OBJECT harness.c threads.c)
target_include_directories(harness PUBLIC "${PROJECT_SOURCE_DIR}/include" "${CMAKE_CURRENT_SOURCE_DIR}")

file(GLOB c_tests CONFIGURE_DEPENDS test_*.c)
foreach(source ${c_tests})
  get_filename_component(program ${source} NAME_WE)
  string(REGEX REPLACE "^test_" "c_" test ${program})
  foreach(linkage shared static)
    add_executable(${program}-${linkage} ${source} main.c)
    target_link_libraries(${program}-${linkage} PRIVATE harness certshift::${linkage} Threads::Threads)
    add_test(NAME ${test}_${linkage} COMMAND ${program}-${linkage} "${fixtures}")
    set_tests_properties(${test}_${linkage} PROPERTIES FIXTURES_REQUIRED files LABELS c)
  endforeach()
endforeach()

if(CMAKE_CROSSCOMPILING)
  # Stands in for the command wherever a script runs it.
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
  file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/certshift-emulated"
       CONTENT "#!/bin/sh\nexec ${emulator} '$<TARGET_FILE:certshift-cli>' \"$@\"\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  return()
endif()

add_executable(reload reload.c)
target_link_libraries(reload PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
foreach(library shared static openssl_shared openssl_static)
  if(TARGET certshift::${library})
    add_library(module-${library} MODULE "${PROJECT_SOURCE_DIR}/tests/install/consumer/module.c")
    target_include_directories(module-${library} PRIVATE "${PROJECT_SOURCE_DIR}/examples")
    target_link_libraries(module-${library} PRIVATE certshift::${library})
    if(library MATCHES openssl)
      target_compile_definitions(module-${library} PRIVATE WITH_OPENSSL)
    endif()
    add_test(NAME c_reload_${library} COMMAND reload $<TARGET_FILE:module-${library}>
             WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/examples/samples")
  endif()
endforeach()

# One test for each Python module of tests/cli that fits the pattern.
function(add_python_tests pattern)
  file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/tests/cli/${pattern}.py")
  foreach(source ${sources})
    get_filename_component(module ${source} NAME_WE)
    string(REGEX REPLACE "^test_" "cli_" test ${module})
    add_test(NAME ${test} COMMAND ${CERTSHIFT_PYTHON} -m unittest ${module}
             WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/tests/cli")
    set_tests_properties(${test} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 900)
  endforeach()
endfunction()

add_python_tests(test_*)
add_python_tests(install_*)
add_test(NAME demo COMMAND "${PROJECT_SOURCE_DIR}/examples/demo.sh" "${PROJECT_BINARY_DIR}")

find_program(CERTSHIFT_OPENSSL_COMMAND openssl)
if(TARGET certshift::openssl AND CERTSHIFT_OPENSSL_COMMAND)
  # The static adapter, as a static OpenSSL would be there twice beside the shared one.
  add_executable(tls_peer openssl/tls_peer.c)
  target_link_libraries(tls_peer PRIVATE harness certshift::openssl_static Threads::Threads)
  add_custom_target(handshake-programs DEPENDS tls_peer)
  foreach(program contexts stores sessions verdicts stapling newer quic)
    add_executable(${program} openssl/${program}.c openssl/both_ends.c main.c)
    target_link_libraries(${program} PRIVATE harness certshift::openssl_static Threads::Threads)
    add_test(NAME openssl_${program} COMMAND ${program} "${fixtures}")
    set_tests_properties(openssl_${program} PROPERTIES FIXTURES_REQUIRED files SKIP_RETURN_CODE 77 LABELS handshakes)
    add_dependencies(handshake-programs ${program})
  endforeach()
  add_python_tests(openssl_handshakes)
  set_tests_properties(openssl_handshakes PROPERTIES LABELS handshakes)
  if(TARGET paired_tls)
    add_dependencies(handshake-programs paired_tls)
    add_python_tests(openssl_paired_example)
    set_tests_properties(openssl_paired_example PROPERTIES LABELS handshakes)
  endif()
  add_python_tests(openssl_connect)
  set_tests_properties(openssl_connect PROPERTIES LABELS adapters)
  add_python_tests(openssl_issuing)
  add_python_tests(openssl_responder)
  if(TARGET curl_client)
    find_package(CURL REQUIRED)
    add_executable(curl_reuse openssl/curl_reuse.c)
    target_include_directories(curl_reuse PRIVATE "${PROJECT_SOURCE_DIR}/examples")
    target_link_libraries(curl_reuse PRIVATE certshift::openssl CURL::libcurl)
    add_python_tests(openssl_curl)
  endif()
  find_program(CERTSHIFT_NGINX_COMMAND nginx PATHS /usr/sbin)
  if(TARGET certshift-nginx AND CERTSHIFT_NGINX_COMMAND)
    add_python_tests(nginx_module)
    set_tests_properties(nginx_module PROPERTIES LABELS adapters)
  elseif(TARGET certshift-nginx)
    certshift_leave_out("the nginx module's tests" "nginx")
  endif()
  if(TARGET ct_log_server AND TARGET ct_monitor)
    add_python_tests(ct_log_*)
  endif()
else()
  certshift_leave_out("the tests with OpenSSL" "the adapter and the openssl command")
endif()
