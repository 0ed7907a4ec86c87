foreach(example verify_chain paired_certificates roll_root check_inclusion control_service)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE certshift::shared)
endforeach()
