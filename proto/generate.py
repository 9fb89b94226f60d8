"""Generate the Python stubs from the .proto files. With --check, only say if they are current."""

import argparse
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parent


def generate() -> dict[Path, bytes]:
    """The content of each stub, by its path under this folder."""
    contracts = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("*/*.proto"))
    # protoc finds the mypy plugins on PATH, and the virtual environment need not be active.
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    with TemporaryDirectory() as folder:

        def protoc(plugins: list[str], files: list[str]) -> None:
            outputs = [f"--{plugin}{folder}" for plugin in plugins]
            command = [sys.executable, "-m", "grpc_tools.protoc", "-I.", *outputs, *files]
            subprocess.run(command, cwd=ROOT, env={**os.environ, "PATH": path}, check=True)

        protoc(["python_out=", "mypy_out=quiet:"], contracts)
        protoc(["grpc_python_out=", "mypy_grpc_out=quiet:"], ["orthoshop_proto/orchestrator.proto"])
        return {stub.relative_to(folder): stub.read_bytes() for stub in Path(folder).glob("*/*")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if a stub is out of date")
    check = parser.parse_args().check
    stubs = generate()
    committed = {stub.relative_to(ROOT): stub.read_bytes() for stub in ROOT.glob("*/*_pb2*")}
    stale = sorted(path for path in {*stubs, *committed} if stubs.get(path) != committed.get(path))
    if check and stale:
        sys.exit(f"Out of date: {', '.join(map(str, stale))}. Run python proto/generate.py.")
    for path in stale:
        if path in stubs:
            (ROOT / path).write_bytes(stubs[path])
        else:
            (ROOT / path).unlink()


if __name__ == "__main__":
    main()
