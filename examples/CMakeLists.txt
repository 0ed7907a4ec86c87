foreach(example verify_chain)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE certshift::shared)
endforeach()
