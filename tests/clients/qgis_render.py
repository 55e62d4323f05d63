"""Draws layers with headless QGIS. Debian's own Python runs it, as that has the bindings.

    qgis_render.py JOBS.json

A job has a `kind`, a `source`, an `output` picture, a `centre` in degrees and a `zoom`.
It may give a `background` colour. If it names a file as `fonts`,
that gets whether each rule's labels are bold.
"""

import json
import math
import os
import sys
import urllib.parse

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from qgis import core  # noqa: E402
from qgis.PyQt.QtCore import QEventLoop, QSize  # noqa: E402
from qgis.PyQt.QtGui import QColor  # noqa: E402

WORLD = 40075016.685578
SIZE = (1000, 700)


def vector_tiles(job):
    url = urllib.parse.quote(job["source"], safe=":/,")
    style = urllib.parse.quote(job["style"], safe=":/")
    layer = core.QgsVectorTileLayer(f"styleUrl={style}&type=xyz&url={url}&zmax=14&zmin=0")
    problem, loaded = layer.loadDefaultStyle()
    assert loaded, problem
    return [layer]


def definition(job):
    project = core.QgsProject.instance()
    project.clear()
    tree = project.layerTreeRoot()
    loaded, problem = core.QgsLayerDefinition.loadLayerDefinition(job["source"], project, tree)
    assert loaded, problem
    if "layer" in job:
        layers = project.mapLayers().values()
        return [layer for layer in layers if layer.name().endswith(f": {job['layer']}")]
    return tree.checkedLayers()


KINDS = {
    "file": lambda job: [core.QgsVectorTileLayer(f"type=mbtiles&url={job['source']}")],
    "vector": vector_tiles,
    "raster": lambda job: [core.QgsRasterLayer(job["source"], "raster", "wms")],
    "definition": definition,
}


def draw(job):
    layers = KINDS[job["kind"]](job)
    assert layers, job
    for layer in layers:
        assert layer.isValid() and layer.crs().isValid(), (job, layer.source(), layer.isValid())
    lon, lat = job["centre"]
    x, y = lon / 360 * WORLD, math.atanh(math.sin(math.radians(lat))) / math.tau * WORLD
    across, down = (side / 2 * WORLD / 512 / 2 ** job["zoom"] for side in SIZE)
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    settings.setOutputSize(QSize(*SIZE))
    settings.setOutputDpi(96)
    settings.setBackgroundColor(QColor(*job.get("background", (255, 255, 255))))
    settings.setExtent(core.QgsRectangle(x - across, y - down, x + across, y + down))
    render, loop = core.QgsMapRendererParallelJob(settings), QEventLoop()
    render.finished.connect(loop.quit)
    render.start()
    loop.exec_()
    assert not render.errors(), [error.message for error in render.errors()]
    render.renderedImage().save(job["output"])
    if job.get("fonts"):
        with open(job["fonts"], "w", encoding="utf-8") as report:
            styles = layers[0].labeling().styles()
            json.dump([style.labelSettings().format().font().bold() for style in styles], report)


app = core.QgsApplication([], False)
app.initQgis()
with open(sys.argv[1], encoding="utf-8") as jobs:
    for each in json.load(jobs):
        draw(each)
# The bindings can crash while Python takes them apart.
os._exit(0)
