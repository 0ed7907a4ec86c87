"""certshift_augment, which the command does not reach, among roots that share a name."""

import ctypes
from dataclasses import replace

from pki import der, x509
from pki.keys import Key
from support import BUILD, Case

LIBRARY = ctypes.CDLL(str(BUILD / "libcertshift.so"))
ROOT = x509.ca("Root", None, Key(), Key("ml-dsa-44"))
LEAF = x509.leaf("a.test", ROOT)
STRIPPED = replace(LEAF, alt_signed=False)


def call(name, *arguments, gives=ctypes.c_int):
    function = getattr(LIBRARY, f"certshift_{name}")
    function.restype = gives
    return function(*arguments)


def augment(anchors, path):
    builder, request = (ctypes.c_void_p(call(f"{kind}_new", gives=ctypes.c_void_p)) for kind in ("verifier_builder", "request"))
    for name, handle, certificates in ("verifier_builder_add_anchors", builder, anchors), ("request_add_certs", request, path):
        text = x509.bundle(certificates)
        assert call(name, handle, text, ctypes.c_size_t(len(text))) == 0
    verifier = ctypes.c_void_p()
    assert call("verifier_builder_build", builder, ctypes.byref(verifier)) == 0
    call("request_set_time", request, ctypes.c_int64(x509.NOW))
    status = call("augment", verifier, request, None)
    for kind, handle in ("verifier_builder", builder), ("verifier", verifier), ("request", request):
        call(f"{kind}_free", handle, gives=None)
    return call("status_name", status, gives=ctypes.c_char_p).decode()


class Namesakes(Case):
    def test_a_root_whose_key_cannot_be_used_does_not_stand_in_for_the_issuer(self):
        for kind in "p256", "p192", "k256", "rsa1024":
            with self.subTest(kind):
                other = x509.ca("Root", None, Key(kind))
                self.assertEqual(augment([other, ROOT], [LEAF]), "OK")
                self.assertEqual(augment([other, ROOT], [STRIPPED]), "ALT_SIGNATURE_MISSING")
                self.assertNotEqual(augment([ROOT], [STRIPPED, other]), "OK")

    def test_a_signature_that_cannot_be_checked_does_not_choose_the_plain_root(self):
        key = Key()
        key.hash = "sha1"
        root = x509.ca("Root", None, key, Key("ml-dsa-44"))
        leaf, other = x509.leaf("a.test", root), x509.ca("Root")
        self.assertEqual(augment([other, root], [leaf]), "OK")
        forged = replace(leaf, alt_signed=False).adding({x509.AUTHORITY_KEY_ID: der.seq(der.tlv(0x80, other.key.id))})
        self.assertEqual(augment([other, root], [forged]), "ALT_SIGNATURE_MISSING")

    def test_a_plain_root_keeps_what_it_signed(self):
        for kind in "p256", "rsa1024":
            other = x509.ca("Root", None, Key(kind))
            leaf = x509.leaf("a.test", other)
            for anchors, path in ([ROOT, other], [leaf]), ([ROOT, other], [leaf, other]), ([ROOT], [leaf, other]):
                self.assertEqual(augment(anchors, path), "OK")
