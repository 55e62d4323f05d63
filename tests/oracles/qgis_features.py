"""Prints what QGIS's attribute table has of a .qlr's feature layer. QGIS's own Python runs it.

qgis_features.py FILE.qlr [SUBSET...]
"""

import json
import os
import sys

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from qgis import core, gui  # noqa: E402

app = core.QgsApplication([], True)
app.initQgis()
project = core.QgsProject.instance()
loaded, problem = core.QgsLayerDefinition.loadLayerDefinition(
    sys.argv[1], project, project.layerTreeRoot()
)
assert loaded, problem
layers = list(project.mapLayers().values())
(layer,) = (each for each in layers if isinstance(each, core.QgsVectorLayer))
assert layer.isValid() and layer.isSpatial(), layer.source()
box = layer.extent()
report = {
    "names": [each.name() for each in layers],
    "extent": [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()],
    "fields": {field.name(): int(field.type()) for field in layer.fields()},
    "tables": [],
}
for subset in sys.argv[2:]:
    assert layer.setSubsetString(subset), subset
    cache = core.QgsVectorLayerCache(layer, 1000)
    table = gui.QgsAttributeTableModel(cache)
    table.loadLayer()
    first = [table.data(table.index(0, column), 0) for column in range(len(report["fields"]))]
    report["tables"].append({"rows": table.rowCount(), "first": first})
print(json.dumps(report), flush=True)
# The bindings can crash while Python takes them apart.
os._exit(0)
