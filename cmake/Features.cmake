# One option for each Cargo feature: CERTSHIFT_HYBRID for "hybrid", and so on.

set(certshift_features "")

function(certshift_feature name default description)
  string(TOUPPER "CERTSHIFT_${name}" variable)
  string(REPLACE "-" "_" variable ${variable})
  option(${variable} "${description}" ${default})
  if(${variable})
    set(certshift_features ${certshift_features} ${name} PARENT_SCOPE)
  endif()
endfunction()

option(CERTSHIFT_DEFAULT_FEATURES "Whether a feature is on unless it is set" ON)
set(on ${CERTSHIFT_DEFAULT_FEATURES})

certshift_feature(path ${on} "X.509 path validation, which every feature but scion needs")
certshift_feature(hybrid ${on} "Alternative keys and signatures")
certshift_feature(delta ${on} "Paired certificates")
certshift_feature(rollover ${on} "Root key rollover")
certshift_feature(ct ${on} "Merkle trees and Certificate Transparency clients")
certshift_feature(ct-log ${on} "A Certificate Transparency log")
certshift_feature(scion ${on} "The SCION control-plane PKI")
certshift_feature(sign ${on} "Private keys in software")
certshift_feature(rsa ${on} "RSA")
certshift_feature(ed25519 ${on} "Ed25519")
certshift_feature(pq ${on} "ML-DSA, SLH-DSA and composite ML-DSA")
certshift_feature(aws-lc OFF "Use AWS-LC where it is faster")
