# nginx's own build makes the module, so that it has the options that nginx checks when it loads one.

set(work "${CMAKE_CURRENT_BINARY_DIR}/nginx")
set(module "${PROJECT_BINARY_DIR}/ngx_http_certshift_module.so")
file(GLOB sources CONFIGURE_DEPENDS *.c *.h)
# configure writes into the folder that it runs in.
file(MAKE_DIRECTORY "${work}")
foreach(name auto src)
  file(CREATE_LINK "${CERTSHIFT_NGINX_SOURCE}/${name}" "${work}/${name}" SYMBOLIC)
endforeach()

add_custom_command(OUTPUT "${work}/objs/Makefile" WORKING_DIRECTORY "${work}" VERBATIM
  DEPENDS config "${CERTSHIFT_NGINX_SOURCE}/src/core/nginx.h"
  COMMAND ${CMAKE_COMMAND} -E env "CERTSHIFT_BUILD=${PROJECT_BINARY_DIR}" sh -c [["$0" "$@" >configure.log || { tail configure.log; exit 1; }]]
          "${CERTSHIFT_NGINX_SOURCE}/configure" --with-compat --with-http_ssl_module --without-http_gzip_module
          "--with-cc=${CMAKE_C_COMPILER}" "--with-cc-opt=-O2 -fPIC ${CMAKE_C_FLAGS}" "--with-ld-opt=${CMAKE_C_FLAGS}"
          "--add-dynamic-module=${CMAKE_CURRENT_SOURCE_DIR}")
add_custom_command(OUTPUT "${module}" WORKING_DIRECTORY "${work}" VERBATIM
  DEPENDS "${work}/objs/Makefile" ${sources} certshift-openssl-static "${certshift_static_file}"
  COMMAND ${CMAKE_COMMAND} -E rm -f objs/ngx_http_certshift_module.so
  COMMAND ${CMAKE_COMMAND} -E env --unset=MAKEFLAGS make --silent -f objs/Makefile modules
  COMMAND ${CMAKE_COMMAND} -E copy objs/ngx_http_certshift_module.so "${module}")
add_custom_target(certshift-nginx ALL DEPENDS "${module}")
add_dependencies(certshift-nginx certshift-cargo)
