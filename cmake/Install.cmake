# Installation and packages. Every installed file finds the others by relative paths.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/certshift")
set(pkgconfig_folder "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
file(RELATIVE_PATH pkgconfig_to_lib "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH pkgconfig_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN certshift_static_flags " " private_flags)

# Further arguments are libraries that have no pkg-config file.
function(certshift_install_pkgconfig name description requires)
  string(JOIN " " libraries -l${name} ${ARGN})
  configure_file("${PROJECT_SOURCE_DIR}/cmake/certshift.pc.in" ${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${pkgconfig_folder}")
endfunction()

install(FILES include/certshift.h include/certshift.hpp include/certshift_host.h TYPE INCLUDE)
# As code, since install(FILES) wants each file to be the only output of its rule.
install(CODE "
  set(folder \"${CMAKE_INSTALL_LIBDIR}\")
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY \"\${CMAKE_INSTALL_PREFIX}/\")
  file(INSTALL \"${certshift_shared_file}\" \"${certshift_link_file}\" \"${certshift_static_file}\"
       DESTINATION \"\${folder}\")")
install(FILES README.md LICENSE-APACHE LICENSE-MIT TYPE DOC)
install(DIRECTORY docs TYPE DOC)
certshift_install_pkgconfig(certshift "Hybrid and paired certificates, Certificate Transparency and the SCION PKI" "")

set(with_openssl OFF)
if(TARGET certshift-openssl-shared)
  set(with_openssl ON)
  install(FILES include/certshift_openssl.h TYPE INCLUDE)
  install(TARGETS certshift-openssl-shared certshift-openssl-static)
  certshift_install_pkgconfig(certshift-openssl "certshift for OpenSSL" "certshift, libssl >= 3.0, libcrypto >= 3.0")
endif()
if(TARGET certshift-nginx)
  set(CERTSHIFT_NGINX_MODULES lib/nginx/modules CACHE STRING "Where the nginx module is installed")
  install(FILES "${PROJECT_BINARY_DIR}/ngx_http_certshift_module.so" DESTINATION "${CERTSHIFT_NGINX_MODULES}")
endif()
set(small_stacks "")
foreach(stack mbedtls wolfssl)
  if(TARGET certshift-${stack}-shared)
    list(APPEND small_stacks ${stack})
    install(FILES include/certshift_${stack}.h TYPE INCLUDE)
    install(TARGETS certshift-${stack}-shared certshift-${stack}-static)
  endif()
endforeach()
install(FILES cmake/FindSmallStack.cmake DESTINATION "${package_folder}")
if(mbedtls IN_LIST small_stacks)
  # Mbed TLS 2.28 has no pkg-config file to require. Version 4 has its cryptography under both names.
  certshift_install_pkgconfig(certshift-mbedtls "certshift for Mbed TLS" certshift -lmbedtls -lmbedx509 -lmbedcrypto)
endif()
if(wolfssl IN_LIST small_stacks)
  certshift_install_pkgconfig(certshift-wolfssl "certshift for wolfSSL" "certshift, wolfssl")
endif()
if(TARGET certshift-cli)
  install(TARGETS certshift-cli)
endif()

configure_package_config_file(cmake/certshift-config.cmake.in certshift-config.cmake
  INSTALL_DESTINATION "${package_folder}" PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(certshift-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/certshift-config.cmake" "${PROJECT_BINARY_DIR}/certshift-config-version.cmake"
        DESTINATION "${package_folder}")

if(top_level)
  # Packaging takes what has been built; cargo need not run again.
  set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The certshift authors")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Hybrid and paired certificates, Certificate Transparency and the SCION PKI")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  # The packages of `make deb` have the same files.
  set(CPACK_DEBIAN_PACKAGE_CONFLICTS "libcertshift0, libnginx-mod-http-certshift")
  set(CPACK_DEBIAN_PACKAGE_SECTION libs)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6, libgcc-s1")
  if(with_openssl)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libssl3")
  endif()
  file(WRITE "${PROJECT_BINARY_DIR}/debian/triggers" "activate-noawait ldconfig\n")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_BINARY_DIR}/debian/triggers")
  include(CPack)
endif()
