"""Every exported function, with each argument in turn NULL, empty or out of range."""

import ctypes
import re
from ctypes import byref, c_void_p

import abi
from pki import ct, scion, tlog, transition, x509
from pki.keys import Key
from support import BUILD, Case

FUNCTIONS = {function.name.removeprefix("certshift_"): function for function in abi.functions(abi.code_of("certshift.h"))}
LIBRARY = ctypes.CDLL(str(BUILD / "libcertshift.so"))
NUMBERS = {"size_t": ctypes.c_size_t, "int64_t": ctypes.c_int64, "certshift_status": ctypes.c_int32, "bool": ctypes.c_bool}
NUMBERS |= {"uint16_t": ctypes.c_uint16, "uint32_t": ctypes.c_uint32, "uint64_t": ctypes.c_uint64}
OK, INVALID_ARGUMENT, INTERNAL = 0, 1, 7
MAY_BE_NULL = {"report", "release", "context", "alt_signer", "segment", "predecessor"}
MAY_BE_EMPTY = r"merkle_.*|request_add_(ocsp_)?scts|ct_(auditor|monitor)_update|ct_(server|static_log)_answer|request_add_(ocsp_response|staple)|signer_sign|stream_update|scion_segments_parse"

KEY, ROOT, LOG, TRC = Key(), x509.ca("Root"), ct.Log(), scion.base_trc()
LEAF = x509.leaf("a.test", ROOT)
URL = ctypes.c_char_p(b"https://a.test/")
SUBMISSION = ctypes.c_char_p(b"POST"), ctypes.c_char_p(b"/ct/v1/add-chain"), b'{"chain": ["%s"]}' % ct.b64(LEAF.encoded).encode()
FAIL = ctypes.CFUNCTYPE(ctypes.c_bool)(lambda: False)
SUCCEED = ctypes.CFUNCTYPE(ctypes.c_bool)(lambda: True)


def call(name, *arguments):
    function, declared = getattr(LIBRARY, f"certshift_{name}"), FUNCTIONS[name]
    function.argtypes = [NUMBERS.get(kind, c_void_p) for kind, _ in declared.parameters]
    function.restype = NUMBERS.get(declared.result, c_void_p)
    return function(*arguments)


def make(name, *arguments):
    """Bytes stand for themselves and their length. The last output is returned."""
    out = c_void_p()
    call(name, *(part for given in arguments for part in ((given, len(given)) if isinstance(given, bytes) else (given,))), byref(out))
    assert out.value, name
    return out.value


def filled(noun, setter, content):
    handle = call(f"{noun}_new")
    assert call(f"{noun}_{setter}", handle, content, len(content)) == OK
    return handle


def reply(request, content):
    return make("ct_reply_parse", handle("ct_log"), request, content)


def verified_segment():
    store, issuer, segment = handle("scion_store"), scion.ca(TRC.certificates[2]), c_void_p()
    signer = scion.as_certificate(issuer, "1-1")
    chain, data = signer.encoded + issuer.encoded, scion.segment([scion.Entry(signer, "1-1")])
    call("scion_store_trust_trc", store, handle("scion_trc"), None)
    call("scion_store_add_signer", store, make("signer_parse", signer.key.private_pem), chain, len(chain), x509.NOW, None)
    assert call("scion_store_verify_segment", store, data, len(data), 101, x509.NOW, byref(segment), None) == OK
    return segment.value


HANDLES = {
    "buffer": lambda: make("pem_encode", ROOT.encoded),
    "cert": lambda: make("cert_parse", ROOT.encoded),
    "verifier_builder": lambda: filled("verifier_builder", "add_anchors", ROOT.encoded),
    "verifier": lambda: make("verifier_builder_build", handle("verifier_builder")),
    "request": lambda: filled("request", "add_certs", LEAF.encoded),
    "crls": lambda: make("crls_parse", x509.crl(ROOT)),
    "report": lambda: make("verify", handle("verifier"), handle("request")),
    "path": lambda: call("report_path", handle("report"), 41),
    "delta_csr": lambda: make("delta_csr_verify", transition.paired_csr(LEAF, KEY)),
    "merkle_range": lambda: make("merkle_range_new", 0),
    "merkle_tree": lambda: make("merkle_tree_new"),
    "ct_logs": lambda: filled("ct_logs", "add_keys", LOG.key.spki),
    "ct_log": lambda: make("ct_log_new", LOG.key.spki, 1),
    "ct_head": lambda: make("ct_head_verify", handle("ct_log"), LOG.sth([b"a", b"b"])),
    "ct_call": lambda: make("ct_call_add_chain", LEAF.encoded),
    "ct_reply": lambda: reply(make("ct_call_get_entries", 0, 0), b'{"entries": [{"leaf_input": "AAAA"}]}'),
    "ct_entry": lambda: call("ct_reply_entry", handle("ct_reply"), 0),
    "ct_sct": lambda: call("ct_reply_sct", reply(handle("ct_call"), LOG.sct_reply(ct.x509_entry(LEAF)))),
    "ct_auditor": lambda: make("ct_auditor_new", handle("ct_log")),
    "ct_monitor": lambda: make("ct_monitor_new", handle("ct_log")),
    "ct_reader": lambda: make("ct_reader_new", handle("ct_log"), None, FAIL, None),
    "ct_domains": lambda: filled("ct_domains", "add_list", b"a.test"),
    "ct_server": lambda: make("ct_server_new", handle("signer"), ROOT.encoded, SUCCEED, FAIL, SUCCEED, None, None),
    "ct_static_log": lambda: make("ct_static_log_new", handle("signer"), ROOT.encoded, URL, URL, 0, 0, 9, 1, *[SUCCEED] * 5, None, None),
    "ct_submission": lambda: make("ct_static_log_answer", handle("ct_static_log"), *SUBMISSION, byref(ctypes.c_uint32()), byref(c_void_p())),
    "scion_trc": lambda: make("scion_trc_parse", TRC.encoded),
    "scion_message": lambda: make("scion_message_parse", scion.message(LEAF, "1-1", b"body")),
    "scion_store": lambda: make("scion_store_new", 1 << 20, 0, 0),
    "scion_segment": verified_segment,
    "scion_segments": lambda: make("scion_segments_parse", b"\x0a\x01x", 102),
    "stream": lambda: call("stream_new"),
    "tlog_policy": lambda: make("tlog_policy_parse", tlog.policy(tlog.Signer("log.test", tlog.ED25519_LOG), [], 0), None),
    "signer": lambda: make("signer_parse", ROOT.key.private_pem),
}


def handle(noun):
    return HANDLES[noun]()


def plausible(kind, name):
    if noun := re.fullmatch(r"(?:const )?certshift_(\w+) \*", kind):
        return handle(noun[1])
    if kind in NUMBERS:
        return len(ROOT.encoded) if name.endswith("len") else x509.NOW if name == "time" else 1
    if re.fullmatch(r"certshift_\w+", kind):
        return None if name == "release" else FAIL
    return {"const char *": b"a.test", "const uint8_t *": ROOT.encoded}.get(kind) or ctypes.create_string_buffer(b"\xaa" * 64)


class Arguments(Case):
    def attempt(self, name, changes):
        """`changes` gives some arguments by their position."""
        parameters = FUNCTIONS[name].parameters
        arguments = [changes[index] if index in changes else plausible(*parameter) for index, parameter in enumerate(parameters)]
        result = call(name, *arguments)
        if FUNCTIONS[name].result == "certshift_status" and not name.endswith("_status"):
            self.assertNotEqual(result, INTERNAL, (name, changes))
            if result != OK:
                self.assertNotEqual(ctypes.string_at(call("last_error")), b"")
                outputs = [given for (kind, own), given in zip(parameters, arguments) if kind.endswith("**") and own != "report" and given]
                self.assertEqual([given for given in outputs if c_void_p.from_buffer(given).value], [], name)
        return result

    def each_parameter(self, kinds):
        for name, function in FUNCTIONS.items():
            for index, (kind, own) in enumerate(function.parameters):
                if re.fullmatch(kinds, kind):
                    yield name, function.result == "certshift_status", index, own

    def test_null(self):
        for name, has_status, index, own in self.each_parameter(r".*\*|certshift_(?!status).*"):
            result = self.attempt(name, {index: None})
            if has_status and (own not in MAY_BE_NULL and own != "origin" or index == 0):
                self.assertNotEqual(result, OK, (name, own))
            elif not has_status and index == 0 and FUNCTIONS[name].result != "void":
                self.assertFalse(result, name)

    def test_all_null_and_zero(self):
        for name, function in FUNCTIONS.items():
            result = self.attempt(name, {index: 0 if kind in NUMBERS else None for index, (kind, _) in enumerate(function.parameters)})
            if function.result == "certshift_status":
                self.assertEqual(result, INVALID_ARGUMENT, name)

    def test_empty_input(self):
        for name, has_status, index, own in self.each_parameter("size_t"):
            if own.endswith("len"):
                for pointer in {}, {index - 1: None}:
                    result = self.attempt(name, {**pointer, index: 0})
                    self.assertTrue(not has_status or result != OK or re.fullmatch(MAY_BE_EMPTY, name), (name, own))
        for name, has_status, index, own in self.each_parameter(r"const char \*"):
            result = self.attempt(name, {index: b""})
            self.assertTrue(has_status == bool(result) or name in ("ct_server_answer", "ct_static_log_answer"), (name, own))

    def test_out_of_range(self):
        for name, has_status, index, own in self.each_parameter(r"size_t|u?int\d+_t|certshift_status"):
            for value in (-1,) if own.endswith("len") else (0, -1, 2**63 - 1, -(2**63)):
                result = self.attempt(name, {index: value})
                is_constant = own in ("mode", "purpose", "policy", "flags", "cert_type", "alt_mode", "algorithm", "kind", "which")
                if has_status and (value == -1 and (own.endswith("len") or is_constant) or own == "time" and abs(value) > 1):
                    self.assertNotEqual(result, OK, (name, own, value))
                elif not has_status and own == "index" and value == -1:
                    self.assertFalse(result, name)
