# The tests of a build without Rust's standard library, and the programs that tools/firmware-size weighs.

set(examples "${PROJECT_SOURCE_DIR}/examples")
add_compile_options(-Os -ffunction-sections)
include_directories(.. "${examples}")

set(run_tests ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:firmware-tests> fixtures)
set(run_starved ${run_tests} starved)
set(start "")
if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  set(start vectors.c)
  add_link_options(--specs=rdimon.specs -Wl,--section-start=.vectors=0,-u,vectors,-z,noexecstack)
  set(qemu qemu-system-arm -M mps2-an386 -display none -serial none -monitor none -kernel $<TARGET_FILE:firmware-tests>)
  set(run_tests ${qemu} -semihosting-config enable=on,target=native,arg=tests,arg=fixtures)
  set(run_starved ${run_tests},arg=starved)
endif()

add_executable(firmware-tests main.c ../harness.c "${examples}/boot_loader.c" ${start})
target_link_libraries(firmware-tests PRIVATE certshift::static)
add_test(NAME fixtures COMMAND ${CERTSHIFT_PYTHON} "${PROJECT_SOURCE_DIR}/c-tests/make_fixtures.py" fixtures)
set_tests_properties(fixtures PROPERTIES FIXTURES_SETUP files
                     ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/.tools/python:${PROJECT_SOURCE_DIR}/tools;PYTHONDONTWRITEBYTECODE=1")
add_test(NAME firmware COMMAND ${run_tests})
add_test(NAME firmware_out_of_memory COMMAND ${run_starved})
set_tests_properties(firmware firmware_out_of_memory PROPERTIES FIXTURES_REQUIRED files TIMEOUT 600)

# Each is an empty program, in which the linker is told to keep some functions.
file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/empty.c" "int main(void) { return 0; }\n")
function(add_weighed name)
  add_executable(${name} "${CMAKE_CURRENT_BINARY_DIR}/empty.c" "${examples}/host_libc.c" "${examples}/boot_loader.c" ${start})
  list(TRANSFORM ARGN PREPEND "-Wl,-u,")
  target_link_libraries(${name} PRIVATE ${ARGN} certshift::static)
endfunction()

# All that verifies TRCs, chains, messages and segments, without the reports' JSON and text.
set(store_calls "new|free|trust_|update_|add_chain|verify_|drop_")
set(scion_calls "scion_(trc_(parse|verify|free)|message_|segment_|store_(${store_calls}))")
file(READ "${PROJECT_SOURCE_DIR}/include/certshift.h" header)
string(REGEX MATCHALL "certshift_(${scion_calls}|request_(new|free|add_certs|set_time|set_isd_as)|last_error)[a-z0-9_]*\\("
       scion_functions "${header}")
list(TRANSFORM scion_functions REPLACE "\\(" "")
add_weighed(weigh-nothing)
add_weighed(weigh-scion ${scion_functions})
add_weighed(weigh-boot check_boot)
# All that checks witnessed proofs, and reads their reports' fields.
string(REGEX MATCHALL "certshift_(tlog_|report_(tlog_|free)|last_error)[a-z0-9_]*\\(" tlog_functions "${header}")
list(TRANSFORM tlog_functions REPLACE "\\(" "")
add_weighed(weigh-tlog ${tlog_functions})
