package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
)

const awkwardName = `it's "a" 100%a $HOME $(touch hacked)`

func awkwardCopy(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return writeFile(t, awkwardName+".csv", string(content))
}

func TestDryRunScriptRunsEveryShard(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	t.Setenv(asCommand, "1")
	t.Chdir(t.TempDir())
	args := []string{"ar", awkwardCopy(t, lynxFile), "--draws", "20", "--seed", "3"}
	onCluster := with([]string{"run", "--slurm", "2", "--out", awkwardName}, args...)
	script := succeed(t, with(onCluster, "--dry-run")...)
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("a dry run left %v", left)
	}
	for task := 1; task <= 2; task++ {
		if again := succeed(t, with(onCluster, "--dry-run")...); !strings.Contains(again, []string{"--array=1-2\n", "--array=2\n"}[task-1]) {
			t.Errorf("before task %d the script is:\n%s", task, again)
		}
		t.Setenv("SLURM_ARRAY_TASK_ID", fmt.Sprint(task))
		must(t, exec.Command("sh", "-c", script).Run())
	}
	succeed(t, onCluster...) // nothing is left to submit
	local, _ := storeRun(t, args...)
	requireSameDraws(t, awkwardName, local)
	if _, err := os.Stat("hacked"); err == nil {
		t.Error("the script ran part of a name")
	}
}

// The tasks of this job are still queued when sbatch gives up, and they run when squeue is next asked.
const (
	hastySbatch = "#!/bin/sh\nfor script; do :; done; cp \"$script\" queued; echo Submitted batch job 7; exit 1\n"
	lazySqueue  = "#!/bin/sh\n[ -e hold ] || for task in 1 2; do SLURM_ARRAY_TASK_ID=$task sh queued; done; echo '7_1|COMPLETED|None'\n"
)

func TestTasksThatOutliveSbatchAreWaitedFor(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv(asCommand, "1")
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	for name, script := range map[string]string{"sbatch": hastySbatch, "squeue": lazySqueue, "sinfo": "#!/bin/sh\n"} {
		must(t, os.WriteFile(name, []byte(script), 0o777))
	}
	unseeded := []string{"run", "ar", lynxFile, "--draws", "20", "--slurm", "2", "--out"}
	succeed(t, with(unseeded, "first")...)

	// Tasks that have not started leave no shard that would tell their seed.
	must(t, os.WriteFile("hold", nil, 0o666))
	refuse(t, cli.ExitError, "task-2.log", with(unseeded, "second")...)
	must(t, os.Remove("hold"))
	first, err := os.ReadFile("queued")
	must(t, err)
	succeed(t, with(unseeded, "second")...)
	if again, _ := os.ReadFile("queued"); string(again) != string(first) || !strings.Contains(string(first), "--mem=") {
		t.Errorf("the first script was\n%s\nand the second\n%s", first, again)
	}
}

// needSlurm never submits to a cluster that merely happens to be there.
func needSlurm(t *testing.T) {
	t.Helper()
	if os.Getenv("MANYCHAIN_TEST_SLURM") == "" {
		t.Skip("needs the scratch cluster of .ci/with-slurm")
	}
	t.Setenv(asCommand, "1")
	t.Chdir(t.TempDir())
}

func slurmCommand(t *testing.T, words ...string) string {
	t.Helper()
	output, err := exec.Command(words[0], words[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v: %s", words, err, output)
	}
	return strings.TrimSpace(string(output))
}

func TestSlurmSurvivesKilledAndRequeuedTasks(t *testing.T) {
	needSlurm(t)
	args := []string{"mixture", awkwardCopy(t, faithfulFile), "--column", "waiting", "--chains", "3", "--draws", "500", "--thin", "12000", "--seed", "3"}
	onCluster := with([]string{"run", "--slurm", "3", "--out", awkwardName, "--sbatch=--time=10"}, args...)
	shard := func(task int) string { return filepath.Join(awkwardName+".tasks", fmt.Sprint("shard-", task)) }

	var stderr strings.Builder
	first := process(t, onCluster...)
	first.Stderr = &stderr
	must(t, first.Start())
	await(t, "two tasks have saved", func() bool { return savedSweeps(shard(1)) > 0 && savedSweeps(shard(2)) > 0 })
	id, err := os.ReadFile(filepath.Join(awkwardName+".tasks", "job-id"))
	must(t, err)
	slurmCommand(t, "scancel", "--full", "--signal=KILL", strings.TrimSpace(string(id))+"_1")
	slurmCommand(t, "scontrol", "requeue", strings.TrimSpace(string(id))+"_2")
	if err := first.Wait(); err == nil || !strings.Contains(stderr.String(), "task-1.log") || strings.Contains(stderr.String(), "task-2.log") {
		t.Fatalf("with task 1 killed and task 2 requeued: %v: %s", err, stderr.String())
	}
	if log, err := os.ReadFile(filepath.Join(awkwardName+".tasks", "task-2.log")); err != nil || !strings.Contains(string(log), "REQUEUE") {
		t.Errorf("the log of task 2 lacks Slurm's message: %v: %s", err, log)
	}

	if got := call(t, onCluster...); got.status != 0 || !strings.Contains(got.stderr, "submitted 1 of 3 tasks") {
		t.Fatalf("the same command again gave %+v", got)
	}
	local, _ := storeRun(t, args...)
	requireSameDraws(t, awkwardName, local)
}

func TestSlurmBatch(t *testing.T) {
	needSlurm(t)
	plan := writePlan(t, "seed = 1")
	refuse(t, cli.ExitError, "sbatch refused", "batch", plan, "--out", "study", "--slurm", "2", "--sbatch=--partition=none")
	spread, local := ask[batchOutput](t, "batch", plan, "--out", "study", "--slurm", "2").Jobs, ask[batchOutput](t, "batch", plan).Jobs
	for i, want := range local {
		if !reflect.DeepEqual(spread[i].Variables, want.Variables) {
			t.Errorf("the job %s differs from a local one", want.Name)
		}
	}
}
