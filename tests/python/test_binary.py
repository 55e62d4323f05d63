"""Finding the binary, and saying why it did not run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

from support import InFolder

import stipple_tiles
from stipple_tiles import StippleError
from stipple_tiles._command import binary


class Binary(InFolder):
    def test_it_is_found_where_pip_puts_it_for_a_target_folder(self):
        shutil.copytree(Path(stipple_tiles.__file__).parent, self.folder / "stipple_tiles")
        (self.folder / "bin").mkdir()
        shutil.copy(binary(), self.folder / "bin/stipple")
        script = "from stipple_tiles._command import binary; print(binary())"
        only = {"PYTHONPATH": str(self.folder)}
        found = subprocess.check_output([sys.executable, "-c", script], env=only, text=True)
        self.assertEqual(Path(found.strip()), (self.folder / "bin/stipple").resolve())

    def test_only_a_want_of_memory_is_blamed_on_memory(self):
        (self.folder / "a.csv").write_text("lon,lat\n1,2\n")
        program = self.folder / "stipple"
        for text, cause in [
            ("\x7fELF for another processor", "cannot run on this machine"),
            ("#!/bin/sh\necho version GLIBC_2.99 not found >&2; exit 1", "cannot run on this"),
            ("#!/bin/sh\nkill -ILL $$", "killed by signal 4$"),
            ("#!/bin/sh\nkill -KILL $$", "enough memory"),
        ]:
            program.write_text(text)
            program.chmod(0o755)
            with (
                self.subTest(cause),
                mock.patch.dict(os.environ, STIPPLE_BINARY=str(program)),
                self.assertRaisesRegex(StippleError, cause),
            ):
                binary.cache_clear()
                self.addCleanup(binary.cache_clear)
                stipple_tiles.build(self.folder / "a.csv", self.store)
