"""The nginx module, with real handshakes."""

import re
import subprocess
from dataclasses import replace

from pki import x509
from pki.keys import Key
from served_nginx import SHOW, VERSIONS, NginxCase, wait_until
from support import PROJECT, free_port

ROOT, CA, LEAF = map(x509.timeless, x509.hybrid_chain("a.test"))
OLD_ROOT = replace(ROOT, alt_key=None)
# With no alternative key of its own, it is small enough for nginx's shared session cache.
GOOD = [replace(LEAF, alt_key=None), CA]
STRIPPED = [replace(GOOD[0], alt_signed=False), CA]
ALWAYS = 0, 253402300798


class Clients(NginxCase):
    def asking(self, verify="on", root=OLD_ROOT):
        """nginx's own store still has the root from before the migration."""
        return f"ssl_verify_client {verify}; ssl_client_certificate {self.file([root])};"

    def strict(self, more="", verify="on"):
        return f"{self.asking(verify)} certshift_client_trust {self.file([ROOT])}; {more}"

    def test_a_stripped_chain_is_refused_and_logged(self):
        for mode in "augment", "replace":
            with self.running(self.server("strict.test", self.strict(f"certshift_client_mode {mode};"))):
                for version in VERSIONS:
                    reply = self.get(self.client(GOOD, version), "strict.test")
                    self.assertEqual(reply[:2], (200, 'OK 1 certificate "CN=a.test" is trusted'))
                    self.assertIsNone(self.get(self.client(STRIPPED, version), "strict.test").code)
                    self.assertEqual(self.get(self.client(None, version), "strict.test").code, 400)
            self.assertEqual(len(re.findall(r"\[info\].*certshift refused the client's certificate: ALT_SIGNATURE_MISSING", self.log())), 2)
            self.assertNotIn("[crit]", self.log())

    def test_host_cannot_name_a_stricter_server_than_sni(self):
        lax = self.server("lax.test", self.asking(), listen="default_server http2")
        twin = self.server("twin.test", self.strict(verify="optional"))
        with self.running(lax + twin + self.server("strict.test", self.strict(verify="optional"))):
            stripped, good = self.client(STRIPPED), self.client(GOOD)
            for name in None, "unknown.test", "lax.test":
                session = self.get(stripped, name, "lax.test").session
                self.assertEqual(self.get(stripped, name, "lax.test", session=session)[::2], (200, True))
                for offered in None, session:
                    self.assertEqual(self.get(stripped, name, "strict.test", session=offered).code, 421)
                self.assertIsNone(self.get(stripped, "strict.test", session=session).code)
            self.assertEqual(self.get(good, "twin.test").code, 200)
            curl = ["curl", "-sk", "--noproxy", "*", "--http2", "--cert", self.identity(STRIPPED), "-H", "Host: strict.test", "-o", "/dev/null"]
            done = subprocess.run([*curl, "-w", "%{http_version} %{http_code}", f"https://127.0.0.1:{self.port}/"], capture_output=True, timeout=60)
            self.assertEqual(done.stdout, b"2 421")

    def test_an_error_page_is_no_way_round_that(self):
        for page in "error_page 421 = /;", f"error_page 421 = @named; location @named {{ {SHOW} }}", f"error_page 405 = /; {SHOW}":
            with self.running(self.server("lax.test", self.asking()) + self.server("strict.test", self.strict(page))):
                self.assertEqual(self.get(self.client(STRIPPED), None, "strict.test", method="TRACE" if "405" in page else "GET").code, 421, page)
                self.assertEqual(self.get(self.client(GOOD), "strict.test").code, 200)

    def test_a_name_that_nginx_ignores_picks_no_other_servers_roots(self):
        neighbour = self.server("admin.test", self.asking(root=x509.timeless(x509.ca("Admin root"))))
        with self.running(neighbour + self.server("*.w.test", self.strict())):
            for version in VERSIONS:
                self.assertEqual(self.get(self.client(GOOD, version), "a.w.test").code, 200)
                for name in b"a..w.test", b"a/b.w.test", b"a b.w.test", b"a.w.test..", b"admin.test:.w.test":
                    self.assertNotEqual(self.get(self.client(GOOD, version), name, "admin.test").code, 200, name)

    def test_sessions_resume_in_every_worker_and_keep_their_verdict(self):
        names = {"strict.test": "Strict.Test", "*.wild.test": "a.wild.test", r"~^r\d+$": "r1"}
        for sessions in "ssl_session_tickets on;", "ssl_session_tickets off; ssl_session_cache shared:tls:1m;":
            for first in self.server("public.test"), "":
                servers = "".join(self.server(pattern, self.strict()) for pattern in names) + self.server("other.test")
                with self.running(sessions + first + servers):
                    for version in VERSIONS:
                        good, anonymous = self.client(GOOD, version), self.client(None, version)
                        for client, name, start in [*((good, name, "OK 1") for name in names.values()), (anonymous, "other.test", "NONE 0")]:
                            reply = self.get(client, name)
                            for _ in range(4):
                                reply = self.get(client, name, session=reply.session)
                                self.assertEqual((reply.code, reply.body[: len(start)], reply.resumed), (200, start, True), (sessions, version, name))

    def test_a_leaf_too_large_for_the_shared_cache_makes_full_handshakes(self):
        with self.running("ssl_session_tickets off; ssl_session_cache shared:tls:1m;" + self.server("strict.test", self.strict())):
            client = self.client([LEAF, CA])
            self.assertEqual(self.get(client, "strict.test", session=self.get(client, "strict.test").session)[::2], (200, False))

    def test_a_session_from_before_the_module_ends_in_a_full_handshake(self):
        keys = f"ssl_session_ticket_key {self.file(bytes(80))};"
        after = keys + self.server("public.test") + self.server("strict.test", self.strict())
        for before in self.server("public.test") + self.server("strict.test", self.asking()), self.server("public.test", self.strict("certshift_client_alt ignore;")):
            with self.running(keys + before):
                clients = [(chain, self.client(chain, version)) for chain in (GOOD, STRIPPED) for version in VERSIONS]
                sessions = [self.get(client, "strict.test").session for _, client in clients]
                self.reload(after)
                for (chain, client), session in zip(clients, sessions):
                    for _ in range(3):
                        self.assertEqual(self.get(client, "strict.test", session=session)[::2], (200 if chain is GOOD else None, False))
                self.assertEqual(self.get(self.client(None), "public.test").code, 200)

    def test_optional_lets_in_no_certificate_and_no_bad_one(self):
        stranger = x509.timeless(x509.leaf("a.test", x509.ca("Stranger")))
        for verify in "optional", "optional_no_ca":
            with self.running(self.server("strict.test", self.strict(verify=verify))):
                self.assertEqual(self.get(self.client(None), "strict.test")[:2], (200, "NONE 0 no client certificate was checked"))
                self.assertEqual([self.get(self.client(chain), "strict.test").code for chain in (GOOD, STRIPPED, [stranger])], [200, None, None])

    def test_a_reload_with_a_new_crl_voids_sessions(self):
        crls = self.folder / "all.crl"
        http = f"ssl_session_ticket_key {self.file(bytes(80))};" + self.server("strict.test", self.strict(f"certshift_client_crl {crls};"))
        crls.write_bytes(x509.crl(ROOT, dates=ALWAYS) + x509.crl(CA, dates=ALWAYS))
        with self.running(http):
            client = self.client(GOOD)
            session = self.get(client, "strict.test").session
            self.reload(http)
            self.assertEqual(self.get(client, "strict.test", session=session)[::2], (200, True))
            crls.write_bytes(x509.crl(ROOT, dates=ALWAYS) + x509.crl(CA, [x509.revoked(LEAF.serial)], dates=ALWAYS))
            self.reload(http)
            self.assertIsNone(self.get(client, "strict.test", session=session).code)
            wait_until(lambda: "REVOKED" in self.log())

    def test_observe_warns_serves_and_tells(self):
        http = self.server("strict.test", self.strict("certshift_client_mode observe;"))
        self.assertRegex(self.checked(http).stderr, r"\[warn\].*refuses nobody")
        with self.running(http):
            client = self.client(STRIPPED)
            first = self.get(client, "strict.test")
            again = self.get(client, "strict.test", session=first.session)
            self.assertEqual([(reply.code, reply.body[:23], reply.resumed) for reply in (first, again)], [(200, "ALT_SIGNATURE_MISSING 0", resumed) for resumed in (False, True)])
            self.assertEqual(self.get(self.client([x509.timeless(x509.leaf("a.test", x509.ca("Stranger")))]), "strict.test").code, 400)
        self.assertIn("certshift would refuse the client's certificate: ALT_SIGNATURE_MISSING", self.log())

    def test_the_variables_do_not_call_ok_what_nginx_refuses(self):
        with self.running(self.server("strict.test", self.strict("error_page 495 = /;"))):
            expired = [replace(GOOD[0], not_after=1), CA]
            self.assertEqual(self.get(self.client(expired), "strict.test").body[:10], "EXPIRED 0 ")
        own_roots = self.asking(root=x509.timeless(x509.ca("Other")))
        with self.running(self.server("strict.test", f"{own_roots} certshift_client_trust {self.file([ROOT])}; error_page 495 = /;")):
            self.assertEqual(self.get(self.client(GOOD), "strict.test").body[:10], "NO_PATH 0 ")

    def test_a_chain_signed_with_ml_dsa_needs_replace(self):
        root = x509.timeless(x509.ca("Root", None, Key("ml-dsa-44")))
        chain, plain = [x509.timeless(x509.leaf("a.test", root))], x509.timeless(x509.ca("Plain"))
        directives = f"{self.asking()} certshift_client_trust {self.file([root, plain])}; certshift_client_post_quantum on;"
        with self.running(directives + self.server("augment.test") + self.server("replace.test", "certshift_client_mode replace;")):
            self.assertEqual([self.get(self.client(chain), name).code for name in ("augment.test", "replace.test")], [400, 200])
            self.assertIsNone(self.get(self.client([x509.timeless(x509.leaf("a.test", plain))]), "replace.test").code)

    def test_text_from_a_certificate_stays_on_one_line(self):
        with self.running(self.server("strict.test", self.strict())):
            odd = replace(GOOD[0], subject=x509.name("a\r\nSet-Cookie: \x1b[2Jé" + "x" * 2000))
            self.assertRegex(self.get(self.client([odd, CA]), "strict.test").body, r"\AOK 1 [ -~]{900,1024}\Z")

    def test_a_set_up_that_is_not_safe_is_refused(self):
        trust = f"certshift_client_trust {self.file([ROOT])};"
        for http, cause in [
            (self.server("a", trust), "set ssl_verify_client"),
            (trust + self.server("a"), "would check nothing"),
            (f"server {{ listen 127.0.0.1:{self.port}; {self.strict()} }}", "no ssl_certificate"),
            (self.server("a", self.asking() + "certshift_client_alt require;"), "_trust, is missing"),
            (self.server("a", self.asking() + "certshift_client_trust absent.pem;"), "No such file"),
            (self.server("a", self.strict(f"certshift_client_crl {self.file([ROOT])};")), "expected a CRL"),
            (self.server("a", self.strict(f"certshift_client_trust {self.file([OLD_ROOT])};")), "remove the old copy"),
            (self.server("a", self.strict(f"certshift_client_trust {self.file(ROOT.encoded + x509.crl(ROOT))};")), "CRL"),
            (self.server("a", self.strict("certshift_client_mode strict;")), "invalid value"),
        ]:
            done = self.checked(http)
            self.assertEqual(done.returncode, 1, cause)
            self.assertIn(cause, done.stderr)
        self.assertNotIn("[warn]", self.checked(self.server("a", self.strict())).stderr)
        self.assertRegex(self.checked(self.server("a", self.asking(root=x509.ca("Other")) + trust)).stderr, r"\[warn\].*nginx trusts 1 CAs")

    def test_the_manuals_example(self):
        example = re.search(r"```nginx\n.*?\nhttp \{(.*?)\n\}\n```", (PROJECT / "docs/nginx.md").read_text(), re.S)[1]
        backend, own = free_port(), self.identity([LEAF])
        for old, new in {"443": f"127.0.0.1:{self.port}", "8080": str(backend), "server.pem": own, "server.key": own, "hybrid-root.pem": self.file([ROOT]), "/var/log/nginx/": ""}.items():
            example = example.replace(old, new)
        with self.running(example + f"server {{ listen 127.0.0.1:{backend}; return 200 $http_x_post_quantum; }}"):
            self.assertEqual(self.get(self.client(GOOD), "api.example.com")[:2], (200, "1"))
            self.assertIsNone(self.get(self.client(STRIPPED), "api.example.com").code)


class Upstreams(NginxCase):
    def proxy(self, locations, pool="zone shared 1m; keepalive 4;"):
        """A server whose locations lead to a good and a stripped upstream, which are in the same nginx."""
        http = f"proxy_ssl_verify on; proxy_ssl_trusted_certificate {self.file([OLD_ROOT])}; proxy_ssl_name a.test;"
        http += 'proxy_http_version 1.1; proxy_set_header Connection "";'
        for name, chain in ("good", GOOD), ("stripped", STRIPPED):
            port, identity = free_port(), self.identity(chain)
            http += f"upstream {name} {{ server 127.0.0.1:{port} max_fails=0; {pool} }}"
            http += f"server {{ listen 127.0.0.1:{port} ssl; ssl_certificate {identity}; ssl_certificate_key {identity};"
            http += 'return 200 "$connection_requests $ssl_session_reused"; }'
        return http + self.server("front.test", locations.replace("STRICT", f"certshift_proxy_trust {self.file([ROOT])};"))

    def fetch(self, *paths):
        replies = [self.get(self.client(None), "front.test", path=path) for path in paths]
        return [reply.body if reply.code == 200 else reply.code for reply in replies]

    def test_a_strict_location_takes_over_no_lax_connection(self):
        for mode in "augment", "replace":
            locations = f"""location /lax {{ proxy_pass https://$arg_to; }}
                location /strict {{ STRICT certshift_proxy_mode {mode}; proxy_pass https://$arg_to; }}
                location /fixed {{ STRICT if ($arg_x) {{ set $x 1; }} proxy_pass https://stripped; }}"""
            with self.running(self.proxy(locations), workers=1):
                for strict in "/strict?to=stripped", "/fixed", "/fixed?x=1":
                    lax, again, refused = self.fetch("/lax?to=stripped", "/lax?to=stripped", strict)
                    self.assertEqual((lax[0], again[0], refused), ("1", "2", 502))
                self.assertEqual(self.fetch("/lax?to=good", "/strict?to=good", "/strict?to=good"), ["1 .", "1 .", "2 ."])
            self.assertIn("certshift refused the upstream's certificate: ALT_SIGNATURE_MISSING", self.log())

    def test_sessions_resume_only_under_the_trust_that_made_them(self):
        locations = "location /lax { proxy_pass https://$arg_to; } location /strict { STRICT proxy_pass https://$arg_to; }"
        with self.running(self.proxy(locations, pool=""), workers=1):
            self.assertEqual(self.fetch("/lax?to=stripped", "/strict?to=stripped"), ["1 .", 502])
            self.assertEqual(self.fetch("/lax?to=good", "/strict?to=good", "/strict?to=good"), ["1 .", "1 .", "1 r"])

    def test_the_name_is_checked_and_observe_refuses_nobody(self):
        locations = """STRICT location /name { certshift_proxy_mode replace; proxy_ssl_name b.test; proxy_pass https://good; }
            location /observe { certshift_proxy_mode observe; proxy_pass https://stripped; }"""
        with self.running(self.proxy(locations)):
            self.assertEqual(self.fetch("/name", "/observe"), [502, "1 ."])
        self.assertIn("certshift would refuse the upstream's certificate", self.log())

    def test_a_set_up_that_is_not_safe_is_refused(self):
        for location, cause in [
            ("STRICT proxy_ssl_verify off; proxy_pass https://good;", "proxy_ssl_verify on"),
            ("STRICT proxy_pass http://good;", "would check nothing"),
            ("STRICT grpc_pass grpcs://good;", "would check nothing"),
        ]:
            done = self.checked(self.proxy(f"location /a {{ {location} }}"))
            self.assertEqual(done.returncode, 1, cause)
            self.assertIn(cause, done.stderr)
