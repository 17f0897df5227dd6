#!/usr/bin/python3
"""cycle.py [cycle] [step] [start]: a run's time, a step's cost and the program's start, each beside its floor.

It needs the target bench_bare. Nothing here passes or fails.
"""
import collections
import concurrent.futures
import contextlib
import json
import os
import pathlib
import socket
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time

sys.dont_write_bytecode = True
import cycle_floor

BUILD = pathlib.Path(os.environ.get("LCM_PLAIN_BUILD", pathlib.Path(__file__).parents[2] / "build")).resolve()
SIZES = {"FLM2": 750, "ZMA3": 550, "SCA1": 720, "FJM1": 860, "SEF1": 840}
# The meter's noise moves the end of a warm-up by a second or more, which is most of the margin.
MODULES = 10
STEPS, STEP_ROUNDS, STARTS = 10000, 7, 41
QUERY = "MEAS:VOLT? (@1)"


class Bench:
    """A simulator, and a folder with its log and the station's database."""

    def __init__(self, folder, port):
        self.folder, self.port = folder, port

    def run(self, suffix, *flags):
        """Gives the seconds from the start of the process to its exit."""
        began = time.monotonic()
        subprocess.run([BUILD / "lcmstation", "run", "--bench", self.folder / "bench.yaml", "--db", self.folder / "runs.db",
                        "--label", f"{SIZES[suffix]}H3A1234567", *flags],
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True,
                       env={**os.environ, "LCMSTATION_LOCK_DIR": str(self.folder)})
        return time.monotonic() - began

    def ask_bare(self, count):
        return float(subprocess.check_output([BUILD / "bench_bare", str(self.port), str(count), QUERY]))

    def log(self):
        return [json.loads(line) for line in (self.folder / "log").read_text().splitlines()]

    def stored(self, query):
        with contextlib.closing(sqlite3.connect(self.folder / "runs.db")) as database:
            return database.execute(query).fetchone()[0]

    def write_plan(self, name, steps):
        """Gives the flags that run it."""
        folder = self.folder / name
        folder.mkdir()
        lines = "".join(f"    - {step}\n" for step in steps)
        (folder / "FLM2.yaml").write_text(f"format: 1\nsuffix: FLM2\nextends: FLM2\nplans:\n  {name}:\n{lines}")
        return "--recipes", folder, "--plan", name


@contextlib.contextmanager
def simulated(*flags):
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        with subprocess.Popen([BUILD / "lcmsim", "--bench", folder / "bench.yaml", "--log", folder / "log", *flags],
                              stdout=subprocess.PIPE) as simulator:
            try:
                yield Bench(folder, json.loads(simulator.stdout.readline())["roles"]["vlcd"]["port"])
            finally:
                simulator.terminate()


def module_in(log):
    """The meter's time on each flat picture, and (seconds since lit, luminance) of white until another is shown."""
    lit = next(entry["t"] for entry in log if entry["event"] == "backlight" and entry["value"])
    integration, whites, picture = {}, [], None
    for entry in log:
        what = entry.get("what", "")
        if what.startswith("video PATT FLAT,"):
            picture = what.split()[2].removeprefix("FLAT,")
        elif what.startswith("meter :MEAS"):
            integration.setdefault(picture, entry["value"])
            if len(integration) == 1:
                whites.append((entry["t"] - lit, float(what.split()[-1].split(",")[0])))
    return integration, whites


Cycle = collections.namedtuple("Cycle", "run critical serial run_but_warm_up critical_but_warm_up violations")


def time_line(seed, suffix):
    with simulated("--log-requests", "--seed", str(seed)) as bench:
        taken = bench.run(suffix)
        log = bench.log()
        recipe = json.loads(bench.stored("SELECT document FROM recipes"))
        warm_taken = bench.stored("SELECT value FROM measurements JOIN specs ON spec = number WHERE name = 'warm_up.time'")
    critical, warm, serial = cycle_floor.line_times(recipe, *module_in(log))
    violations = sum(entry["event"] == "violation" for entry in log)
    return Cycle(taken, critical, serial, taken - warm_taken, critical - warm, violations)


def describe_cycles(suffix, cycles):
    mean = Cycle(*map(statistics.mean, zip(*cycles)))
    ratios = [one.run / one.critical for one in cycles]
    return (f"{suffix:7}{mean.run:8.2f}{mean.critical:15.2f}{mean.run / mean.critical:7.3f}{min(ratios):7.3f}{max(ratios):7.3f}"
            f"{mean.serial:19.2f}{mean.run_but_warm_up:10.2f}{mean.critical_but_warm_up:15.2f}"
            f"{mean.run_but_warm_up / mean.critical_but_warm_up:7.3f}{sum(one.violations for one in cycles):12}")


def cycle():
    print(f"A run of line at --speed 1, from process start to exit, in s: means of {MODULES} modules; the target is a ratio of 1.05")
    print(f"{'':70}without the warm-up")
    print("suffix      run  critical path  ratio  least   most  one after another       run  critical path  ratio  violations")
    with concurrent.futures.ThreadPoolExecutor(2 * len(SIZES)) as pool:
        pending = {suffix: [pool.submit(time_line, seed, suffix) for seed in range(1, MODULES + 1)] for suffix in SIZES}
        for suffix, futures in pending.items():
            print(describe_cycles(suffix, [future.result() for future in futures]))


def query_steps(count):
    step = f'{{step: query, role: vlcd, command: "{QUERY}", name: "idle.$a.$b", unit: V, min: -0.1, max: 0.1}}'
    inner = f"{{step: loop, over: {list(range(min(count, 100)))}, as: b, steps: [{step}]}}"
    return [f"{{step: loop, over: {list(range(max(count // 100, 1)))}, as: a, steps: [{inner}]}}"]


def step():
    print(f"\nOne query step, judged and stored, in us: medians of {STEP_ROUNDS}; the target is 5 round trips")
    print("  steps  a step  a bare round trip  ratio")
    for count in (STEPS, 4 * STEPS):
        with simulated("--speed", "1000000") as bench:
            one, many = bench.write_plan("one", query_steps(1)), bench.write_plan("many", query_steps(count))
            bench.run("FLM2", *one)
            rounds = [((bench.run("FLM2", *many) - bench.run("FLM2", *one)) / (count - 1), bench.ask_bare(STEPS))
                      for _ in range(STEP_ROUNDS)]
            assert bench.stored("SELECT count(*) FROM measurements") == STEP_ROUNDS * (count + 1) + 1
        cost, trip = (statistics.median(column) for column in zip(*rounds))
        print(f"{count:7}{cost * 1e6:8.1f}{trip * 1e6:19.1f}{cost / trip:7.2f}")


def time_to_first_request(bench, program):
    """By the simulator's clock, from a request of this script's, sent just before the program is started."""
    with socket.create_connection(("127.0.0.1", bench.port)) as link:
        link.sendall(b"*OPC?\n")
        link.recv(16)
        program()
    requests = [entry for entry in bench.log() if entry["event"] == "request"]
    mark = max(i for i, entry in enumerate(requests) if entry["what"].startswith("vlcd *OPC?"))
    return requests[mark + 1]["t"] - requests[mark]["t"]


def start():
    def run_line():
        with contextlib.suppress(subprocess.CalledProcessError):
            bench.run("FLM2")

    # With the interlock open each run ends before power, and so in a moment.
    with simulated("--speed", "1000000", "--log-requests", "--defect", "interlock-open") as bench:
        first = time_to_first_request(bench, run_line)
        rounds = [(time_to_first_request(bench, run_line), time_to_first_request(bench, lambda: bench.ask_bare(1)))
                  for _ in range(STARTS)]
    station, bare = (statistics.median(column) for column in zip(*rounds))
    print(f"\nFrom process start to the first instrument command of line, in ms: medians of {STARTS}")
    print(f"lcmstation {station * 1e3:.1f}; a bare client {bare * 1e3:.1f}; the one run that makes the database {first * 1e3:.1f}")


if __name__ == "__main__":
    PARTS = {"cycle": cycle, "step": step, "start": start}
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
