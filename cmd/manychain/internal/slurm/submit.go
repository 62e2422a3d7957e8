package slurm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Finished reports whether a task's work is done, as its files show.
type Finished func(task int) (bool, error)

// Unfinished returns the tasks that are still to do.
func (a Array) Unfinished(finished Finished) ([]int, error) {
	var missing []int
	for task := 1; task <= a.Tasks; task++ {
		done, err := finished(task)
		if err != nil {
			return nil, err
		}
		if !done {
			missing = append(missing, task)
		}
	}
	return missing, nil
}

// Complete waits for the jobs that were submitted before, submits the tasks that are not finished, waits
// again, and returns those that still are not. If ctx ends first, they go on.
func (a Array) Complete(ctx context.Context, finished Finished) ([]int, error) {
	ctx, endSbatch := context.WithCancel(ctx)
	defer endSbatch()
	earlier, err := a.recordedJobs()
	if err != nil {
		return nil, err
	}
	if len(earlier) > 0 {
		a.Note("waiting for " + a.describe(earlier) + " of an earlier command")
	}
	missing, err := a.outcome(ctx, &watch{Array: a, jobs: earlier}, finished)
	if err != nil || len(missing) == 0 {
		return nil, err
	}
	w, err := a.submit(ctx, missing)
	if err != nil {
		return nil, err
	}
	a.Note(fmt.Sprintf("submitted %d of %d tasks as %s; their logs are in %s", len(missing), a.Tasks, a.describe(w.jobs), a.Dir))
	return a.outcome(ctx, w, finished)
}

// outcome waits for the jobs to end, and returns the unfinished tasks. If Slurm does not tell whether
// they have ended, only finished work does.
func (a Array) outcome(ctx context.Context, w *watch, finished Finished) ([]int, error) {
	unknown := w.wait(ctx)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if unknown == nil && len(w.jobs) > 0 {
		if err := a.record(); err != nil {
			return nil, err
		}
	}
	missing, err := a.Unfinished(finished)
	switch {
	case err != nil:
		return nil, err
	case len(missing) == 0:
		return nil, a.forget()
	case unknown != nil:
		return nil, fmt.Errorf("cannot tell whether %s has ended, so nothing more is submitted: %w. The first unfinished task logs to %s. "+
			"The same command again goes on waiting; if you know that the job has ended, first remove %s", a.describe(w.jobs), unknown, a.log(missing[0]), a.jobsPath())
	}
	return missing, nil
}

// What sbatch says when a change to the script may help, and when the job may be queued all the same.
var (
	arrayTooLarge = regexp.MustCompile(`(?i)invalid job array|MaxArraySize`)
	memoryRefused = regexp.MustCompile(`(?i)memory|--mem\b`)
	answerLost    = regexp.MustCompile(`(?i)timed out|zero bytes|connection reset|receive failure`)
)

// submit queues the tasks, as one job if the cluster allows it.
func (a Array) submit(ctx context.Context, tasks []int) (*watch, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return nil, errors.New("sbatch is not on the PATH; run this where Slurm jobs are submitted, or see the script with --dry-run")
	}
	if err := a.beginRecord(); err != nil {
		return nil, err
	}
	w := &watch{Array: a}
	if w.asksForMemory() && nodesHaveNominalMemory(ctx) {
		w.Memory = nil
	}
	for digits := allDigits; len(tasks) > 0; {
		p := firstPart(tasks, digits)
		refusal, err := w.submitPart(ctx, p)
		switch {
		case err != nil:
			return nil, err
		case refusal == "":
			tasks = tasks[len(p.tasks):]
		case arrayTooLarge.MatchString(refusal) && digits > 0 && !a.hasOption("--array", "-a"):
			digits = min(digits, len(strconv.Itoa(tasks[len(tasks)-1]))) - 1
		case memoryRefused.MatchString(refusal) && w.asksForMemory():
			// Some clusters forbid the option. Where there is too little memory, a task says so at once.
			a.Note(fmt.Sprintf("sbatch refused %s, which a task needs, so the job asks for no memory (%s)", w.memoryOption(), refusal))
			w.Memory = nil
		case len(w.jobs) > 0:
			return nil, fmt.Errorf("sbatch refused the tasks from %d on: %s. Those before are queued, and the same command again waits for them and submits the rest", tasks[0], refusal)
		default:
			return nil, errors.Join(fmt.Errorf("sbatch refused the job: %s", refusal), a.forget())
		}
	}
	return w, nil
}

// nodesHaveNominalMemory reports whether the cluster does not account for memory. Its nodes then have
// one megabyte each, and a job that asks for more may be pending for ever.
func nodesHaveNominalMemory(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	sinfo := exec.CommandContext(ctx, "sinfo", "--noheader", "--exact", "--format=%m")
	sinfo.Env, sinfo.WaitDelay = environmentWithout("SINFO_"), time.Second
	output, err := sinfo.Output()
	return err == nil && slices.Equal(slices.Compact(strings.Fields(string(output))), []string{"1"})
}

// submitPart adds a job to those watched, or returns the words in which sbatch refused it.
func (w *watch) submitPart(ctx context.Context, p part) (refusal string, err error) {
	// The job is recorded before it exists, so that no crash can leave it unrecorded.
	err = errors.Join(os.WriteFile(filepath.Join(w.Dir, scriptFile), []byte(w.script(p)), 0o777), w.record(append(w.jobs, job{})...))
	if err != nil {
		return "", err
	}
	s, err := startSbatch(ctx, w.sbatch(p))
	if err != nil {
		return "", err
	}
	if s.job.number == "" {
		<-s.ended
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		if s.complaint != "" && !answerLost.MatchString(s.complaint) {
			refusal = s.complaint
		}
	}
	if refusal == "" {
		w.jobs, w.sbatchEnded = append(w.jobs, s.job), s.ended
	}
	if len(w.jobs) == 0 {
		return refusal, nil
	}
	return refusal, w.record(w.jobs...)
}

// submission is a call of sbatch, which with --wait goes on after it has told the job's number.
type submission struct {
	job   job
	ended chan struct{}
	// complaint is what sbatch said if it failed. It is set when ended closes.
	complaint string
}

// startSbatch returns when sbatch has told a job's number, or has no more to say.
func startSbatch(ctx context.Context, words []string) (*submission, error) {
	sbatch := exec.CommandContext(ctx, words[0], words[1:]...)
	// These would override the script, or pass this process's own allocation off as the tasks'.
	sbatch.Env = environmentWithout("SBATCH_ARRAY_INX=", "SBATCH_WAIT=", "SBATCH_JOB_NAME=", "SLURM_MEM_PER_")
	var complaints strings.Builder
	sbatch.Stderr, sbatch.WaitDelay = &complaints, time.Second
	stdout, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return nil, err
	}
	// A wrapper's own child outlives it, and would hold the pipe open.
	stopClosing := context.AfterFunc(ctx, func() { _ = stdout.Close() })
	s := &submission{ended: make(chan struct{})}
	for lines := bufio.NewScanner(stdout); s.job.number == "" && lines.Scan(); {
		s.job = parseJob(lines.Text())
	}
	go func() {
		_, _ = io.Copy(io.Discard, stdout)
		stopClosing()
		if sbatch.Wait() != nil {
			s.complaint = oneLine(complaints.String())
		}
		close(s.ended)
	}()
	return s, nil
}
