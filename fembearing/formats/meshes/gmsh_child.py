"""A script, run in a process of its own: mesh a STEP file with gmsh.

gmsh takes over Ctrl-C, fails in threads, keeps settings after it is finalised and can crash on bad geometry. None of
that reaches the parent. Arguments: a JSON request, and the .npz file for the answer. Lengths are in millimetres, which
is what the STEP reader converts every file's unit to.
"""

import json
import sys
from typing import Any

import numpy as np


def mesh(gmsh: Any, request: dict[str, Any]) -> dict[str, Any]:
    occ, option = gmsh.model.occ, gmsh.option.setNumber
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    occ.importShapes(request["path"], highestDimOnly=False, format="step")
    if len(solids := occ.getEntities(3)) > 1:
        occ.fragment(solids, [])
    occ.synchronize()
    solids, faces = occ.getEntities(3), occ.getEntities(2)
    sheets = [face for face in faces if not len(gmsh.model.getAdjacencies(*face)[0])]
    if sheets or not solids:
        return {"sheets": len(sheets), "solids": len(solids)}
    answer = {
        "volumes": [occ.getMass(*solid) for solid in solids],
        "centres": [occ.getCenterOfMass(*solid) for solid in solids],
        "tensors": [occ.getMatrixOfInertia(*solid) for solid in solids],
        "area": sum(occ.getMass(*face) for face in faces),
    }
    extent = np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0).max()
    size = request["size"] or extent / 8
    option("Mesh.MeshSizeMax", size)
    option("Mesh.MeshSizeMin", min([size / 8, *(zone["size"] for zone in request["zones"])]))
    option("Mesh.MeshSizeFromCurvature", request["round"])
    option("Mesh.MinimumCirclePoints", 5)
    option("Mesh.MeshSizeFromPoints", 0)
    option("Mesh.MeshSizeExtendFromBoundary", 0)
    _size_fields(gmsh.model.mesh.field, request["zones"], size)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    numbers, points, _ = gmsh.model.mesh.getNodes()
    meshed = sum(bool(len(gmsh.model.mesh.getElementsByType(11, tag)[0])) for _, tag in solids)
    if meshed < len(solids):
        raise RuntimeError(f"only {meshed} of its {len(solids)} solids could be filled")
    return answer | {"numbers": numbers, "points": points, "cells": gmsh.model.mesh.getElementsByType(11)[1]}


def _size_fields(field: Any, zones: list[dict[str, Any]], size: float) -> None:
    tags = []
    for zone in (zone for zone in zones if zone["size"] < size):
        tags.append(field.add("Box"))
        settings = {"VIn": zone["size"], "VOut": size, "Thickness": 2 * (size - zone["size"])}
        for axis, low, high in zip("XYZ", zone["low"], zone["high"], strict=True):
            settings |= {f"{axis}Min": low, f"{axis}Max": high}
        for name, value in settings.items():
            field.setNumber(tags[-1], name, value)
    if tags:
        smallest = field.add("Min")
        field.setNumbers(smallest, "FieldsList", tags)
        field.setAsBackgroundMesh(smallest)


def main() -> None:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        np.savez(sys.argv[2], missing=str(error))
        return
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        answer = mesh(gmsh, json.loads(sys.argv[1]))
    except Exception as error:  # gmsh raises nothing more specific
        answer = {"error": str(error)}
    np.savez(sys.argv[2], **answer)


if __name__ == "__main__":
    main()
