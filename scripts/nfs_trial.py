#!/usr/bin/python3
"""Usage: scripts/nfs_trial.py TGM [RUNS]

Runs the driver on two NFS clients, kills it at random moments, and checks every file after each
kill. A sequence of kills and resumptions must end with the bytes of an unbroken run on a local disk.

It boots User-mode Linux with no network device, and with this machine's files read-only. The guest
exports a tmpfs to itself, and mounts it twice, with a page cache for each mount.
On Debian it needs user-mode-linux, nfs-kernel-server, kmod and iproute2.
"""

import contextlib
import json
import os
import pathlib
import random
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import zlib

PASSED = "The trial has passed."
SERVER = pathlib.Path("/mnt/server")
UNBROKEN = pathlib.Path("/mnt/local/output")

CASE = """set Dimension = 2
set Threads = 1
subsection Grid
  set Points = 200
  set Upper corner = 200
end
subsection Equation
  set Source = u - u^3
  set Initial values = u = noise(1)
end
subsection Time stepping
  set Time step = 0.01
  set End time = 0.24
end
subsection Output
  set Formats = csv, hdf5, vtu
  set Interval = 0.02
  set Probes = probes-at.csv
  set Plots = false
  set Error estimates = none
end
subsection Checkpoint
  set Interval = 0.01
  set Resume = true
end
"""
# So many that the checkpoints soon keep a history.
PROBES = "x,y\n" + "".join(f"{k / 5},{k % 200}\n" for k in range(1000))

GUEST = """#!/bin/sh
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
(
  set -e
  mount -t proc none /proc
  mount -t sysfs none /sys
  mkdir -p /dev/shm
  for folder in /mnt /run /var/lib/nfs /dev/shm; do mount -t tmpfs none $folder; done
  mkdir -p /mnt/server /mnt/local /mnt/c0 /mnt/c1 /mnt/tmp /mnt/lib /var/lib/nfs/v4recovery
  ln -s /usr/lib/uml/modules /mnt/lib/modules
  modprobe -d /mnt -a nfsd nfsv4
  hostname localhost
  ip link set lo up
  mount -t tmpfs none /mnt/server
  mount -t nfsd none /proc/fs/nfsd
  touch /var/lib/nfs/etab
  exportfs -i -o rw,no_root_squash,no_subtree_check,fsid=0 127.0.0.1:/mnt/server
  rpc.mountd -N 2 -N 3
  rpc.nfsd -N 3 --grace-time 10 --lease-time 10
  for client in c0 c1; do mount -t nfs -o vers=4.2,nosharecache 127.0.0.1:/ /mnt/$client; done
  export TMPDIR=/mnt/tmp OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  {command}
)
echo o > /proc/sysrq-trigger
sleep 60
"""


def start(tgm, folders, *options):
    """Starts a rank in each folder."""
    command = ["mpirun", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "pml", "ob1"]
    for folder in folders:
        command += ["-n", "1", "--wdir", folder, tgm, "case.prm", *options, ":"]
    return subprocess.Popen(
        command[:-1], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


def kill_with_ranks(run):
    tasks = pathlib.Path(f"/proc/{run.pid}/task").iterdir()
    ranks = [int(rank) for task in tasks for rank in (task / "children").read_text().split()]
    run.kill()
    for rank in ranks:
        with contextlib.suppress(ProcessLookupError):
            os.kill(rank, signal.SIGKILL)


def require(condition, message):
    if not condition:
        sys.exit(f"FAILED: {message}")


def check_checkpoint(output):
    import h5py

    data = (output / "checkpoint.h5").read_bytes()
    require(data[-16:] == b"TGMCRC32%08x" % zlib.crc32(data[:-16]), "the checkpoint is damaged")
    with h5py.File(output / "checkpoint.h5", locking=False) as file:
        history = json.loads(bytes(file["record"][:])).get("history")
    if history:
        data = (output / "checkpoint.history").read_bytes()[: history["bytes"]]
        require(zlib.crc32(data) == history["crc32"], "the history is damaged")


def check_files(output, is_finished):
    """Looks at what the server holds."""
    for expected in UNBROKEN.iterdir():
        file = output / expected.name
        require(file.exists() or not is_finished, f"{file} is missing")
        if not file.exists() or file.name in ("parameters.prm", "checkpoint.h5"):
            continue
        data = file.read_bytes()
        if file.name == "summary.json":
            listed = [name for entry in json.loads(data)["snapshots"] for name in entry["files"]]
            require(all((output / name).exists() for name in listed), "a listed file is missing")
        elif file.name == "diagnostics.csv" and not is_finished:
            require(data.endswith(b"\n") and expected.read_bytes().startswith(data), f"{file} is bad")
        elif is_finished or file.suffix not in (".pvd", ".xdmf"):
            require(data == expected.read_bytes(), f"{file} differs from the unbroken run's")
    if (output / "checkpoint.h5").exists():
        check_checkpoint(output)


def check_lock(tgm):
    holder = start(tgm, ["/mnt/c0"], "--set", "Time stepping/End time=100")
    while holder.poll() is None and not (SERVER / "output/summary.json").exists():
        time.sleep(0.1)
    printed = start(tgm, ["/mnt/c1"]).communicate()[0]
    kill_with_ranks(holder)
    holder.communicate()
    require("Another run is writing" in printed, f"two clients held the lock:\n{printed}")


def in_guest(tgm, n_runs):
    for folder in (SERVER, UNBROKEN.parent):
        (folder / "case.prm").write_text(CASE)
        (folder / "probes-at.csv").write_text(PROBES)
    run = start(tgm, [UNBROKEN.parent] * 2)
    printed = run.communicate()[0]
    require(run.returncode == 0, printed)
    seconds = sum(json.loads((UNBROKEN / "summary.json").read_text())["timings"].values())
    generator = random.Random(1)
    n_sequences = 0
    for number in range(1, n_runs + 1):
        name = f"output-{n_sequences}"
        # Either client may be rank 0's, and remembers what it saw in earlier runs.
        clients = generator.sample(["/mnt/c0", "/mnt/c1"], 2)
        run = start(tgm, clients, "--set", f"Output/Directory={name}")
        printed = ""
        while "\nResume" not in printed and (line := run.stdout.readline()):
            printed += line
        try:
            run.wait(generator.uniform(0, seconds / 3) if number < n_runs else None)
        except subprocess.TimeoutExpired:
            kill_with_ranks(run)
        printed += run.communicate()[0]
        require(run.returncode in (0, -signal.SIGKILL), f"status {run.returncode}\n{printed}")
        check_files(SERVER / name, run.returncode == 0)
        n_files = len(list((SERVER / name).glob("solution-*.csv")))
        ending = "finished" if run.returncode == 0 else "killed"
        print(f"Run {number}: {ending} with {n_files} snapshots, and nothing damaged", flush=True)
        if run.returncode == 0:
            shutil.rmtree(f"{clients[0]}/{name}")
            n_sequences += 1
    check_lock(tgm)
    print(PASSED, flush=True)


def boot(tgm, n_runs):
    with tempfile.TemporaryDirectory() as folder:
        init = pathlib.Path(folder) / "init"
        command = shlex.join([sys.executable, os.path.abspath(__file__), "--guest", tgm, n_runs])
        init.write_text(GUEST.format(command=command))
        init.chmod(0o755)
        options = "mem=1500M rootfstype=hostfs ro quiet con=null con0=null,fd:1".split()
        with subprocess.Popen(
            ["linux.uml", *options, f"init={init}", f"uml_dir={folder}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        ) as guest:
            has_passed = False
            try:
                for line in guest.stdout:
                    print(line, end="", flush=True)
                    has_passed = has_passed or PASSED in line
            except BaseException:
                os.killpg(guest.pid, signal.SIGKILL)
                raise
    require(has_passed, "see above")


if __name__ == "__main__":
    if len(sys.argv) == 4 and sys.argv[1] == "--guest":
        in_guest(sys.argv[2], int(sys.argv[3]))
    elif len(sys.argv) in (2, 3) and os.path.isfile(sys.argv[1]):
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        boot(os.path.abspath(sys.argv[1]), (sys.argv[2:] or ["50"])[0])
    else:
        sys.exit(__doc__)
