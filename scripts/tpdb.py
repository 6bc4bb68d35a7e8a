"""The sets of the Termination Problem Database that the benchmarks use."""

import sys
from pathlib import Path

CINT_FOLDERS = ["Flores-Montoya_2017", "Sinn_2016", "Lommen_22", "Lommen_23"]

SETS = {
    "cint": ([f"Complexity_C_Integer/{folder}" for folder in CINT_FOLDERS], "*.c"),
    "its": (["Complexity_ITS"], "*.koat"),
}


def programs(checkout: Path, name: str) -> list[Path]:
    folders, pattern = SETS[name]
    found = sorted(path for folder in folders for path in (checkout / folder).rglob(pattern))
    if not found:
        sys.exit(f"no {pattern} file in {checkout / folders[0]}; name a checkout with --tpdb")
    return found
