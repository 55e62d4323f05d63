"""Servers on loopback, and wrk as their load."""

import contextlib
import http.client
import json
import os
import re
import resource
import socket
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import STIPPLE, WORK, Command

SERVER_CORE, LOAD_CORE = (str(core) for core in sorted(os.sched_getaffinity(0))[:2])

OPEN_FILES = min(resource.getrlimit(resource.RLIMIT_NOFILE)[1] % 2**63, 65536)
NGINX_CACHED_FILES = OPEN_FILES - 200

NGINX = """
user {user};
daemon off;
worker_processes 1;
worker_rlimit_nofile {files};
pid {folder}/nginx.pid;
events {{ worker_connections 1024; }}
http {{
    access_log off;
    sendfile on;
    tcp_nopush on;
    keepalive_requests 100000000;
    open_file_cache max={cached} inactive=600s;
    server {{
        listen 127.0.0.1:{port};
        root {folder};
        default_type application/vnd.mapbox-vector-tile;
        add_header Content-Encoding gzip;
    }}
}}
"""

# Requests are formatted once, so that wrk spends its core on the wire.
WRK = """
local requests, at = {}, 0
function init(args)
  for path in io.lines(args[1]) do
    requests[#requests + 1] = wrk.format("GET", path, { ["Accept-Encoding"] = "gzip" })
  end
end
function request()
  at = at % #requests + 1
  return requests[at]
end
"""


@dataclass
class Server:
    port: int
    pid: int

    def peak_mb(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port)

    def highlight(self, request: dict[str, Any]) -> dict[str, Any]:
        with contextlib.closing(self.connect()) as connection:
            connection.request("POST", "/maps/points/highlight", json.dumps(request))
            response = connection.getresponse()
            answer: dict[str, Any] = json.load(response)
        if response.status != 200:
            raise RuntimeError(answer)
        return answer

    def load(self, paths: list[str], seconds: int, timeout: int = 2) -> float:
        """Requests a second over 64 connections, going round `paths`."""
        script, listing = WORK / "paths.lua", WORK / "paths.txt"
        script.write_text(WRK)
        listing.write_text("\n".join(paths))
        wrk: Command = ["taskset", "-c", LOAD_CORE, "wrk", "-t1", "-c64", f"-d{seconds}s"]
        wrk += [
            "--timeout",
            f"{timeout}s",
            "-s",
            script,
            f"http://127.0.0.1:{self.port}",
            "--",
            listing,
        ]
        output = subprocess.run(wrk, check=True, capture_output=True, text=True).stdout
        rate = re.search(r"Requests/sec:\s+([\d.]+)", output)
        if rate is None or "Non-2xx" in output or "Socket errors" in output:
            raise RuntimeError(f"requests failed:\n{output}")
        return float(rate[1])


def secret_file() -> Path:
    path = WORK / "secret.txt"
    path.write_text("a secret for the benchmarks, and for no map")
    return path


def token_root(where: str | None) -> str:
    """`/t/{token}`, for the rows of the map `points` that match."""
    link: Command = [STIPPLE, "link", "points", "--secret-file", secret_file()]
    url = subprocess.check_output(link + (["--filter", where] if where else []), text=True)
    return url[url.index("/t/") : url.index("/maps/")]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@contextlib.contextmanager
def running(command: Command, port: int, cores: str = SERVER_CORE) -> Iterator[Server]:
    pinned: Command = ["taskset", "-c", cores, *command]
    process = subprocess.Popen(pinned, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for _ in range(3000):
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.01)
        else:
            raise RuntimeError(f"{command[0]} did not start")
        yield Server(port, process.pid)
    finally:
        process.terminate()
        process.wait()


def stipple(
    store: Path, *flags: str, binary: Path = STIPPLE
) -> contextlib.AbstractContextManager[Server]:
    port = free_port()
    listen = f"127.0.0.1:{port}"
    return running([binary, "serve", store, "--listen", listen, "--workers", "1", *flags], port)


def stipple_on_both_cores(
    store: Path, *flags: str, binary: Path = STIPPLE
) -> contextlib.AbstractContextManager[Server]:
    port = free_port()
    command: Command = [binary, "serve", store, "--listen", f"127.0.0.1:{port}", *flags]
    return running(command, port, f"{SERVER_CORE},{LOAD_CORE}")


def martin(store: Path) -> contextlib.AbstractContextManager[Server]:
    port = free_port()
    return running([os.environ["MARTIN"], store, "-l", f"127.0.0.1:{port}", "-W", "1"], port)


def nginx(folder: Path) -> contextlib.AbstractContextManager[Server]:
    port = free_port()
    config = folder / "nginx.conf"
    limits = {"files": OPEN_FILES, "cached": NGINX_CACHED_FILES}
    config.write_text(NGINX.format(user=folder.owner(), folder=folder, port=port, **limits))
    return running(["nginx", "-e", "stderr", "-c", config], port)
