package slurm

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/manychain/manychain/internal/text/wording"
)

// firstPause is a variable so that tests need not wait. Each pause is twice the last, up to 16 times this.
var firstPause = time.Second

// A job is taken to have ended only after several answers without it. After several failures squeue is
// given up on: soon if it has never answered, and after about ten minutes if it has.
const silencesToEnd, failuresAtFirst, failuresLater = 3, 4, 40

// watch follows some jobs to their end.
type watch struct {
	Array
	jobs []job
	// sbatchEnded is nil once no sbatch is waiting for them.
	sbatchEnded <-chan struct{}
	told        []string
}

// wait returns nil when the jobs have ended, or else why that cannot be told.
func (w *watch) wait(ctx context.Context) error {
	silences, failures, patience := 0, 0, failuresAtFirst
	for pause := firstPause; len(w.jobs) > 0; pause = min(2*pause, 16*firstPause) {
		rows, err := w.queue(ctx)
		w.tell(rows)
		switch {
		case len(rows) > 0 && err == nil && !slices.ContainsFunc(rows, row.isLive):
			return nil
		case len(rows) > 0 && err == nil:
			silences, failures, patience = 0, 0, failuresLater
		case w.sbatchEnded != nil: // it would return if they had ended
		case err != nil:
			silences, failures = 0, failures+1
		default:
			silences, pause = silences+1, firstPause
		}
		if silences == silencesToEnd || failures == patience || errors.Is(err, exec.ErrNotFound) && failures > 0 {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-w.sbatchEnded:
			w.sbatchEnded, pause = nil, firstPause/2
		case <-time.After(pause):
		}
	}
	return nil
}

// row is what squeue says of a task, or of several that are pending.
type row struct{ id, state, reason string }

// isLive is true for any state that is not known to be final.
func (r row) isLive() bool {
	return !slices.Contains([]string{"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "PREEMPTED", "BOOT_FAIL", "DEADLINE", "REVOKED"}, r.state)
}

// queue asks once for all the numbered jobs of a cluster, and by name for any other.
func (w *watch) queue(ctx context.Context) (rows []row, err error) {
	numbers := map[string][]string{}
	var selections [][]string
	for _, j := range w.jobs {
		if j.number == "" {
			selections = [][]string{{"--name=" + w.jobName()}}
		} else {
			numbers[j.cluster] = append(numbers[j.cluster], j.number)
		}
	}
	for cluster, list := range numbers {
		selection := []string{"--jobs=" + strings.Join(list, ",")}
		if cluster != "" {
			selection = append(selection, "--clusters="+cluster)
		}
		selections = append(selections, selection)
	}
	for _, selection := range selections {
		more, err := squeue(ctx, selection)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	return rows, nil
}

func squeue(ctx context.Context, selection []string) (rows []row, err error) {
	ctx, cancel := context.WithTimeout(ctx, 120*firstPause+10*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, "squeue", append([]string{"--noheader", "--all", "--states=all", "--format=%i|%T|%r"}, selection...)...)
	// A user's own defaults, such as SQUEUE_PARTITION, would hide the jobs.
	command.Env, command.WaitDelay = environmentWithout("SQUEUE_"), time.Second
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	complaint := oneLine(complaints.String())
	switch {
	case strings.Contains(complaint, "Invalid job id"): // Slurm forgets a job some minutes after its end
		return nil, nil
	case err != nil && complaint == "":
		return nil, fmt.Errorf("squeue failed: %w", err)
	case err != nil || len(output) == 0 && strings.Contains(complaint, "error"):
		return nil, fmt.Errorf("squeue failed: %s", complaint)
	}
	for line := range strings.Lines(string(output)) {
		// With --clusters, a line names the cluster.
		if line = strings.TrimSpace(line); line != "" && line[0] >= '0' && line[0] <= '9' {
			fields := append(strings.SplitN(line, "|", 3), "", "")
			rows = append(rows, row{fields[0], fields[1], fields[2]})
		}
	}
	return rows, nil
}

// tell says once why tasks are pending, or were stopped by Slurm.
func (w *watch) tell(rows []row) {
	for _, r := range rows {
		remark := r.remark()
		if remark != "" && !slices.Contains(w.told, remark) {
			w.told = append(w.told, remark)
			w.Note(remark)
		}
	}
}

// explanations are for the commonest of Slurm's reasons, and for those that waiting will not end.
var explanations = map[string]string{
	"Resources":          "the nodes are busy",
	"Priority":           "other jobs come first",
	"BeginTime":          "their time to start has not come",
	"JobHeldUser":        "they are held until you release them with scontrol",
	"JobHeldAdmin":       "an administrator holds them",
	"PartitionDown":      "their partition is down",
	"PartitionTimeLimit": "they ask for more time than their partition allows, so cancel them with scancel and ask for less",
	"PartitionConfig":    "no node of their partition has what they ask for, so cancel them with scancel and ask for less",
	"BadConstraints":     "no node has what they ask for, so cancel them with scancel and ask for less",
}

func (r row) remark() string {
	switch {
	case r.state == "TIMEOUT":
		return "Slurm stopped a task at its time limit; --sbatch=--time=… allows more"
	case r.state == "OUT_OF_MEMORY":
		return "Slurm stopped a task that ran out of memory; --sbatch=--mem=… allows more"
	case r.state != "PENDING" || r.reason == "" || r.reason == "None":
		return ""
	case explanations[r.reason] != "":
		return fmt.Sprintf("tasks are pending (%s): %s", r.reason, explanations[r.reason])
	}
	return fmt.Sprintf("tasks are pending, and Slurm's reason is %s", r.reason)
}

// describe names the jobs for a message.
func (a Array) describe(jobs []job) string {
	names := make([]string, len(jobs))
	for i, j := range jobs {
		switch {
		case j.number == "":
			names[i] = "named " + a.jobName()
		case j.cluster == "":
			names[i] = j.number
		default:
			names[i] = j.number + " on " + j.cluster
		}
	}
	return wording.Agree(len(jobs), "the Slurm job ", "the Slurm jobs ") + wording.List(names)
}
