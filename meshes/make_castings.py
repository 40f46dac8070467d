"""Draw the example castings, and write them as STEP beside this script. Needs gmsh. Millimetres."""

import re
from pathlib import Path

import gmsh

occ = gmsh.model.occ


def box(x, y, length, width, low, high):
    return 3, occ.addBox(x - length / 2, y - width / 2, low, length, width, high - low)


def pocket(x, y, length, width, low, high, radius):
    """A cored pocket with round corners."""
    floor = occ.addRectangle(x - length / 2, y - width / 2, low, length, width, roundedRadius=radius)
    return occ.extrude([(2, floor)], 0, 0, high - low)[1]


def hole(x, y, diameter, low, high):
    return 3, occ.addCylinder(x, y, low, 0, 0, high - low, diameter / 2)


def bolts(x, y, along, across, diameter, low, high):
    return [hole(x + i * along / 2, y + j * across / 2, diameter, low, high) for i in (-1, 1) for j in (-1, 1)]


def table():
    """600 × 360 × 70, on four size 25 blocks at (±210, ±135): six cores and a nut pad below, three slots on top."""
    cuts = [pocket(x, y, 170, 82, 0, 42, 15) for x in (-190, 0, 190) for y in (-50, 50)]
    cuts += [box(0, y, 600, 14, 58, 70) for y in (-100, 0, 100)]
    cuts += [bolt for x in (-210, 210) for y in (-135, 135) for bolt in bolts(x, y, 45, 57, 9, 0, 70)]
    body = occ.cut([box(0, 0, 600, 360, 0, 70)], cuts)[0]
    occ.fuse(body, [pocket(0, 0, 90, 70, 0, 45, 10)])


def carriage():
    """300 × 340 × 110, on four size 25 blocks at (±95, ±130): a bridge over the screw, with a boss for the nut."""
    tunnel = box(0, 0, 320, 180, -30, 80)
    occ.synchronize()
    roof = gmsh.model.getEntitiesInBoundingBox(-161, -91, 79, 161, 91, 81, 1)
    lengthwise = [tag for _, tag in roof if occ.getMass(1, tag) > 300]
    cuts = occ.fillet([tunnel[1]], lengthwise, [20])
    cuts += [box(0, side * 150, 260, 70, 22, 88) for side in (-1, 1)]
    cuts += [bolt for x in (-95, 95) for y in (-130, 130) for bolt in bolts(x, y, 45, 57, 9, 0, 14)]
    body = occ.cut([box(0, 0, 300, 340, 0, 110)], cuts)[0]
    body = occ.fuse(body, [box(0, 0, 50, 80, 5, 85)])[0]
    occ.cut(body, [(3, occ.addCylinder(-30, 0, 40, 60, 0, 0, 20))])


if __name__ == "__main__":
    for draw in (table, carriage):
        path = Path(__file__).with_name(f"cast_{draw.__name__}.step")
        gmsh.initialize()
        gmsh.option.setNumber("General.Terminal", 0)
        draw()
        occ.synchronize()
        gmsh.write(str(path))
        gmsh.finalize()
        # Without the date, the file changes only when the part does.
        path.write_text(re.sub(r"FILE_NAME\('[^']*','[^']*'", f"FILE_NAME('{path.name}',''", path.read_text()))
