"""The Linux archive and wheel, away from the machine that compiled them."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from support import (
    DIST,
    SHOPS,
    WithLinuxArchive,
    count,
    eventually,
    free_address,
    get,
    released,
    running,
)


def lay_out_image(context, root):
    """Follows a Containerfile's COPY lines, with this machine for its Debian. Gives the others."""
    settings = {}
    for line in (context / "config/Containerfile").read_text().splitlines():
        word, _, rest = line.partition(" ")
        settings[word] = rest
        if word != "COPY":
            continue
        flags = dict(flag.split("=") for flag in rest.split() if flag.startswith("--"))
        *sources, to = rest.split()[len(flags) :]
        target = root / to.lstrip("/")
        for source in [Path(each) if "--from" in flags else context / each for each in sources]:
            is_folder = source.is_dir() or to.endswith("/")
            (target if is_folder else target.parent).mkdir(parents=True, exist_ok=True)
            if source.is_file():
                shutil.copy(source, target)
        if "--chown" in flags:
            os.chown(target, *map(int, flags["--chown"].split(":")))
    return settings


class OnLinux(WithLinuxArchive):
    def test_every_file_has_its_checksum_and_the_licences_of_what_it_embeds(self):
        checked = subprocess.check_output(["sha256sum", "-c", "SHA256SUMS"], cwd=DIST, text=True)
        self.assertEqual(checked.count(": OK"), len(list(DIST.iterdir())) - 1)
        notices = [(self.archive / "THIRD-PARTY-LICENSES.txt").read_text()]
        for file in [*DIST.glob("*.whl"), *DIST.glob("*.zip")]:
            with zipfile.ZipFile(file) as archive:
                [name] = [name for name in archive.namelist() if "THIRD-PARTY" in name]
                notices.append(archive.read(name).decode())
        for text in notices:
            for named in "MapLibre", "SIL OPEN FONT", "Bitstream", "GeoNames", "object_store":
                self.assertIn(named, text)

    def test_the_archive_builds_and_serves_in_an_old_debian(self):
        root, address = Path(os.environ["STIPPLE_OLD_ROOT"]), free_address()
        self.assertRegex((root / "etc/debian_version").read_text(), r"^1[01]\.")
        shutil.copy(self.archive / "stipple", root / "usr/local/bin")
        (root / "shops.csv").write_text(SHOPS)
        inside = ["chroot", root, "/usr/local/bin/stipple"]
        subprocess.check_output([*inside, "build", "shops.csv"])
        with running([*inside, "serve", "--listen", address]):
            eventually(lambda: count(address, "shops", "filter=price%3E15") == 2)
            self.assertIn(b"sku", get(address, "/maps/shops/0/0/0.mvt"))

    def test_the_wheel_is_manylinux_and_works_from_a_target_folder(self):
        wheel, target = released("*manylinux_2_28*.whl"), self.folder / "packages"
        shown = subprocess.check_output(["auditwheel", "show", wheel], text=True)
        self.assertRegex(" ".join(shown.split()), r'platform tag: "manylinux_2_(1\d|2[0-8])_x86')
        subprocess.check_output([sys.executable, "-m", "pip", "install", "-t", target, wheel])
        (self.folder / "shops.csv").write_text(SHOPS)
        script = "import stipple_tiles as s; print(s.build('shops.csv', 'a.mbtiles')['points'])"
        only = {"PYTHONPATH": str(target)}
        said = subprocess.check_output([sys.executable, "-c", script], cwd=self.folder, env=only)
        self.assertEqual(said, b"3\n")

    def test_the_images_files_serve_as_no_root_and_check_their_health(self):
        root, address = self.folder / "image", free_address()
        image = lay_out_image(self.archive, root)
        (self.folder / "shops.csv").write_text(SHOPS)
        build = ["build", self.folder / "shops.csv", "-o", root / "tiles/shops.mbtiles"]
        subprocess.check_output([self.archive / "stipple", *build])

        inside = [shutil.which("chroot"), f"--userspec={image['USER']}", root]
        only = {image["ENV"].split("=")[0]: address}
        check = [*inside, *json.loads(image["HEALTHCHECK"].removeprefix("CMD"))]
        serve = [*inside, *json.loads(image["ENTRYPOINT"]), *json.loads(image["CMD"])]
        self.assertEqual(subprocess.run(check, env=only, capture_output=True).returncode, 1)
        with running(serve, env=only) as server:
            eventually(lambda: subprocess.run(check, env=only, capture_output=True).returncode == 0)
            self.assertEqual(count(address, "shops", "filter=price%3E15"), 2)
            self.assertTrue(get(address, "/maps/shops/picture.png").startswith(b"\x89PNG"))
            self.assertRegex(Path(f"/proc/{server.pid}/status").read_text(), r"Uid:\s+65532")
            server.terminate()
            self.assertEqual(server.wait(), 0)
