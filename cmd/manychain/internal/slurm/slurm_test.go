package slurm

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// runTasks is the end of a fake sbatch that runs the script's tasks at once.
const runTasks = `
for script; do :; done
indices=${SBATCH_ARRAY_INX:-$(sed -n 's/^#SBATCH --array=//p' "$script")}
for range in $(echo "$indices" | tr , ' '); do
  for i in $(seq "${range%-*}" "${range#*-}"); do SLURM_ARRAY_TASK_ID=$i sh "$script"; done
done`

// cluster is an array whose sbatch and squeue are scripts, and whose tasks each make a file.
type cluster struct {
	Array
	t     *testing.T
	notes strings.Builder
}

func newCluster(t *testing.T, tasks int, sbatch, squeue string) *cluster {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	firstPause = time.Millisecond
	c := &cluster{t: t, Array: Array{Tasks: tasks, Dir: filepath.Join(dir, "tasks"), WorkDir: dir, Command: "touch done-" + TaskID, Seed: "42"}}
	c.Note = func(remark string) { c.notes.WriteString(remark + "\n") }
	c.install("sbatch", sbatch)
	c.install("squeue", squeue)
	c.install("sinfo", "echo 1; echo 64000")
	return c
}

func (c *cluster) install(name, script string) {
	if err := os.WriteFile(name, fmt.Appendf(nil, "#!/bin/sh\necho \"$@\" >>%s.calls\n%s\n", name, script), 0o777); err != nil {
		c.t.Fatal(err)
	}
}

func (c *cluster) calls(name string) string {
	text, _ := os.ReadFile(name + ".calls")
	return string(text)
}

// complete requires an error with these words, or all the tasks done if there are none.
func (c *cluster) complete(words string, submissions int) {
	c.t.Helper()
	missing, err := c.Complete(context.Background(), func(task int) (bool, error) {
		_, err := os.Stat(fmt.Sprint("done-", task))
		return err == nil, nil
	})
	if len(missing) > 0 {
		err = c.Failure(missing)
	}
	if (err == nil) != (words == "") || err != nil && !strings.Contains(err.Error(), words) {
		c.t.Fatalf("got the error %v, want %q; the notes are:\n%s", err, words, &c.notes)
	}
	if calls := c.calls("sbatch"); strings.Count(calls, "\n") != submissions {
		c.t.Fatalf("want %d calls of sbatch, got:\n%s", submissions, calls)
	}
}

func (c *cluster) requireNote(words string) {
	c.t.Helper()
	if count := strings.Count(c.notes.String(), words); count != 1 {
		c.t.Errorf("%q is noted %d times in:\n%s", words, count, &c.notes)
	}
}

// queuedUntilAsked lists a pending job, if a test of its arguments passes, and does its work at the sixth call.
func queuedUntilAsked(test string) string {
	return test + ` || exit 0
echo "CLUSTER: far"
[ "$(wc -l <squeue.calls)" -lt 6 ] && { echo '7_[1-2]|PENDING|QOSMaxJobsPerUserLimit'; exit; }
touch done-1 done-2; echo '7_1|COMPLETED|None'`
}

func TestAQueuedJobIsAlwaysFound(t *testing.T) {
	for name, fake := range map[string]struct{ sbatch, test string }{
		"the user's filters":   {"echo 7", `[ -z "$SQUEUE_STATES$SQUEUE_PARTITION" ]`},
		"another cluster":      {"echo '7;far'", `echo "$@" | grep -q -e '--jobs=7 --clusters=far'`},
		"a wrapper's words":    {"echo Welcome; echo Submitted batch job 7 on cluster far", `echo "$@" | grep -q -e --clusters=far`},
		"a quiet option":       {`echo "$@" | grep -q -e --quiet || echo 7`, `echo "$@" | grep -q -e --jobs=7`},
		"a silent sbatch":      {"", `echo "$@" | grep -q -e "--name=$(sed -n 's/.*--job-name=//p' tasks/job.sh)"`},
		"sbatch's lost answer": {"echo 'Socket timed out on send/recv operation' >&2; exit 1", `echo "$@" | grep -q -e --name=`},
		"a passing failure":    {"echo 7", `{ [ "$(wc -l <squeue.calls)" != 2 ] || exit 1; }`},
		"one empty answer":     {"echo 7", `[ "$(wc -l <squeue.calls)" != 3 ]`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("SQUEUE_STATES", "RUNNING")
			t.Setenv("SQUEUE_PARTITION", "short")
			c := newCluster(t, 2, fake.sbatch, queuedUntilAsked(fake.test))
			c.Options = []string{"--quiet"}
			c.complete("", 1)
			c.requireNote("QOSMaxJobsPerUserLimit")
		})
	}
}

func TestNothingIsSubmittedTwiceWhileSqueueFails(t *testing.T) {
	c := newCluster(t, 2, "echo 7", "echo 'Unable to contact slurm controller' >&2; exit 1")
	c.complete("Unable to contact", 1)
	c.complete("cannot tell whether the Slurm job 7 has ended", 1)
	if seed := KeptSeed(c.Dir); seed != "42" {
		t.Errorf("the seed kept is %q", seed)
	}
	c.install("squeue", "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1")
	c.install("sbatch", "echo 8"+runTasks)
	c.complete("", 2)
	if seed := KeptSeed(c.Dir); seed != "" {
		t.Errorf("the seed %q outlives its tasks", seed)
	}
}

func TestFinishedWorkNeedsNoSqueue(t *testing.T) {
	t.Setenv("SBATCH_ARRAY_INX", "5")
	newCluster(t, 3, "echo 7"+runTasks, "exit 1").complete("", 1)
}

func TestAStoppedTaskIsExplained(t *testing.T) {
	c := newCluster(t, 2, "echo 7; touch done-1", "echo '7_1|COMPLETED|None'; echo '7_2|TIMEOUT|TimeLimit'")
	c.complete("task-2.log", 1)
	c.requireNote("time limit")
}

func TestMaxArraySize(t *testing.T) {
	for _, limit := range []struct {
		size, calls int
		log         string
	}{{11, 1 + 2, "task-1%1a.log"}, {4, 2 + 12, "task-12.log"}} {
		t.Run(fmt.Sprint(limit.size), func(t *testing.T) {
			c := newCluster(t, 12, fmt.Sprintf(`[ "$(sed -n 's/^#SBATCH --array.*[=-]//p' tasks/job.sh)" -lt %d ] ||
{ echo 'Invalid job array specification' >&2; exit 1; }`, limit.size)+runTasks+"; echo $$", "")
			c.complete("", limit.calls)
			if !strings.Contains(c.calls("sbatch"), limit.log) {
				t.Errorf("Slurm's messages do not go to %s:\n%s", limit.log, c.calls("sbatch"))
			}
		})
	}
}

func TestMemoryIsAskedForWhereItCanBe(t *testing.T) {
	c := newCluster(t, 1, "grep -q -e --mem= tasks/job.sh && { echo 'Memory specification can not be satisfied' >&2; exit 1; }; echo 7"+runTasks, "")
	c.Memory = func() float64 { return 1000 << 20 }
	c.complete("", 2)
	c.requireNote("--mem=1024M")
	c.install("sinfo", "echo 1; echo 1")
	c.Tasks = 2
	c.complete("", 3)
	c.Options = []string{"--mem-per-cpu=2G"}
	if script := c.Script([]int{1}); strings.Contains(script, "--mem") {
		t.Errorf("the script asks for memory beside the user:\n%s", script)
	}
}

func TestARefusedJobLeavesNothingToWaitFor(t *testing.T) {
	c := newCluster(t, 2, "echo 'invalid partition' >&2; exit 1", "exit 1")
	c.complete("sbatch refused the job: invalid partition", 1)
	c.complete("sbatch refused", 2)
}
