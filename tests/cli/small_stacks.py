"""The Mbed TLS and wolfSSL adapters in real handshakes with OpenSSL, in both roles."""

import itertools
import os
import socket
import ssl
import subprocess
from dataclasses import replace

from pki import der, x509
from pki.keys import Key
from small_stack_peers import CA, GOOD, LEAF, OWN, ROOT, STRIPPED, TLS12, TLS13, PeerCase, lasting
from support import PROJECT

MISSING = "ALT_SIGNATURE_MISSING"
STRANGER = lasting(x509.ca("Stranger"))
PURE_ROOT = lasting(x509.ca("ML-DSA root", key=Key("ml-dsa-44")))
PURE_LEAF = lasting(x509.leaf("a.test", PURE_ROOT))


def chain_of_size(size):
    """A leaf and its CA, with this many bytes of DER between them."""
    padding = 0
    # The length of an ECDSA signature varies, so each try corrects the last.
    for _ in range(200):
        leaf = LEAF.adding({"1.2.3.4": der.octets(bytes(padding))})
        missing = size - len(leaf.encoded) - len(CA.encoded)
        if missing == 0:
            return [leaf, CA]
        padding += missing
    raise AssertionError(f"no chain has {size} bytes")


def chain_at_level(level):
    root = lasting(x509.ca("Root", None, Key(), Key(level)))
    issuing = lasting(x509.ca("CA", root, Key(), Key(level)))
    return [lasting(x509.leaf("a.test", issuing, Key(), Key(level))), issuing, root]


class Stack(PeerCase):
    def versions(self):
        libraries = subprocess.run(["ldd", self.program], capture_output=True, text=True).stdout
        # Mbed TLS 2.28 has no TLS 1.3.
        return [TLS12] if "libmbedtls.so.14" in libraries else [TLS12, TLS13]

    def each(self, roles=("client", "server")):
        return itertools.product(roles, self.versions())


class Basics:
    def test_a_hybrid_chain_is_accepted_and_a_stripped_one_refused(self):
        for role, version in self.each():
            for words in [], ["stutter"]:
                self.accepted(self.shake(role, version, GOOD, words))
                self.refused(self.shake(role, version, STRIPPED, words), MISSING, "a.test")
            alone = *self.set_up(role), "optional", *self.connection(role)
            self.accepted(self.run_peer(*alone, self.openssl(role, version, STRIPPED), "handshake")[0], "none")


class Firmware(Basics):
    def test_without_a_clock_nothing_is_accepted(self):
        for role, version in self.each():
            self.refused(self.shake(role, version, GOOD, ["no-clock"]), "INVALID_ARGUMENT", "clock")


class Rules(Basics):
    def test_no_setting_lets_a_stripped_chain_in(self):
        for (role, version), word in itertools.product(self.each(), ["verify-none", "optional", "lenient"]):
            for when in "before", "between":
                with self.subTest(role=role, version=version, word=word, when=when):
                    self.accepted(self.shake(role, version, GOOD, **{when: [word]}))
                    self.refused(self.shake(role, version, STRIPPED, **{when: [word]}), MISSING)

    def test_a_callback_can_forgive_the_stack_and_refuse_but_not_forgive_the_verifier(self):
        foreign = [lasting(x509.leaf("a.test", STRANGER)), STRANGER]
        for role, version in self.each():
            self.refused(self.shake(role, version, GOOD, ["refusing"]), "none", "refused the chain")
            self.refused(self.shake(role, version, GOOD, trust=[STRANGER]), "none", "refused the chain")
            outcome = self.shake(role, version, GOOD, ["lenient"], trust=[STRANGER])
            self.accepted(outcome)
            self.assertGreater(outcome.callback_calls, 0)
            self.refused(self.shake(role, version, foreign, ["lenient"], trust=[STRANGER]), "NO_PATH")

    def test_a_stack_without_roots_is_explained(self):
        for role, version in self.each():
            self.refused(self.shake(role, version, GOOD, ["verify-none"], trust=[]), "none", "needs the roots too")

    def test_the_order_of_the_issuers_and_a_root_among_them_change_nothing(self):
        for (role, version), issuers in itertools.product(self.each(), [slice(1, 3), slice(2, 0, -1)]):
            chain = chain_at_level("ml-dsa-44")
            stripped = replace(chain[0], alt_signed=False)
            self.accepted(self.shake(role, version, [chain[0], *chain[issuers]], ["lenient"], root=chain[2]))
            self.refused(self.shake(role, version, [stripped, *chain[issuers]], ["lenient"], root=chain[2]), MISSING)

    def test_the_host_the_purpose_the_dates_and_crls_are_checked(self):
        crl = x509.crl(CA, [x509.revoked(LEAF.serial)], dates=(LEAF.not_before, LEAF.not_after))
        for role, version in self.each():
            other = x509.purposes(x509.CLIENT_AUTH if role == "client" else x509.SERVER_AUTH)
            for status, leaf, options in [
                ("HOST_MISMATCH", LEAF, {"between": ["host=b.test"]}),
                ("HOST_MISMATCH", LEAF.adding({x509.ALT_NAME: None}), {"between": ["host=a.test"]}),
                ("PURPOSE", LEAF.adding({x509.PURPOSES: other}), {}),
                ("EXPIRED", replace(LEAF, not_after=LEAF.not_before + 1), {}),
                ("REVOKED", LEAF, {"crls": [crl]}),
            ]:
                self.refused(self.shake(role, version, [leaf, CA], ["lenient"], **options), status)

    def test_a_client_without_a_host_is_refused(self):
        for _, version in self.each(["client"]):
            self.refused(self.shake("client", version, GOOD, between=["host"]), "none", "name the host")

    def test_a_client_without_a_chain_is_refused(self):
        for (role, version), word in itertools.product(self.each(["server"]), ["optional", "verify-none", "lenient"]):
            self.refused(self.shake(role, version, [], [word]), "none", "chain")

    def test_a_certificate_inside_another_is_not_taken_for_the_leaf(self):
        wrapper = lasting(x509.leaf("a.test", STRANGER)).adding({"1.2.3.4": der.octets(b"\n" + LEAF.pem)})
        for role, version in self.each():
            self.refused(self.shake(role, version, [wrapper, CA], ["lenient"]), "NO_PATH")

    def resuming(self, role, version, chain, options, second):
        """An unchecked connection, and then one that is offered its session."""
        other = self.openssl(role, version, chain, options)
        first = *self.set_up(role, cache=options != 0), "sessions", "optional", *self.connection(role), other, "handshake"
        words = [*first, "save-session", *self.connection(role), *second, other, "handshake"]
        return self.run_peer(*(word for word in words if role == "client" or word not in ("save-session", "offer-session")))[1]

    def session_kinds(self):
        return [(*pair, options) for pair in self.each() for options in ([0, ssl.OP_NO_TICKET] if pair[1] == TLS12 else [0])]

    def still_sends_session_id(self, role, options):
        return (self.stack, role, options) == ("wolfssl", "client", ssl.OP_NO_TICKET)

    def test_an_unchecked_session_is_not_resumed(self):
        for role, version, options in self.session_kinds():
            with self.subTest(role=role, version=version, options=options):
                self.assertTrue(self.resuming(role, version, STRIPPED, options, ["offer-session"]).resumed)
                outcome = self.resuming(role, version, STRIPPED, options, ["attach", "offer-session"])
                if (self.stack, role, version) == ("wolfssl", "server", TLS13):
                    self.refused(outcome, "none", "resumed a session")
                elif (self.stack, role, options) == ("wolfssl", "server", ssl.OP_NO_TICKET):
                    self.refused(outcome, "none", "WOLFSSL_SESS_CACHE_OFF")
                elif self.still_sends_session_id(role, options):
                    self.refused(outcome, "none", "has not seen a chain")
                else:
                    self.refused(outcome, MISSING)

    def test_a_returning_peer_gets_a_full_handshake(self):
        for role, version, options in self.session_kinds():
            with self.subTest(role=role, version=version, options=options):
                other = self.openssl(role, version, GOOD, options)
                save, offer = (["save-session"], ["offer-session"]) if role == "client" else ([], [])
                offer = [] if self.still_sends_session_id(role, options) else offer
                attached = *self.connection(role), "attach"
                first = *self.set_up(role), "sessions", *attached, other, "handshake", *save
                for outcome in self.run_peer(*first, *attached, *offer, other, "handshake"):
                    self.accepted(outcome)
                    self.assertFalse(outcome.resumed)

    def test_a_session_does_not_carry_over_to_another_host(self):
        for role, version in self.each(["client"]):
            self.refused(self.resuming(role, version, GOOD, 0, ["host=b.test", "attach", "offer-session"]), "HOST_MISMATCH")

    def test_attaching_twice_or_late_is_refused(self):
        self.run_peer(*self.set_up("server"), "new", "attach", "attach")
        self.assertEqual([status for status, _ in self.attachings], ["OK", "INVALID_ARGUMENT"])
        self.assertIn("already has a verifier", self.attachings[1][1])
        self.run_peer(*self.set_up("server"), "new", self.openssl("server", TLS12, GOOD), "handshake", "attach")
        self.assertEqual(self.attachings, [["INVALID_ARGUMENT", "attach before the handshake begins"]])
        self.run_peer("server", f"identity={self.identity(OWN)}", "new", "attach")
        self.assertEqual(self.attachings, [["INVALID_ARGUMENT", "the connection or the verifier is NULL"]])

    def test_the_largest_chain_is_that_of_the_manual(self):
        for role, version in self.each():
            with self.subTest(role=role, version=version):
                self.accepted(self.shake(role, version, chain_of_size(self.largest)))
                self.refused(self.shake(role, version, chain_of_size(self.largest + 500)), "none", self.too_large)

    def test_the_levels_that_fit_are_those_of_the_manual(self):
        for (role, version), (level, most) in itertools.product(self.each(), self.most_certificates.items()):
            chain = chain_at_level(level)
            self.accepted(self.shake(role, version, chain[:most], root=chain[2]))
            if most < 3:
                self.refused(self.shake(role, version, chain, root=chain[2]), "none", self.too_large)


class MbedTls(Rules, Stack):
    stack, largest, too_large = "mbedtls", 16300, "16 KiB"
    most_certificates = {"ml-dsa-44": 3, "ml-dsa-65": 2, "ml-dsa-87": 2}

    def test_no_later_setting_lets_a_stripped_chain_in(self):
        words = ["verify-none", "optional", "lenient", "connection-lenient", "lax-virtual-host", "reset"]
        for (role, version), word in itertools.product(self.each(), words):
            self.accepted(self.shake(role, version, GOOD, after=[word]))
            self.refused(self.shake(role, version, STRIPPED, after=[word]), MISSING)

    def test_a_session_that_is_offered_before_attaching_is_dropped(self):
        for role, version in self.each(["client"]):
            self.refused(self.resuming(role, version, STRIPPED, 0, ["offer-session", "attach"]), MISSING)

    def test_mbed_tls_cannot_shake_hands_by_itself(self):
        for (role, version), words in itertools.product(self.each(), [[], ["reset"], ["stutter", "begin"]]):
            ours = *self.set_up(role), *self.connection(role), "attach", self.openssl(role, version, STRIPPED)
            outcome = self.run_peer(*ours, *words, "connection-lenient", "plain-handshake")[0]
            self.refused(outcome, "none", "certshift_mbedtls_handshake")

    def test_a_reset_connection_judges_each_peer(self):
        for role, version in self.each():
            rounds = [(self.openssl(role, version, chain), "handshake", "reset") for chain in (GOOD, STRIPPED, GOOD)]
            first, second, third = self.run_peer(*self.set_up(role), *self.connection(role), "attach", *itertools.chain(*rounds))
            self.accepted(first)
            self.refused(second, MISSING)
            self.accepted(third)

    def test_a_leaf_that_mbed_tls_skips_lets_nobody_in(self):
        for (role, version), chain in itertools.product(self.each(), [[PURE_LEAF], [PURE_LEAF, LEAF, CA]]):
            outcome = self.shake(role, version, chain, ["lenient"])
            self.refused(outcome, outcome.status)
            self.assertNotEqual(outcome.status, "OK")

    def test_a_pre_shared_key_does_not_stand_in_for_a_chain(self):
        key = "0123456789abcdef"
        for words, line in ([], "handshake\t0\t1"), (["attach"], "\t0\t0\tnone\tthe peer sent no chain"):
            with socket.create_server(("127.0.0.1", 0)) as listener:
                listener.settimeout(60)
                command = ["openssl", "s_client", "-connect", f"127.0.0.1:{listener.getsockname()[1]}", "-tls1_2"]
                command += ["-cipher", "PSK-AES128-GCM-SHA256", "-psk", key.encode().hex(), "-ign_eof"]
                with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as client:
                    client.stdin.write(b"?")
                    client.stdin.close()
                    with listener.accept()[0] as end:
                        script = [*self.set_up("server"), f"psk={key}", "new", *words, f"socket={end.fileno()}", "handshake"]
                        done = subprocess.run([self.program, *script], pass_fds=[end.fileno()], capture_output=True, timeout=60)
            self.assertIn(line, done.stdout.decode())


class WolfSsl(Rules, Stack):
    stack, largest, too_large = "wolfssl", 18400, "too large"
    most_certificates = {"ml-dsa-44": 3, "ml-dsa-65": 3, "ml-dsa-87": 2}

    def test_a_later_verify_setting_fails_the_handshake(self):
        for (role, version), word in itertools.product(self.each(), ["verify-none", "optional", "lenient"]):
            self.refused(self.shake(role, version, STRIPPED, after=[word]), "none", "after attaching")

    def test_a_session_that_is_offered_before_attaching_is_refused(self):
        for role, version in self.each(["client"]):
            self.refused(self.resuming(role, version, STRIPPED, 0, ["offer-session", "attach"]), "none", "session has been set")

    def test_a_cache_that_is_turned_off_too_late_resumes_nothing(self):
        outcome = self.resuming("server", TLS12, STRIPPED, ssl.OP_NO_TICKET, ["no-cache", "attach"])
        self.refused(outcome, "none", "resumed a session")

    def test_the_header_refuses_a_build_that_cannot_hold_the_rule(self):
        for change, saying in [
            ("#undef OPENSSL_EXTRA", "never sees a stripped chain"),
            ("#define NO_HANDSHAKE_DONE_CB", "has not checked"),
            ("#define WOLFSSL_EARLY_DATA", "early data"),
        ]:
            source = f"#include <wolfssl/options.h>\n#include <wolfssl/ssl.h>\n{change}\n#include <certshift_wolfssl.h>\n"
            command = [os.environ["CC"], f"-I{PROJECT}/include", "-fsyntax-only", "-xc", "-"]
            done = subprocess.run(command, input=source, capture_output=True, text=True)
            self.assertNotEqual(done.returncode, 0)
            self.assertIn(saying, done.stderr)

    def test_wolfssls_own_host_check_still_counts(self):
        for role, version in self.each(["client"]):
            self.refused(self.shake(role, version, GOOD, after=["domain=b.test"]), "none", "refused the chain")

    def test_a_cleared_connection_does_not_inherit_a_verdict(self):
        for role, words in itertools.product(["client", "server"], [[], ["verify-none"]]):
            first = *self.set_up(role), *self.connection(role), "attach", self.openssl(role, TLS12, GOOD), "handshake"
            outcomes = self.run_peer(*first, "reset", *words, self.openssl(role, TLS12, STRIPPED), "handshake")
            self.accepted(outcomes[0])
            self.refused(outcomes[1], "none" if words else MISSING)

    def test_a_leaf_that_is_signed_with_ml_dsa_needs_a_lenient_callback(self):
        for role, version in self.each():
            self.accepted(self.shake(role, version, [PURE_LEAF], ["lenient"], root=PURE_ROOT, trust=[]))
            self.refused(self.shake(role, version, [PURE_LEAF], ["lenient"], root=ROOT, trust=[]), "NO_PATH")
            self.refused(self.shake(role, version, [PURE_LEAF], root=PURE_ROOT, trust=[]), "none", "refused the chain")


class MbedTlsFirmware(Firmware, Stack):
    stack = "mbedtls"


class WolfSslFirmware(Firmware, Stack):
    stack = "wolfssl"
