"""Runs a notebook, prints its outputs, and kills its kernel when standard input closes."""

import json
import os
import signal
import sys

import nbclient
from nbformat import v4

CELLS = [
    "import pandas as pd, stipple_tiles\nshops = pd.read_csv(%r)",
    "stipple_tiles.explore(shops, category='kind')",
    "import gc\n%reset -f out\ngc.collect()\nstipple_tiles.render(shops, size=(400, 300))",
]

sources = [CELLS[0] % sys.argv[1], *CELLS[1:]]
notebook = v4.new_notebook(cells=[v4.new_code_cell(source) for source in sources])
client = nbclient.NotebookClient(notebook, kernel_name="python3")
with client.setup_kernel():
    for index, cell in enumerate(notebook.cells):
        client.execute_cell(cell, index)
    print(json.dumps([cell.outputs for cell in notebook.cells]), flush=True)
    sys.stdin.read()
    os.kill(client.km.provisioner.pid, signal.SIGKILL)
