"""What all benchmarks share: timing whole commands, asking a peer, and printing Markdown tables."""

import argparse
import compileall
import json
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import flint

import lca_exact

OPTIONS = argparse.Namespace(peer_python=sys.executable)
PEER_LIMIT = 120


def peer(job, data):
    """The peer's result, or None if it takes longer than the limit."""
    command = [OPTIONS.peer_python, Path(__file__).with_name("peers.py"), job]
    try:
        done = subprocess.run(
            command, input=json.dumps(data), capture_output=True, text=True, timeout=PEER_LIMIT, check=True
        )
    except subprocess.TimeoutExpired:
        return None
    return json.loads(done.stdout)


# A child's peak memory starts from its parent's, so commands are started by this small process.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, check=True, text=True).stdout
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024, output)
"""


def python(*arguments):
    """Seconds and peak MB of a whole Python process, and what it printed."""
    launch = [sys.executable, "-S", "-c", LAUNCHER, sys.executable, *map(str, arguments)]
    took, memory, output = subprocess.run(launch, capture_output=True, text=True, check=True).stdout.split(" ", 2)
    return float(took), int(memory), output


def command(*arguments):
    return python("-m", "lca_exact", *arguments)


def table(*columns):
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def row(*cells):
    print(f"| {' | '.join(f'{cell:,}' if isinstance(cell, int) else cell for cell in cells)} |", flush=True)


def seconds(value):
    return f"{value * 1000:.2g} ms" if value < 0.095 else f"{value:.2g} s" if value < 9.5 else f"{value:.0f} s"


def beside(ours, theirs):
    """The peer's time, and how many times ours it is."""
    ratio = (theirs["seconds"] if theirs else PEER_LIMIT) / ours
    text = f"{ratio:,.0f}×" if ratio > 9.5 else f"{ratio:.2g}×"
    return (seconds(theirs["seconds"]), text) if theirs else (f"> {PEER_LIMIT} s", f"> {text}")


def main(*functions, description):
    """Run the parts named on the command line, or else all, in a scratch folder."""
    parts = {function.__name__: function for function in functions}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--peer-python", type=os.path.abspath, help="the Python of a venv with the peers")
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"any of: {', '.join(parts)}")
    parser.parse_args(namespace=OPTIONS)
    compileall.compile_dir(Path(lca_exact.__file__).parent, quiet=1)  # as pip does, or each command would compile it
    print(f"Python {platform.python_version()}, python-flint {flint.__version__}, {os.cpu_count()} cores")
    print(f"Peers: {peer('versions', 0)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in OPTIONS.parts:
            parts[name]()
