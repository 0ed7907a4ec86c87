import subprocess

from pki import transition
from support import BUILD, Case


class Example(Case):
    def test_each_client_gets_what_it_can_use(self):
        (root, _), (issuing, _), (leaf, delta) = transition.paired_chain("a.test")
        files = map(self.file, ([leaf, issuing], leaf.key.private_pem, delta.key.private_pem, root))
        done = subprocess.run([BUILD / "examples/paired_tls", *files, "a.test"], capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        first, current, old = done.stdout.splitlines()
        self.assertIn("its ML-DSA-44 key" if "both certificates" in first else "its EC key", current)
        self.assertIn("its EC key", old)
