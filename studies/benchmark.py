"""How long do a static case and ten modes take, here and in CalculiX and NGSolve, on the same mesh?

    python studies/benchmark.py [--sizes 16 9 6.4] [--repeat 3] [--folder DIR]

Each time is a whole process on all cores, reading the mesh from a file; the best of the repeats counts. The peers get
the easier problem, with the block footprints clamped and no springs. Needs the extra [step], and, for the peers,
``ccx`` and ``pip install ngsolve``. The peers sit out sizes that would take them more than a few minutes.
"""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MESH = """
import sys, gmsh, numpy as np
gmsh.initialize()
occ, size = gmsh.model.occ, float(sys.argv[1])
cuts = [occ.addBox(x - 85, y - 50, 0, 170, 100, 45) for x in (-190, 0, 190) for y in (-60, 60)]
cuts += [occ.addBox(-300, y - 7, 58, 600, 14, 12) for y in (-100, 0, 100)]
occ.cut([(3, occ.addBox(-300, -200, 0, 600, 400, 70))], [(3, cut) for cut in cuts])
occ.synchronize()
gmsh.model.addPhysicalGroup(3, [tag for _, tag in gmsh.model.getEntities(3)], name="table")
for option in ("Min", "Max"):
    gmsh.option.setNumber("Mesh.MeshSize" + option, size)
gmsh.model.mesh.generate(3)
gmsh.model.mesh.setOrder(2)
gmsh.write("table.msh")

numbers, points, _ = gmsh.model.mesh.getNodes()
points = points.reshape(-1, 3)[np.argsort(numbers)] / 1000
cells = gmsh.model.mesh.getElementsByType(11)[1].reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]].astype(int)
x, y, z = points.T
pads = (z < 1e-9) & (abs(abs(x) - 0.2) < 0.04) & (abs(abs(y) - 0.155) < 0.035)
load = (z > 0.0699) & (abs(x - 0.06) < 0.06) & (abs(y - 0.04) < 0.05)
corners, linear = np.unique(cells[:, :4] - 1, return_inverse=True)
np.savez("table.npz", points=points[corners], cells=linear.reshape(-1, 4), pads=pads[corners], load=load[corners])
with open("table.inp", "w") as deck:
    print("*NODE", *(f"{n},{x:.9e},{y:.9e},{z:.9e}" for n, (x, y, z) in enumerate(points, 1)), sep="\\n", file=deck)
    print("*ELEMENT,TYPE=C3D10,ELSET=E", file=deck)
    np.savetxt(deck, np.column_stack([np.arange(len(cells)) + 1, cells]), "%d", ",")
    for name, chosen in (("PADS", pads), ("LOAD", load)):
        print(f"*NSET,NSET={name}", *np.flatnonzero(chosen) + 1, sep="\\n", file=deck)
    print("*MATERIAL,NAME=S\\n*ELASTIC\\n210e9,0.3\\n*DENSITY\\n7850\\n*SOLID SECTION,ELSET=E,MATERIAL=S", file=deck)
    print("*BOUNDARY\\nPADS,1,3\\n*STEP\\n*STATIC\\n*CLOAD\\nLOAD,3,-1.\\n*END STEP", file=deck)
    print("*STEP\\n*FREQUENCY\\n10\\n*END STEP", file=deck)
open("unknowns", "w").write(str(points.size))
"""

MODEL = """
format = 1
length_unit = "mm"
bodies.table = { material = "steel", file = "table.msh" }
points.tool = { body = "table", at = [60, 40, 170], patch = { centre = [60, 40, 70], size = [120, 100, 0] } }
cases.cutting.loads = [{ point = "tool", force = ["1 kN", "500 N", "-2 kN"] }]
[axes.x]
moving = "table"
travel = "x"
normal = "z"
guide = { block = "HSR 25TA", at = [[-200, -155, 0], [-200, 155, 0], [200, -155, 0], [200, 155, 0]] }
drive = { stiffness = "250 N/um", at = [0, 0, -40], patch = { centre = [0, 0, 0], size = [80, 20, 0] } }
"""

NGSOLVE = """
import numpy as np, netgen.meshing, ngsolve as ng, scipy.sparse.linalg as sla
data, raw = np.load("table.npz"), netgen.meshing.Mesh(dim=3)
raw.AddPoints(data["points"])
raw.AddElements(dim=3, index=raw.AddRegion("steel", dim=3), data=data["cells"].astype(np.int32), base=0)
faces = data["cells"][:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3).astype(np.int32)
for name in ("pads", "load"):
    raw.AddElements(dim=2, index=raw.AddRegion(name, dim=2), data=faces[data[name][faces].all(axis=1)], base=0)
with ng.TaskManager():
    space = ng.VectorH1(ng.Mesh(raw), order=2, dirichlet="pads")
    u, v = space.TnT()
    strain = ng.Sym(ng.Grad(u))
    stress = 210e9 / 1.3 * (strain + 0.75 * ng.Trace(strain) * ng.Id(3))
    stiffness = ng.BilinearForm(ng.InnerProduct(stress, ng.Sym(ng.Grad(v))) * ng.dx, symmetric=True).Assemble().mat
    mass = ng.BilinearForm(7850 * u * v * ng.dx, symmetric=True).Assemble().mat
    inverse = stiffness.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    given, found = ng.LinearForm(-v[2] * ng.ds("load")).Assemble().vec, stiffness.CreateColVector()
    found.data = inverse * given

    def operator(matrix):
        def apply(vector):
            given.FV().NumPy()[:] = vector
            found.data = matrix * given
            return found.FV().NumPy().copy()
        return sla.LinearOperator((space.ndof,) * 2, apply, dtype=float)

    print(np.sqrt(sla.eigsh(operator(stiffness), 10, operator(mass), 0, OPinv=operator(inverse))[0]) / 2 / np.pi)
"""


def measure(command, folder, repeat, **environment):
    """The best time in seconds, and the peak memory in GB."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, env=os.environ | environment)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        if status:
            raise SystemExit(f"{command[0]} failed in {folder}")
        times.append(time.perf_counter() - start)
    return min(times), usage.ru_maxrss * (1e-9 if sys.platform == "darwin" else 1.024e-6)


def at_size(size, folder, repeat, quick):
    if not (folder / "unknowns").exists():
        folder.mkdir(parents=True, exist_ok=True)
        measure([sys.executable, "-c", MESH, str(size)], folder, 1)
    (folder / "table.toml").write_text(MODEL)
    unknowns, ours = int((folder / "unknowns").read_text()), [sys.executable, "-m", "fembearing"]
    values = ",".join(f"{200 + value}N/um" for value in range(10 if quick else 1000))
    sweep = [
        "sweep",
        "table.toml",
        "--vary",
        f"axes.x.guide.block.vertical_stiffness={values}",
        "--modes",
        "10",
        "--json",
    ]
    runs = {"fembearing": ([*ours, "solve", "table.toml", "--modes", "10", "--json"], repeat, {})}
    if not quick:
        runs["fembearing, portable"] = runs["fembearing"][0], 1, {"FEMBEARING_PORTABLE": "1"}
    if unknowns < 200_000:
        runs["fembearing, sweep of 1000"] = [*ours, *sweep], repeat, {}
    if unknowns < 200_000 and shutil.which("ccx"):
        runs["CalculiX"] = ["ccx", "table"], 1, {"OMP_NUM_THREADS": str(os.cpu_count())}
    if unknowns < 600_000 and importlib.util.find_spec("ngsolve") and not quick:
        runs["NGSolve"] = [sys.executable, "-c", NGSOLVE], 1, {"OPENBLAS_NUM_THREADS": "1"}
    base = None
    for name, (command, count, environment) in runs.items():
        seconds, memory = measure(command, folder, count, **environment)
        base = base or seconds
        print(f"| {unknowns:,} | {name} | {seconds:.1f} | {memory:.2f} | {seconds / base:.1f} |", flush=True)


def start_up(folder, repeat):
    example = Path(__file__).parent.parent / "fembearing" / "examples" / "table.toml"
    imports = measure([sys.executable, "-c", "import numpy, scipy.linalg, pint"], folder, repeat)[0]
    rigid = measure([sys.executable, "-m", "fembearing", "solve", str(example), "--rigid"], folder, repeat)[0]
    print(f"\nsolve --rigid: {rigid:.2f} s, {rigid / imports:.2f} times the import of numpy, scipy.linalg and pint")


def stroke_map(folder):
    mill = str(Path(__file__).parent.parent / "fembearing" / "examples" / "mill.toml")
    one, fifty = (
        measure([sys.executable, "-m", "fembearing", *command, "--modes", "6"], folder, 1)[0]
        for command in (["solve", mill], ["map", mill, "--axis", "y", "--count", "50"])
    )
    print(f"map of 50 positions on the mill's bed: {fifty:.1f} s, {fifty / one:.1f} times one solve")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[16, 9, 6.4], help="element sizes in mm")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the meshes here")
    parser.add_argument("--quick", action="store_true", help="one tiny mesh, to see that the script works")
    options = parser.parse_args()
    sizes, repeat = ([90], 1) if options.quick else (options.sizes, options.repeat)
    print("| Unknowns | Program | Seconds | Peak GB | Time against fembearing |\n|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for size in sizes:
            at_size(size, (options.folder or Path(scratch)) / f"{size:g}", repeat, options.quick)
        start_up(scratch, repeat)
        if not options.quick:
            stroke_map(scratch)
