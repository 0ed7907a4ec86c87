# A small library for routers, with Rust's standard library. Give it to CMake with -C. See docs/building.md.

# With this profile a panic ends the program. The profile `small` catches it, as the default build does.
set(CERTSHIFT_CARGO_PROFILE firmware CACHE STRING "")
foreach(name PATH HYBRID ROLLOVER RSA PQ REBUILD_STD)
  set(CERTSHIFT_${name} ON CACHE BOOL "")
endforeach()
foreach(name DEFAULT_FEATURES P521 SLH_DSA COMPOSITE UNICODE)
  set(CERTSHIFT_${name} OFF CACHE BOOL "")
endforeach()
