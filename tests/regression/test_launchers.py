"""Tasks that a launcher starts, and the limits that a job has."""

import os
import re
import resource
from math import exp

from driver_case import DriverCase


class Tasks(DriverCase):
    def test_tasks_without_mpi_are_refused(self):
        for variables in ({"SLURM_STEP_NUM_TASKS": "2"}, {"PMI_SIZE": "2", "PMI_RANK": "0"}):
            result = self.tgm(env=os.environ | variables, status=2)
            self.assertRegex(result.stderr, "several tasks without MPI.*TGM_MPI=off")
            self.assertFalse(self.output.exists())
        self.tgm(env=os.environ | {"SLURM_STEP_NUM_TASKS": "1"})
        self.assertIn("'no'", self.tgm(env=os.environ | {"TGM_MPI": "no"}, status=2).stderr)

    def test_other_launchers_are_recognised(self):
        for variables in ({"MV2_COMM_WORLD_SIZE": "2", "MV2_COMM_WORLD_RANK": "0"}, {"PMI_ID": "1"}):
            self.assertIn("several tasks without MPI", self.tgm(env=os.environ | variables, status=2).stderr)
        self.tgm("Dimension=2", env=os.environ | {"TGM_MPI": "on"})

    def test_a_sweep_is_refused_until_mpi_is_off(self):
        sweep = '"$@" --set Equation/Coefficient=$((task + 1)) --set Output/Directory=run$task'
        result = self.in_each_task(sweep, "Dimension=2", status=2)
        self.assertRegex(result.stderr, "Coefficient: .*'1' on rank 0, but '2' on rank 1.*TGM_MPI")
        self.assertEqual(os.listdir(self.folder), ["case.prm"])
        self.in_each_task(f"export TGM_MPI=off; {sweep} --check && {sweep}")
        for task in (0, 1):
            self.output = self.folder / f"run{task}"
            last = self.table("diagnostics.csv")[-1]
            self.assertAlmostEqual(last["u_max"], exp(-task - 1), delta=1e-12)

    def test_options_must_be_the_same(self):
        script = 'if [ $task = 1 ]; then exec "$@" --check; else exec "$@"; fi'
        self.assertIn("'--check FILE' on rank 1", self.in_each_task(script, status=2).stderr)

    def test_files_count_by_their_contents(self):
        settings = ("Data=f = f.csv:value", "Equation/Source=f(t)")
        for last, status in ((2, 2), (1, 0)):
            for task, value in enumerate((1, last)):
                (self.folder / f"a, {task}").mkdir(exist_ok=True)
                (self.folder / f"a, {task}/f.csv").write_text(f"t,value\n0,0\n1,{value}\n")
            script = 'cp case.prm "a, $task"; cd "a, $task"; exec "$@"'
            result = self.in_each_task(script, *settings, status=status)
            self.assertEqual("Data: On rank 1" in result.stderr, status == 2)

    def test_a_mesh_counts_by_its_contents(self):
        for last, status in (("another", 2), ("one", 0)):
            for task, text in enumerate(("one", last)):
                (self.folder / str(task)).mkdir(exist_ok=True)
                (self.folder / f"{task}/part.msh").write_text(text)
            script = 'cp case.prm $task; cd $task; exec "$@"'
            result = self.in_each_task(script, "Mesh/File=part.msh", "--print-parameters", status=status)
            self.assertEqual("Mesh/File: On rank 1" in result.stderr, status == 2)

    def test_a_task_may_call_tgm_again(self):
        self.in_each_task('"$@" --check && "$@"', n_tasks=1)
        result = self.in_each_task('"$1" --version && "$@"', "Dimension=2")
        self.assertEqual(len(re.findall(r"^tgm \d", result.stdout, re.MULTILINE)), 1)
        self.assertIn("on each of 2 ranks", result.stdout)


class Limits(DriverCase):
    LARGE = ("Dimension=2", "Grid/Points=4096", "--check")

    def in_group(self, membership, files, script, *settings, **options):
        """Shows the driver control groups that are only files."""
        (self.folder / "membership").write_text(membership + "\n")
        for name, text in files.items():
            (self.folder / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / "groups" / name).write_text(text + "\n")
        mounts = "mount --rbind groups /sys/fs/cgroup; mount --bind membership /proc/$$/cgroup; "
        return self.with_own_mounts(mounts + script, *settings, **options)

    def test_the_memory_limit_of_an_enclosing_group(self):
        for membership, files in (
            ("0::/job/step", {"job/memory.max": "70000000", "job/step/memory.max": "max"}),
            ("4:memory:/old/step", {"memory/old/memory.limit_in_bytes": "70000000"}),
        ):
            result = self.in_group(membership, files, 'exec "$@"', *self.LARGE, status=2)
            self.assertIn("but 70 MB is available", result.stderr)

    def test_a_quota_of_one_core_starts_no_threads(self):
        # The threads still live when gnuplot is called.
        (self.folder / "gnuplot").write_text('#!/bin/sh\nls /proc/$PPID/task > "$0.threads"\n')
        (self.folder / "gnuplot").chmod(0o755)
        counts = []
        for threads in (0, 1, 2):
            self.in_group(
                "0::/job/step",
                {"job/cpu.max": "100000 100000", "job/step/cpu.max": "max 100000"},
                'PATH=$PWD:$PATH; exec "$@"',
                *("Dimension=2", "Grid/Points=256", "Output/Plots=true", "Output/Formats=vtu"),
                f"Threads={threads}",
            )
            counts.append(len((self.folder / "gnuplot.threads").read_text().split()))
        self.assertEqual(counts[0], counts[1])
        self.assertLess(counts[0], counts[2])

    def test_what_is_mapped_counts_against_the_address_space(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))

        result = self.tgm("Dimension=2", "Grid/Points=16384", preexec_fn=limit, status=2)
        self.assertRegex(result.stderr, r"but ([12](\.\d+)? GB|\d+ MB) is available")
