# A user's project, which finds an installed certshift by pkg-config.
project('consumer', 'c', default_options: ['c_std=c99', 'warning_level=3', 'werror=true'])

executable('from_c', 'verify_chain.c', dependencies: dependency('certshift', version: '>=0.1'))
executable('from_static', 'verify_chain.c', dependencies: dependency('certshift', static: true))

adapter = dependency('certshift-openssl', required: false)
if adapter.found()
  executable('with_openssl', 'with_openssl.c', dependencies: adapter)
endif
