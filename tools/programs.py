"""Find a program that pip cannot install, or install it from conda-forge into the environment."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

BIN = Path(sys.executable).parent
PROGRAMS = {
    "quarto": ("quarto=1.9", "https://quarto.org/docs/get-started/"),
    "biome": ("biome=2.4", "https://biomejs.dev/guides/manual-installation/"),
}


def search_path() -> str:
    "The PATH, with this Python's own commands first."
    return os.pathsep.join([str(BIN), *os.get_exec_path()])


def ensure(name: str) -> None:
    "Make `name` a command of this environment, unless it is on the PATH already."
    if shutil.which(name, path=search_path()):
        return
    package, instructions = PROGRAMS[name]
    micromamba, conda = shutil.which("micromamba"), shutil.which("conda")
    if not (installer := micromamba or conda):
        sys.exit(
            f"{name} is not on the PATH, and neither is micromamba or conda, which could install "
            f"it. Install it as {instructions} says, and try again."
        )
    prefix = str(BIN.parent / "programs" / name)
    print(f"Installing {name} into {prefix}", flush=True)
    channel = ["--override-channels", "--channel", "conda-forge"]
    subprocess.run([installer, "create", "-qy", "--prefix", prefix, *channel, package], check=True)
    # conda-forge's builds work only once their environment is active.
    run = [installer, "run", *([] if micromamba else ["--no-capture-output"]), "--prefix", prefix]
    launcher = BIN / name
    launcher.write_text(f'#!/bin/sh\nexec {shlex.join([*run, f"{prefix}/bin/{name}"])} "$@"\n')
    launcher.chmod(0o755)


if __name__ == "__main__":
    ensure(sys.argv[1])
