"""Compile sources as if PETSc had 64-bit indices, writing nothing: check_wide_indices.py BUILD_DIRECTORY FILE..."""
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def compiles(entry: dict[str, str]) -> bool:
    command = entry["command"] + " -fsyntax-only -Werror -DPETSC_USE_64BIT_INDICES"
    return subprocess.run(command, shell=True, cwd=entry["directory"]).returncode == 0


def main() -> int:
    wanted = {Path(name).resolve() for name in sys.argv[2:]}
    entries = json.loads(Path(sys.argv[1], "compile_commands.json").read_text())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(list(pool.map(compiles, (e for e in entries if Path(e["file"]).resolve() in wanted)))) else 1


if __name__ == "__main__":
    sys.exit(main())
