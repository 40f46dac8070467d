"""Running an exported deck."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from machines import require


def run_deck(result):
    """CalculiX's frequencies, and each point's displacement and rotation as (cases, points, 6)."""
    require(shutil.which("ccx"), "CalculiX")
    with tempfile.TemporaryDirectory() as folder:
        result.export(Path(folder, "job.inp"))
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        child = subprocess.run(["ccx", "job"], cwd=folder, capture_output=True, text=True, env=environment, timeout=600)
        assert "*ERROR" not in child.stdout and "Job finished" in child.stdout, child.stdout[-2000:]
        text = Path(folder, "job.dat").read_text()
    eigenvalues = text.partition("E I G E N V A L U E   O U T P U T")[2].partition("P A R T I C")[0]
    frequencies = [float(row.split()[3]) for row in re.findall(r"(?m)^ +\d+ .*", eigenvalues)]
    rows = re.findall(r"displacements .*\n\n +\d+(.*)\n +\d+(.*)", text)
    motions = np.array([(first + second).split() for first, second in rows], dtype=float)
    return np.array(frequencies), motions.reshape(len(result.cases), len(result.model.points), 6)


def motions_of(result):
    return np.array(
        [
            [[*p.displacement, *p.rotation] for n, p in case.points.items() if "/" not in n]
            for case in result.cases.values()
        ]
    )
