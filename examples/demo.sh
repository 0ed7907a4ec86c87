#!/bin/sh
# Runs the examples in the build folder given on the sample files, and checks each outcome.
set -eu
programs=$(cd "$1" && pwd)/examples
cd "$(dirname "$0")/samples"

# show TITLE EXIT-STATUS PROGRAM ARGUMENT...
show() {
    title=$1 wanted=$2 program=$3
    shift 3
    printf '\n== %s\n$ %s %s\n' "$title" "$program" "$*"
    status=0
    "$programs/$program" "$@" || status=$?
    [ "$status" = "$wanted" ] || { echo "unexpected exit status $status" >&2; exit 1; }
}

show "A hybrid chain, with ECDSA and ML-DSA on each link" 0 \
    verify_chain hybrid-root.pem hybrid-chain.pem www.example.com
show "The same chain, its leaf stripped of ML-DSA and signed again with ECDSA" 1 \
    verify_chain hybrid-root.pem stripped-chain.pem www.example.com
show "A firmware image with an ECDSA and an ML-DSA signature" 0 \
    signed_image image/root.pem image/signer.pem image/image.bin image/image.sig image/image.alt-sig
show "An ML-DSA certificate reconstructed from its ECDSA base, and a path for each" 0 \
    paired_certificates paired-root.pem paired-chain.pem
show "A device with generation 1 of a root catches up" 0 \
    roll_root root-g1.pem later-roots.pem g4-chain.pem
show "From an embedded SCT to a Merkle proof that the log published the certificate" 0 \
    check_inclusion ct-log-key.pem ct-root.pem ct-chain.pem ct-sth.json ct-proof.json
show "A SCION control service takes a TRC update, validates a chain, and checks two messages" 0 \
    control_service ISD1-B1-S1.trc ISD1-B1-S2.trc scion-chain.pem message.pb changed-message.pb
show "Three SCION ASes beacon, renew their chains, follow a TRC update, and survive a restart" 0 \
    three_ases isd1
