"""certshift-log on a real PostgreSQL and a real S3 server, both on loopback. `make ct-log-test` runs this."""

import glob
import itertools
import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from pki import ct, der, x509
from served_static_log import ISSUING, ORIGIN, StaticLogCase, WithAnyStorage, body_of, fetch, new_leaves
from support import PROJECT, free_port

KEYS = {"AWS_ACCESS_KEY_ID": "log", "AWS_SECRET_ACCESS_KEY": "secret-of-the-test"}
NUMBERS = itertools.count()


class Server:
    """A process in a folder of its own. PostgreSQL refuses to run as root."""

    def __init__(self):
        self.folder, self.port = Path(tempfile.mkdtemp()), free_port()
        self.account = {"user": "nobody", "cwd": self.folder} if os.getuid() == 0 else {"cwd": self.folder}
        self.folder.chmod(0o777)
        unittest.addModuleCleanup(shutil.rmtree, self.folder)

    def start(self):
        with open(self.folder / "output", "a") as output:
            self.process = subprocess.Popen(self.command, stdout=output, stderr=output, start_new_session=True, **self.account)
        unittest.addModuleCleanup(self.process.wait)
        unittest.addModuleCleanup(self.process.send_signal, self.stop_signal)
        deadline = time.monotonic() + 120
        while not self.is_ready():
            assert self.process.poll() is None and time.monotonic() < deadline, (self.folder / "output").read_text()[-3000:]
            time.sleep(0.1)


class Postgres(Server):
    stop_signal = signal.SIGQUIT

    def __init__(self):
        super().__init__()
        self.programs = Path(max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=shutil.which("initdb"))).resolve().parent
        subprocess.run([self.programs / "initdb", "-N", "-A", "trust", "-U", "log", "data"], check=True, capture_output=True, **self.account)
        self.command = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", self.folder]
        self.start()

    def address(self, database):
        return f"postgresql://log@127.0.0.1:{self.port}/{database}"

    def run(self, sql, database="postgres"):
        return subprocess.run([self.programs / "psql", "-Atc", sql, self.address(database)], capture_output=True, text=True).stdout

    def is_ready(self):
        return self.run("SELECT 1") == "1\n"


class S3(Server):
    stop_signal = signal.SIGKILL

    def __init__(self):
        super().__init__()
        self.account = {"cwd": self.folder}
        writer = {"name": "log", "credentials": [dict(zip(("accessKey", "secretKey"), KEYS.values()))], "actions": ["Admin", "Read", "Write", "List"]}
        (self.folder / "users.json").write_text(json.dumps({"identities": [writer, {"name": "anonymous", "actions": ["Read"]}]}))
        ports = [f"-{part}.port{kind}={free_port()}" for part in ("master", "volume", "filer") for kind in ("", ".grpc")]
        self.command = [shutil.which("weed") or PROJECT / ".tools/seaweedfs/bin/weed", "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", *ports]
        self.command += ["-s3", "-s3.config=users.json", f"-s3.port={self.port}", f"-s3.port.grpc={free_port()}", "-s3.port.iceberg=0"]
        self.command += ["-master.telemetry=false", "-master.volumeSizeLimitMB=64", "-volume.max=200", "-volume.minFreeSpace=0"]
        self.start()

    def put(self, path, *options):
        signing = ["--aws-sigv4", "aws:amz:us-east-1:s3", "--user", ":".join(KEYS.values()), "-H", "x-amz-content-sha256: UNSIGNED-PAYLOAD"]
        command = ["curl", "-sf", "-m", "20", "--noproxy", "*", *signing, "-X", "PUT", *options, f"http://127.0.0.1:{self.port}/{path}"]
        return subprocess.run(command, capture_output=True).returncode == 0

    def is_ready(self):
        self.put("logs")
        # Its first writes may wait many seconds for volumes.
        return all(self.put(f"logs/probe/{number}", "--data", "x" * 2000) for number in range(5))


def setUpModule():
    global POSTGRES, STORE
    POSTGRES, STORE = Postgres(), S3()


class OnServers(WithAnyStorage, StaticLogCase):
    environment = {"no_proxy": "*", **KEYS}

    def setUp(self):
        super().setUp()
        self.name = f"log{next(NUMBERS)}"
        self.assertTrue(POSTGRES.run(f"CREATE DATABASE {self.name}"))
        self.tiles_url = f"http://127.0.0.1:{STORE.port}/logs/{self.name}/"
        self.storage = ["--s3", self.tiles_url, "--postgres", POSTGRES.address(self.name)]

    def test_a_store_that_hangs_gives_no_sct_and_the_log_goes_on_afterwards(self):
        self.start("--new")
        self.takes(new_leaves(10))
        backend = int(POSTGRES.run(f"SELECT pid FROM pg_stat_activity WHERE datname = '{self.name}' AND application_name = 'certshift-log'"))
        for process in STORE.process.pid, backend:
            leaves = new_leaves(1)
            os.kill(process, signal.SIGSTOP)
            try:
                self.assertEqual((self.submit(leaves), fetch(self.url + "health")[0]), ([503], 503))
            finally:
                os.kill(process, signal.SIGCONT)
            self.recovers()
            self.takes(leaves)
        self.assert_whole()

    def test_postgres_crashes_and_comes_back(self):
        self.start("--new")
        self.takes(leaves := new_leaves(40))
        POSTGRES.process.send_signal(signal.SIGQUIT)
        POSTGRES.process.wait()
        self.assertEqual(set(self.submit(more := new_leaves(5))), {503})
        POSTGRES.start()
        self.recovers()
        self.takes(leaves + more)
        self.assert_whole()

    def test_a_generation_may_be_large(self):
        self.stop(self.start("--new"))
        state = bytes.fromhex(POSTGRES.run("SELECT encode(state, 'hex') FROM certshift_state", self.name))
        state = state[:5] + (1 << 40).to_bytes(8, "big") + state[13:-32]
        POSTGRES.run(f"UPDATE certshift_state SET generation = {1 << 40}, state = decode('{(state + ct.sha256(state)).hex()}', 'hex')", self.name)
        self.start()
        self.takes(new_leaves(1))
        self.assertGreater(int(POSTGRES.run("SELECT generation FROM certshift_state", self.name)), 1 << 40)

    def test_an_instance_with_the_wrong_storage_does_not_stop_the_right_one(self):
        self.start("--new")
        self.takes(new_leaves(2), connections=1)
        right = self.storage
        for wrong, status, saying in (
            ([right[0], self.tiles_url + "other", *right[2:]], 3, "is missing"),
            ([right[0], self.tiles_url.replace("logs", "absent"), *right[2:]], 1, "NoSuchBucket"),
            ([*right[:3], POSTGRES.address("postgres")], 3, "the database is empty"),
        ):
            self.storage = wrong
            self.ends(self.launch(), status, saying)
        self.storage, self.environment = right, {**self.environment, "AWS_SECRET_ACCESS_KEY": "wrong"}
        self.ends(self.launch(), 1, "403")
        self.takes(new_leaves(1))
        self.assert_whole()

    def test_each_server_also_works_beside_a_directory(self):
        bucket, postgres = self.storage[:2], self.storage[2:]
        for storage, tiles_url in ([*bucket, self.folder / "one"], self.tiles_url), ([*postgres, self.folder / "two"], None):
            self.storage, self.tiles_url, self.promised, self.heads = storage, tiles_url, {}, {}
            self.stop(self.start("--new"))
            self.start()
            self.takes(new_leaves(40))
            self.assert_whole()

    def test_a_reader_that_we_did_not_write_agrees(self):
        self.start("--new")
        self.takes(leaves := new_leaves(600), connections=100)
        self.assertEqual(fetch(self.url + "ct/v1/add-pre-chain", body_of(leaves[0].adding({ct.POISON: x509.Critical(der.NULL)}), ISSUING))[0], 200)
        self.assertEqual(fetch(self.tiles_url + "tile/data/000")[1]["Content-Encoding"], "gzip")
        command = [os.environ["CERTSHIFT_FOREIGN_READER"], self.tiles_url, ORIGIN]
        for key, said in (self.key, "601 entries, 1 precertificates\n"), (ISSUING.key, ""):
            done = subprocess.run([*command, self.file(key.spki)], capture_output=True, text=True, env={**os.environ, "no_proxy": "*"})
            self.assertEqual((done.stdout, done.returncode == 0), (said, bool(said)), done.stderr)
