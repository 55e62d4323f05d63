"""A Postgres server with PostGIS, in a temporary folder and on loopback.

As a script it takes `FOLDER start` or `FOLDER stop`, and prints its URL.
"""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

PASSWORD = "hush/hush"
BIN = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda path: int(path.parent.name))
# Postgres refuses to run as root.
OWNER = {"user": "postgres"} if os.geteuid() == 0 else {}


def certify(folder, name, *flags):
    """Writes NAME.crt and NAME.key."""
    files = ["-keyout", folder / f"{name}.key", "-out", folder / f"{name}.crt"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    command = ["openssl", "req", "-x509", "-days", "2", "-subj", f"/CN={name}", *key, *files]
    subprocess.run([*command, *flags], check=True, capture_output=True)


def certify_server(folder):
    """Writes an `authority`, and a `server` that it has signed for 127.0.0.1."""
    certify(folder, "authority")
    signer = ["-CA", folder / "authority.crt", "-CAkey", folder / "authority.key"]
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    certify(folder, "server", *signer, *names)


class Database:
    def __init__(self, folder):
        self.folder = Path(folder)
        is_new = not (self.folder / "port").exists()
        if is_new:
            with socket.create_server(("127.0.0.1", 0)) as probe:
                (self.folder / "port").write_text(str(probe.getsockname()[1]))
        self.port = (self.folder / "port").read_text()
        self.url = (
            f"postgresql://owner:{PASSWORD.replace('/', '%2F')}@127.0.0.1:{self.port}/postgres"
        )
        if is_new:
            self.create()

    def create(self):
        certify_server(self.folder)
        (self.folder / "password").write_text(PASSWORD)
        for path in [self.folder, *self.folder.iterdir()] if OWNER else []:
            shutil.chown(path, **OWNER)
        account = ["-U", "owner", "--pwfile", "password", "-A", "scram-sha-256"]
        self.run("initdb", "-D", "data", "--no-sync", "-E", "UTF8", "--locale", "C", *account)
        settings = f"""
            listen_addresses = '127.0.0.1'
            port = {self.port}
            unix_socket_directories = ''
            fsync = off
            ssl = on
            ssl_cert_file = '../server.crt'
            ssl_key_file = '../server.key'
        """
        with open(self.folder / "data/postgresql.conf", "a") as file:
            file.write(settings)

    def run(self, program, *args):
        command = [BIN / program, *args]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL, **OWNER)

    def start(self):
        self.run("pg_ctl", "-D", "data", "-l", "log", "start")
        self.sql("CREATE EXTENSION IF NOT EXISTS postgis")

    def stop(self):
        self.run("pg_ctl", "-D", "data", "-m", "fast", "stop")

    def sql(self, text):
        command = [BIN / "psql", self.url, "-XAtq", "-v", "ON_ERROR_STOP=1"]
        done = subprocess.run(command, input=text, text=True, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()


if __name__ == "__main__":
    database = Database(sys.argv[1])
    {"start": database.start, "stop": database.stop}[sys.argv[2]]()
    print(database.url)
