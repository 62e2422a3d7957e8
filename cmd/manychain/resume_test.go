package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/internal/store"
)

func requireSameDraws(t *testing.T, got, want string) {
	t.Helper()
	if succeed(t, "export", got) != succeed(t, "export", want) {
		t.Errorf("%s holds other draws than %s", got, want)
	}
}

func TestShardsMergeAndLengthenLikeOneRun(t *testing.T) {
	for _, args := range jobs {
		args = with(args, "--chains", "5", "--warmup", "100", "--seed", "4")
		merged := filepath.Join(t.TempDir(), "merged")
		merge := []string{"merge", "--out", merged}
		for _, shard := range []string{"3/3", "1/3", "2/3"} {
			dir, _ := storeRun(t, with(args, "--draws", "30", "--shard", shard)...)
			merge = append(merge, dir)
		}
		succeed(t, merge...)
		succeed(t, "resume", merged, "--draws", "70")
		whole, _ := storeRun(t, with(args, "--draws", "70")...)
		requireSameDraws(t, merged, whole)
	}
}

func TestRunResumesOnlyTheSameJob(t *testing.T) {
	dir, _ := storeRun(t, with(jobs["ar"], "--draws", "10")...)
	again := with([]string{"run", "--out", dir, "--draws", "20"}, jobs["ar"]...)
	refuse(t, cli.ExitError, "already holds a run", again...)
	refuse(t, cli.ExitError, "priors", with(again, "--resume", "--prior", "coef.var=1")...)
	succeed(t, with(again, "--resume")...)
	if saved := savedSweeps(dir); saved != 8*1020 {
		t.Errorf("the lengthened run has %d sweeps", saved)
	}
}

func savedSweeps(dir string) (sweeps int64) {
	if run, err := store.Open(dir); err == nil {
		for _, chain := range run.Checkpoint.Chains {
			sweeps += chain.Sweeps
		}
	}
	return sweeps
}

// await fails the test if the condition does not come true in a time that no machine should need.
func await(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// signalAfterCheckpoint starts the command, and signals it once it has saved more work in dir.
func signalAfterCheckpoint(t *testing.T, cmd *exec.Cmd, dir string, signal os.Signal) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	before := savedSweeps(dir)
	must(t, cmd.Start())
	await(t, "a checkpoint is saved", func() bool { return savedSweeps(dir) > before })
	refuse(t, cli.ExitError, "another process", "resume", dir)
	must(t, cmd.Process.Signal(signal))
	_ = cmd.Wait() // the status is returned
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func TestSignalsLoseNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs POSIX signals")
	}
	dir := filepath.Join(t.TempDir(), "it's a run")
	args := with(jobs["mixture"], "--chains", "3", "--warmup", "0", "--thin", "100", "--seed", "4")
	got := signalAfterCheckpoint(t, process(t, with([]string{"run", "--out", dir, "--draws", "1e6", "--workers", "1"}, args...)...), dir, syscall.SIGTERM)
	if got.status != cli.ExitInterrupted || !strings.Contains(got.stderr, shell.Join("manychain", "resume", dir)) || !strings.Contains(got.stdout, "mu[1]") {
		t.Errorf("an interrupt gave %+v", got)
	}
	signalAfterCheckpoint(t, process(t, "resume", dir, "--workers", "1"), dir, os.Kill)

	run, err := store.Open(dir)
	must(t, err)
	draws := strconv.Itoa(run.Checkpoint.Kept() + 100)
	succeed(t, "resume", dir, "--draws", draws)
	whole, _ := storeRun(t, with(args, "--draws", draws)...)
	requireSameDraws(t, dir, whole)
}
