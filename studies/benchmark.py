"""How long do a table and a whole machine take: here, in CalculiX and NGSolve, and in an earlier release?

    python studies/benchmark.py [--sizes 16 9] [--repeat 3] [--folder DIR] [--released DIR]

Each time is a whole process on all cores. The programs take turns, equally often, and each ratio is between two runs of
one turn. A cold run starts with an empty cache, and fills it. The peers get the easier problem, with the block
footprints clamped and no springs, and sit out sizes that would take them more than a few minutes. Needs the extra
[step], and, for the peers, ``ccx`` and ``pip install ngsolve``. ``--released`` is a checkout of the commit 38a451f.
"""

import argparse
import compileall
import importlib.util
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
OURS = [sys.executable, "-m", "fembearing"]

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


class Job(NamedTuple):
    """A ``warm`` one finds the cache as the job before it left it."""

    command: list[str]
    environment: dict[str, str] | None = None
    warm: bool = False


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    output: str


def measure(job: Job, folder: Path) -> Run:
    if not job.warm:
        shutil.rmtree(folder / "cache", ignore_errors=True)
    environment = os.environ | {"FEMBEARING_CACHE": str(folder / "cache"), "FEMBEARING_QUIET": "1"}
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        child = subprocess.Popen(job.command, cwd=folder, stdout=output, env=environment | (job.environment or {}))
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if child.returncode:
            raise SystemExit(f"{' '.join(job.command)[:200]} failed in {folder}")
        output.seek(0)
        return Run(seconds, usage.ru_maxrss * (1e-9 if sys.platform == "darwin" else 1.024e-6), output.read())


def in_turns(jobs: dict[str, Job], folder: Path, repeat: int) -> dict[str, list[Run]]:
    turns = [[measure(job, folder) for job in jobs.values()] for _ in range(repeat)]
    return dict(zip(jobs, map(list, zip(*turns, strict=True)), strict=True))


def spread(values: list[float]) -> str:
    """The median and the range."""
    return f"{statistics.median(values):.1f} ({min(values):.1f} to {max(values):.1f})"


def ratios(runs: list[Run], base: list[Run]) -> str:
    return spread([run.seconds / other.seconds for run, other in zip(runs, base, strict=True)])


def figures(runs: list[Run]) -> str:
    return f"{spread([run.seconds for run in runs])} | {max(run.gigabytes for run in runs):.2f}"


def table(size: float, folder: Path, repeat: int, quick: bool) -> None:
    if not (folder / "unknowns").exists():
        folder.mkdir(parents=True, exist_ok=True)
        measure(Job([sys.executable, "-c", MESH, str(size)]), folder)
    (folder / "table.toml").write_text(MODEL)
    unknowns, arguments = int((folder / "unknowns").read_text()), ["table.toml", "--modes", "10", "--json"]
    values = ",".join(f"{200 + value}N/um" for value in range(10 if quick else 1000))
    jobs = {"fembearing": Job([*OURS, "solve", *arguments])}
    if unknowns < 200_000:
        varied = f"axes.x.guide.block.vertical_stiffness={values}"
        jobs["fembearing, sweep of 1000"] = Job([*OURS, "sweep", *arguments, "--vary", varied])
    if unknowns < 200_000 and shutil.which("ccx"):
        jobs["CalculiX"] = Job(["ccx", "table"], {"OMP_NUM_THREADS": str(os.cpu_count())})
    if unknowns < 600_000 and importlib.util.find_spec("ngsolve") and not quick:
        jobs["NGSolve"] = Job([sys.executable, "-c", NGSOLVE], {"OPENBLAS_NUM_THREADS": "1"})
    found = in_turns(jobs, folder, repeat)
    for name, runs in found.items():
        ratio = "1" if name == "fembearing" else ratios(runs, found["fembearing"])
        print(f"| {unknowns:,} | {name} | {figures(runs)} | {ratio} |", flush=True)


def mill(folder: Path, repeat: int, released: Path) -> None:
    """The mill as the release has it. That keeps nothing, so its cold solve is the yardstick for a warm one too."""
    text = (released / "fembearing" / "examples" / "mill.toml").read_text()
    changed, count = re.subn(r'(drive\b.*?\bstiffness = )"[^"]*"', r'\1"90 N/um"', text, count=1, flags=re.DOTALL)
    if not count:
        raise SystemExit(f"{released} has no mill with a drive's stiffness: it is no checkout of 38a451f")
    (folder / "mill.toml").write_text(text)
    (folder / "changed.toml").write_text(changed)
    solve, again = ([*OURS, "solve", name, "--json"] for name in ("mill.toml", "changed.toml"))
    report, old = [*OURS, "report", "mill.toml", "mill.html"], {"PYTHONPATH": str(released.resolve())}
    jobs = {
        "old solve": Job(solve, old),
        "`solve`, cold": Job(solve),
        "`solve` after changing a drive's stiffness": Job(again, warm=True),
        "old report": Job(report, old),
        "`report`, cold": Job(report),
    }
    found = in_turns(jobs, folder, repeat)
    print("\n| Job | Seconds | Peak GB | 38a451f: seconds | Peak GB | Times as fast |\n|---|--:|--:|--:|--:|--:|")
    for name, runs in found.items():
        if not name.startswith("old"):
            before = found["old report" if "report" in name else "old solve"]
            print(f"| {name} | {figures(runs)} | {figures(before)} | {ratios(before, runs)} |", flush=True)
    warm, cold = found["`solve` after changing a drive's stiffness"][0], measure(Job(again), folder)
    worst = max(abs(a / b - 1) for a, b in zip(*(headline(run.output) for run in (warm, cold)), strict=True))
    print(f"\nThe stiffnesses and frequencies after the change differ from a cold solve's by at most {worst:.1e}.")


def headline(output: str) -> list[float]:
    result = json.loads(output)
    return [*result["frequencies"], *(matrix[i][i] for matrix in result["compliance"].values() for i in range(3))]


def start_up(folder: Path, repeat: int) -> None:
    rigid = [*OURS, "solve", str(ROOT / "fembearing" / "examples" / "table.toml"), "--rigid"]
    jobs = {"imports": Job([sys.executable, "-c", "import numpy, scipy.linalg, pint"]), "rigid": Job(rigid)}
    found = in_turns(jobs, folder, repeat)
    print(
        f"\nsolve --rigid: {ratios(found['rigid'], found['imports'])} times the import of numpy, scipy.linalg and pint"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="*", default=[16, 9], help="element sizes in mm")
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the meshes here")
    parser.add_argument("--released", type=Path, help="a checkout of 38a451f, to time the mill against")
    parser.add_argument("--quick", action="store_true", help="one tiny mesh, to see that the script works")
    options = parser.parse_args()
    sizes, repeat = ([90], 1) if options.quick else (options.sizes, options.repeat)
    for root in filter(None, (ROOT, options.released)):  # As an installation does.
        compileall.compile_dir(root / "fembearing", quiet=1)
    print("| Unknowns | Program | Seconds | Peak GB | Time against fembearing |\n|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for size in sizes:
            table(size, (options.folder or Path(scratch)).resolve() / f"{size:g}", repeat, options.quick)
        if options.released:
            mill(Path(scratch), repeat, options.released)
        start_up(Path(scratch), repeat)
