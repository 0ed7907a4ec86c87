# What the libraries are called on each system, and what the archive needs from it.
#
#   certshift_cargo_shared    Cargo's name for the shared library
#   certshift_soname          The name under which programs load it
#   certshift_link_name       What a linker is given: a symbolic link, or on Windows the import library
#   certshift_archive_name    The static library
#   certshift_static_flags    What a program that holds the archive is linked with
#   certshift_soname_flags    What tells rustc the soname

set(certshift_archive_name libcertshift.a)
set(certshift_soname_flags "")
if(WIN32)
  # The import library holds cargo's name for the DLL, so that has no version.
  set(certshift_cargo_shared certshift.dll)
  set(certshift_soname certshift.dll)
  set(certshift_static_flags advapi32 bcrypt crypt32 dbghelp ntdll userenv ws2_32)
  if(MINGW)
    set(certshift_link_name libcertshift.dll.a)
    list(TRANSFORM certshift_static_flags PREPEND -l)
    list(APPEND certshift_static_flags -Wl,--gc-sections)
  else()
    set(certshift_link_name certshift.dll.lib)
    set(certshift_archive_name certshift.lib)
    list(TRANSFORM certshift_static_flags APPEND .lib)
  endif()
elseif(APPLE)
  set(certshift_cargo_shared libcertshift.dylib)
  set(certshift_soname libcertshift.0.dylib)
  set(certshift_link_name libcertshift.dylib)
  set(certshift_static_flags -liconv -Wl,-dead_strip)
  set(certshift_soname_flags -Clink-arg=-Wl,-install_name,@rpath/${certshift_soname})
else()
  set(certshift_cargo_shared libcertshift.so)
  set(certshift_soname libcertshift.so.0)
  set(certshift_link_name libcertshift.so)
  # The archive is one object, so only the linker can drop what a program does not call.
  # A module that holds it must outlast dlclose: AWS-LC leaves a destructor with each thread, the adapter
  # leaves callbacks with OpenSSL, and tables are built once and never freed.
  set(certshift_static_flags -lpthread -ldl -lm -Wl,--gc-sections -Wl,-z,nodelete)
  set(certshift_soname_flags -Clink-arg=-Wl,-soname,${certshift_soname})
endif()
