from dataclasses import replace

from pki import der, x509
from pki.x509 import ALT_NAME, Critical, host_name
from support import Case

ROOT = x509.ca("Root")
CA = x509.ca("CA", ROOT)
LEAF = x509.leaf("a.example.com", CA)
ONE, TWO, ANY = "1.2.3.1", "1.2.3.2", "2.5.29.32.0"


def constraints(permitted=(), excluded=()):
    lists = [der.tagged(number, *map(der.seq, names)) for number, names in enumerate([permitted, excluded]) if names]
    return {"2.5.29.30": Critical(der.seq(*lists))}


def policies(*oids):
    return {"2.5.29.32": der.seq(*(der.seq(der.oid(oid)) for oid in oids))}


def mappings(*pairs):
    return {"2.5.29.33": Critical(der.seq(*(der.seq(der.oid(a), der.oid(b)) for a, b in pairs)))}


class Names(Case):
    def test_each_form_is_permitted_and_excluded(self):
        for base, inside, outside in [
            (host_name("example.com"), host_name("a.example.com"), host_name("example.org")),
            (der.tlv(0x81, b".example.com"), der.tlv(0x81, b"a@x.example.com"), der.tlv(0x81, b"a@example.com")),
            (der.tlv(0x86, b"example.com"), der.tlv(0x86, b"ftp://example.com/"), der.tlv(0x86, b"ftp://a.example.com")),
            (der.tlv(0x87, bytes([192, 0, 2, 0, 255, 255, 255, 0])), host_name("192.0.2.9"), host_name("192.0.3.9")),
            (der.tagged(4, x509.name("A")), der.tagged(4, x509.name("a", "b")), der.tagged(4, x509.name("b", "a"))),
        ]:
            for name, permitted, excluded in (inside, "OK", "NAME_CONSTRAINT"), (outside, "NAME_CONSTRAINT", "OK"):
                leaf = replace(LEAF, subject=der.seq()).adding({ALT_NAME: Critical(der.seq(name))})
                self.verify(permitted, ROOT, [leaf, CA.adding(constraints(permitted=[base]))])
                self.verify(excluded, ROOT, [leaf, CA.adding(constraints(excluded=[base]))])

    def test_an_anchor_and_every_ca_above_bind_the_leaf(self):
        wide = CA.adding(constraints([host_name("example.com")]))
        self.verify("NAME_CONSTRAINT", ROOT.adding(constraints([host_name("b.example.com")])), [LEAF, wide])

    def test_a_wildcard_may_not_cover_an_excluded_name(self):
        issuing = CA.adding(constraints(excluded=[host_name("secret.example.com")]))
        self.verify("NAME_CONSTRAINT", ROOT, [x509.leaf("*.example.com", CA), issuing])

    def test_names_in_the_subject_are_bound_too(self):
        issuing = CA.adding(constraints([host_name("example.org"), der.tlv(0x81, b"example.org")]))
        self.verify("NAME_CONSTRAINT", ROOT, [LEAF.adding({ALT_NAME: None}), issuing])
        mail = der.seq(x509.rdn("1.2.840.113549.1.9.1", der.tlv(0x16, b"a@example.com")))
        self.verify("NAME_CONSTRAINT", ROOT, [replace(x509.leaf("example.org", CA), subject=mail), issuing])

    def test_no_spelling_of_a_common_name_evades_a_constraint(self):
        bare = LEAF.adding({ALT_NAME: None})
        issuing = CA.adding(constraints(excluded=[host_name("bank.test"), der.tagged(4, x509.name("Bank"))]))
        values = [*map(der.utf8, ["bank.test\0.x", "bank.test.", "w*.bank.test", "BANK"]), der.tlv(0x1B, b"Bank")]
        for status, value in [("OK", der.utf8("J. Doe")), ("MALFORMED", der.tlv(0x2C, der.utf8("Bank")))] + [("NAME_CONSTRAINT", value) for value in values]:
            self.verify(status, ROOT, [replace(bare, subject=der.seq(x509.rdn("2.5.4.3", value))), issuing])

    def test_a_form_without_a_rule_is_refused_only_where_it_is_used(self):
        other = der.tagged(0, der.oid("1.2.3"), der.tagged(0, der.utf8("x")))
        issuing = CA.adding(constraints([other]))
        self.verify("OK", ROOT, [LEAF, issuing])
        self.verify("NAME_CONSTRAINT", ROOT, [LEAF.adding({ALT_NAME: der.seq(other)}), issuing])


class Policies(Case):
    def check(self, status, ca_extensions, leaf_extensions, *words):
        self.verify(status, ROOT, [LEAF.adding(leaf_extensions), CA.adding(ca_extensions)], *words)

    def test_a_policy_has_to_run_through_the_whole_path(self):
        self.check("OK", policies(ONE), policies(TWO))
        self.check("POLICY", policies(ONE), policies(TWO), "--explicit-policy")
        self.check("OK", policies(ONE, TWO), policies(TWO), "--explicit-policy", "--policy", TWO)
        self.check("POLICY", policies(ONE, TWO), policies(TWO), "--explicit-policy", "--policy", ONE)

    def test_a_ca_can_require_a_policy(self):
        for skip, status in (0, "POLICY"), (1, "POLICY"), (2, "OK"):
            self.check(status, {**policies(ONE), "2.5.29.36": der.seq(der.integer(skip, 0x80))}, {})

    def test_any_policy_stands_in_unless_inhibited(self):
        self.check("OK", policies(ANY), policies(ONE), "--explicit-policy", "--policy", ONE)
        self.check("POLICY", policies(ANY), policies(ONE), "--explicit-policy", "--inhibit-any")
        self.check("POLICY", {**policies(ONE), "2.5.29.54": der.integer(0)}, policies(ANY), "--explicit-policy")

    def test_the_user_names_policies_of_the_anchors_domain(self):
        for asserted in ONE, ANY:
            mapped = {**policies(asserted), **mappings((ONE, TWO))}
            self.check("OK", mapped, policies(TWO), "--explicit-policy", "--policy", ONE)
            self.check("POLICY", mapped, policies(TWO), "--explicit-policy", "--policy", TWO)
            self.check("POLICY", mapped, policies(TWO), "--explicit-policy", "--policy", ONE, "--inhibit-mapping")
        self.check("POLICY", {**policies(ONE), **mappings((ONE, ANY))}, policies(ONE))
