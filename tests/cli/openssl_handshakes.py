import itertools
from dataclasses import replace

from pki import ct, der, mtc, scion, transition, x509
from pki.keys import Key
from pki.x509 import ALT_KEY, Critical
from tls import VERSIONS, TlsCase

ROOT, CA, LEAF = x509.hybrid_chain("a.test")
STRIPPED = replace(LEAF, alt_signed=False)
BOTH = ["augment", "replace"]
# X509_V_ERR_*
EXPIRED, TOO_LONG, PURPOSE, CRITICAL, APPLICATION, HOST, ADDRESS, NO_SCTS = 10, 22, 26, 34, 50, 62, 64, 71
IGNORE, DELTA, BOTH_PAIRED, EITHER = 1, 42, 43, 44


def trusting(mode, root=ROOT, *before):
    """Only the side that is meant to use the root gets it."""
    return [("anchors" if mode == "replace" else "trust", [root]), *before, f"mode={mode}"]


def each(modes):
    return itertools.product(modes, VERSIONS)


class Handshakes(TlsCase):
    def test_a_client_accepts_a_hybrid_chain_and_refuses_a_stripped_one(self):
        for mode, version in each([*BOTH, "callback"]):
            with self.subTest(mode=mode, version=version):
                outcome = self.connect([LEAF, CA], "host=a.test", *trusting(mode), version=version)
                self.accepted(outcome)
                self.assertEqual(outcome["chain"], "/CN=a.test/CN=Example Hybrid CA/CN=Example Hybrid Root")
                self.refused(self.connect([STRIPPED, CA], *trusting(mode), version=version), "ALT_SIGNATURE_MISSING")
        self.accepted(self.connect([STRIPPED, CA], *trusting("plain")), "none")

    def test_a_client_in_replace_mode_takes_a_merkle_tree_certificate(self):
        authority = mtc.ca()
        tree = mtc.Subtree([x509.leaf("a.test", authority) for _ in range(2)])
        good, changed = (tree.certificate(0, tree.cosignatures(mtc.cosigners(authority))) for _ in range(2))
        changed.encoded = changed.encoded.replace(ct.root(tree.entries[1:]), bytes(32))
        settings = "host=a.test", "level=2", *trusting("replace", authority, "mtc=plants-07")
        for version in VERSIONS:
            self.accepted(self.connect([good], *settings, version=version))
            self.refused(self.connect([changed], *settings, version=version), "BAD_SIGNATURE")
        self.refused(self.connect([good], *trusting("replace", authority)), "UNSUPPORTED_ALGORITHM")

    def test_a_server_checks_its_client(self):
        server_only = LEAF.adding({x509.PURPOSES: x509.purposes(x509.SERVER_AUTH)})
        for mode, version in each(BOTH):
            with self.subTest(mode=mode, version=version):
                self.accepted(self.accept([LEAF, CA], *trusting(mode), version=version))
                self.refused(self.accept([STRIPPED, CA], *trusting(mode), version=version), "ALT_SIGNATURE_MISSING")
                self.assertEqual(self.accept([server_only, CA], *trusting(mode), version=version)["result"], str(PURPOSE))
                self.assertEqual(self.accept([], *trusting(mode), version=version)["connected"], "0")

    def test_openssls_settings_are_honoured(self):
        names = der.seq(*map(x509.host_name, ["a.test", "*.b.test", "192.0.2.1", "2001:db8::1"]))
        chain = [LEAF.adding({x509.ALT_NAME: names, x509.PURPOSES: x509.purposes(x509.SERVER_AUTH)}), CA]
        for mode, (result, *settings) in itertools.product(BOTH, [
            (0, "host=c.test", "host=x.b.test", "ip=192.0.2.1", "depth=1", "purpose=any", "level=2"),
            (0, "ip=2001:db8::1"),
            (HOST, "host=c.test"),
            (HOST, "host=x.b.test", "no-wildcards=1"),
            (ADDRESS, "host=a.test", "ip=192.0.2.2"),
            (ADDRESS, "ip=192.0.2.2"),
            (EXPIRED, f"time={x509.NOW + 100 * x509.DAY}"),
            (TOO_LONG, "depth=0"),
            (PURPOSE, "purpose=sslclient"),
        ]):
            outcome = self.connect(chain, *settings, *trusting(mode))
            self.assertEqual((outcome["connected"], outcome["result"]), (str(int(result == 0)), str(result)), (mode, settings, outcome))

    def test_replace_refuses_what_it_cannot_honour(self):
        for saying, setting in [("DANE", "dane=a.test"), ("flags", "flags=0x80"), ("level", "level=3"), ("purposes", "purpose=smimesign")]:
            self.refused(self.connect([LEAF, CA], setting, *trusting("replace")), "none", APPLICATION, saying)

    def test_hosts_of_every_length_match_and_the_common_name_never_does_in_replace_mode(self):
        hosts = [f"{'h' * length}.test" for length in (1, 3, 11, 19, 35, 51)]
        chain = [LEAF.adding({x509.ALT_NAME: der.seq(*map(x509.host_name, hosts))}), CA]
        for host in hosts:
            self.accepted(self.connect(chain, f"host={host}", *trusting("replace")))
        self.assertEqual(self.connect([LEAF.adding({x509.ALT_NAME: None}), CA], "host=a.test", *trusting("replace"))["result"], str(HOST))

    def test_pythons_strict_flags_mean_the_same_in_both_modes(self):
        flags = "flags=0x88020"
        for mode in BOTH:
            self.accepted(self.connect([LEAF, CA], flags, *trusting(mode)))
        for chain in [
            [LEAF.adding({x509.AUTHORITY_KEY_ID: None}), CA],
            [LEAF, CA.adding({x509.KEY_ID: None})],
            [LEAF, CA.adding({x509.KEY_USAGE: None})],
            [LEAF.adding({x509.KEY_USAGE: x509.key_usage(0, x509.KEY_CERT_SIGN)}), CA],
            [LEAF.adding({x509.ALT_NAME: der.seq()}), CA],
        ]:
            augmented, replaced = (self.connect(chain, flags, *trusting(mode)) for mode in BOTH)
            self.refused(replaced, "none", int(augmented["result"]), "settings")
            self.assertEqual(augmented["connected"], "0")

    def test_only_the_alternative_extensions_may_be_critical(self):
        critical = LEAF.adding({ALT_KEY: Critical(LEAF.alt_key.spki)})
        self.refused(self.connect([critical, CA], *trusting("plain")), "none", CRITICAL)
        for mode in *BOTH, "callback":
            status = "UNKNOWN_CRITICAL_EXTENSION" if mode == "replace" else "none"
            self.accepted(self.connect([critical, CA], *trusting(mode)))
            self.refused(self.connect([critical.adding({"1.2.3": Critical(der.NULL)}), CA], *trusting(mode)), status, CRITICAL)
            self.refused(self.connect([critical, CA], *trusting(mode, ROOT, f"alt={IGNORE}")), status, CRITICAL)

    def test_the_applications_callback_can_refuse_but_not_overrule(self):
        critical = LEAF.adding({ALT_KEY: Critical(LEAF.alt_key.spki)})
        for mode in BOTH:
            self.assertEqual(self.connect([LEAF, CA], "callback=lenient", *trusting(mode))["callback-calls"], "3")
            self.assertEqual(self.connect([LEAF, CA], "callback=pinning", *trusting(mode))["connected"], "0")
            self.refused(self.connect([STRIPPED, CA], "callback=lenient", *trusting(mode)), "ALT_SIGNATURE_MISSING")
        self.assertNotEqual(self.connect([critical, CA], "callback=lenient", "mode=augment")["result"], "0")

    def test_verify_none_connects_but_tells(self):
        for mode in BOTH:
            outcome = self.connect([STRIPPED, CA], *trusting(mode), "verify-none=1")
            self.assertEqual((outcome["connected"], outcome["result"]), ("1", str(APPLICATION)))

    def test_the_verifiers_crls_count_in_both_modes(self):
        crls = [("crl", x509.crl(ROOT)), ("crl", x509.crl(CA, [x509.revoked(LEAF.serial)]))]
        for mode in BOTH:
            self.refused(self.connect([LEAF, CA], *trusting(mode, ROOT, *crls)), "REVOKED")

    def test_a_valid_delta_never_lets_in_a_base_that_failed(self):
        (root, pq_root), (issuing, _), (leaf, _) = transition.paired_chain("a.test")
        for paired in DELTA, BOTH_PAIRED, EITHER:
            self.refused(self.connect([leaf, issuing], *trusting("replace", pq_root, f"paired={paired}")), "NO_PATH")
        for mode in BOTH:
            self.accepted(self.connect([leaf, issuing], "host=a.test", *trusting(mode, root, f"paired={DELTA}", "delta-anchors=1")))
            self.refused(self.connect([leaf, issuing], *trusting(mode, root, f"paired={BOTH_PAIRED}")), "NO_PATH", saying="delta")

    def test_a_callback_overrules_names_dates_and_the_purpose_of_the_base_alone(self):
        (root, _), (issuing, pq_issuing), _ = transition.paired_chain("a.test")
        for_servers = {x509.PURPOSES: x509.purposes(x509.SERVER_AUTH)}
        leaf, _ = transition.pair(*(x509.leaf("a.test", issuer).adding(for_servers) for issuer in (issuing, pq_issuing)))
        faults = [("host=b.test", HOST), (f"time={leaf.not_after + 1}", EXPIRED), ("purpose=sslclient", PURPOSE)]
        for (fault, code), paired in itertools.product(faults, (EITHER, BOTH_PAIRED)):
            with self.subTest(fault=fault, paired=paired):
                settings = trusting("augment", root, f"paired={paired}", "delta-anchors=1")
                strict = self.connect([leaf, issuing], fault, *settings)
                self.assertEqual((strict["connected"], strict["result"]), ("0", str(code)), strict)
                outcome = self.connect([leaf, issuing], fault, "callback=lenient", *settings)
                self.assertEqual((outcome["connected"], outcome["result"]), (str(int(paired == EITHER)), str(code)), outcome)
                self.assertEqual("overruled" in outcome["message"], paired == EITHER, outcome)

    def test_replace_brings_ml_dsa_and_scion(self):
        root = x509.ca("PQ root", None, Key("ml-dsa-65"))
        issuing = x509.ca("PQ CA", root, Key("ml-dsa-44"))
        scion_root = scion.root()
        scion_ca = scion.ca(scion_root)
        for version in VERSIONS:
            outcome = self.connect([x509.leaf("a.test", issuing), issuing], *trusting("replace", root), version=version)
            self.accepted(outcome)
            self.assertEqual(outcome["chain"], "/CN=a.test/CN=PQ CA/CN=PQ root")
            chain, trust = [scion.as_certificate(scion_ca), scion_ca], [("scion-root", scion_root), "mode=scion"]
            self.accepted(self.connect(chain, *trust, "isd-as=1-ff00:0:111", version=version))
            self.refused(self.connect(chain, *trust, "isd-as=1-ff00:0:112", version=version), "SCION_CHAIN")
            self.refused(self.accept(chain, *trust, version=version), "PURPOSE", PURPOSE)

    def test_scts_count_by_every_route(self):
        log = ct.Log()
        sct = log.sct(ct.x509_entry(LEAF))
        # The extension's contexts: the ClientHello, TLS 1.2's ServerHello and TLS 1.3's Certificate.
        extension = der.pem("SERVERINFOV2 FOR SCT", bytes.fromhex("000011800012") + ct.vector(2, ct.sct_list([sct])))
        stapled = ["-status_file", self.file(ct.ocsp(LEAF, CA, [sct]))]
        spoilt = LEAF.adding({ct.SCT_LIST: der.octets(b"junk")})
        for mode, version in each(BOTH):
            with self.subTest(mode=mode, version=version):
                settings = trusting(mode, ROOT, ("log", log.key.spki))

                def connect(chain, *more, server=(), before=()):
                    return self.connect(chain, *before, *settings, *more, version=version, server=server)

                self.accepted(connect([LEAF, CA], server=["-serverinfo", self.file(extension)]))
                self.accepted(connect([spoilt, CA], server=["-status_file", self.file(ct.ocsp(spoilt, CA, [log.sct(ct.x509_entry(spoilt))]))]))
                outcome = connect([LEAF, CA], server=stapled, before=["status-callback=1"])
                self.accepted(outcome)
                self.assertEqual(outcome["status-calls"], "1")
                self.refused(connect([LEAF, CA]), "SCT_ABSENT", NO_SCTS)
                self.refused(connect([LEAF, CA], "status-callback=1"), "SCT_ABSENT", NO_SCTS)
                self.assertEqual(connect([LEAF, CA], "verify-none=1")["result"], str(NO_SCTS))
                self.accepted(connect([LEAF, CA], "verify-none=1", server=stapled))
