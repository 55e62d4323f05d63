"""Runs a notebook that explores a file, beside Jupyter Server under a prefix, until its input ends.

run_notebook.py SHOPS.csv FOLDER PORT

It prints the cells' outputs. At the first line of input it prints how many rows are selected, after
killing the kernel and converting the notebook to FOLDER/saved.html.
"""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import nbclient
import nbconvert
from nbformat import v4

shops, folder, port = sys.argv[1:]
PREFIX = "/user/reader/"
CELLS = [
    f"import pandas as pd, stipple_tiles\nshops = pd.read_csv({shops!r})",
    "explorer = stipple_tiles.explore(shops, category='kind', type='scatter', title='Shops')\n"
    "explorer",
    "import gc\n%reset -f out\ngc.collect()\nstipple_tiles.render(shops, size=(400, 300))",
]

settings = {
    "ip": "127.0.0.1",
    "port": port,
    "base_url": PREFIX,
    "root_dir": folder,
    "allow_root": True,
}
flags = [f"--ServerApp.{name}={value}" for name, value in settings.items()]
command = [sys.executable, "-m", "jupyter_server", "--IdentityProvider.token=secret", *flags]
environment = {**os.environ, "JUPYTER_RUNTIME_DIR": folder, "JUPYTER_DATA_DIR": folder}
server = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
try:
    os.environ["JUPYTERHUB_SERVICE_PREFIX"] = PREFIX
    notebook = v4.new_notebook(cells=[v4.new_code_cell(source) for source in CELLS])
    client = nbclient.NotebookClient(notebook, kernel_name="python3")
    with client.setup_kernel():
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index)
        print(json.dumps([cell.outputs for cell in notebook.cells]), flush=True)
        sys.stdin.readline()
        asking = v4.new_code_cell("print(explorer.selection().num_rows)")
        notebook.cells.append(asking)
        client.execute_cell(asking, len(CELLS))
        os.kill(client.km.provisioner.pid, signal.SIGKILL)
        saved, _ = nbconvert.HTMLExporter().from_notebook_node(notebook)
        Path(folder, "saved.html").write_text(saved, encoding="utf-8")
        print(asking.outputs[0].text, end="", flush=True)
        sys.stdin.read()
finally:
    server.terminate()
