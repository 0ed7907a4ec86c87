# A small library for routers, with Rust's standard library. Give it to CMake with -C. See docs/building.md.

set(CERTSHIFT_CARGO_PROFILE small CACHE STRING "")
foreach(name PATH HYBRID ROLLOVER RSA PQ)
  set(CERTSHIFT_${name} ON CACHE BOOL "")
endforeach()
foreach(name DEFAULT_FEATURES P521 SLH_DSA COMPOSITE)
  set(CERTSHIFT_${name} OFF CACHE BOOL "")
endforeach()
