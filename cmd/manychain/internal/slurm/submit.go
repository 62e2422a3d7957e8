package slurm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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

// Complete submits the tasks that are not finished, waits, and returns those that still are not.
// If ctx ends first, they go on.
func (a Array) Complete(ctx context.Context, finished Finished) ([]int, error) {
	missing, err := a.Unfinished(finished)
	if err != nil || len(missing) == 0 {
		return nil, err
	}
	if err := a.submit(ctx, missing); err != nil {
		return nil, err
	}
	missing, err = a.Unfinished(finished)
	if err == nil && len(missing) == 0 {
		a.forgetJob()
		return nil, nil
	}
	// sbatch also returns early, as when it loses touch with the controller.
	if err := a.Wait(ctx); err != nil {
		return nil, err
	}
	return a.Unfinished(finished)
}

// submitted matches sbatch's answer, also where a site's wrapper drops --parsable.
var submitted = regexp.MustCompile(`^(?:Submitted batch job )?(\d+)(?:$|;| on cluster)`)

func (a Array) submit(ctx context.Context, tasks []int) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the PATH; run this where Slurm jobs are submitted, or see the script with --dry-run")
	}
	if err := os.MkdirAll(a.Dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for the tasks: %w", err)
	}
	if err := os.WriteFile(filepath.Join(a.Dir, scriptFile), []byte(a.Script(tasks)), 0o777); err != nil {
		return err
	}
	words := a.Sbatch()
	sbatch := exec.CommandContext(ctx, words[0], words[1:]...)
	var complaints strings.Builder
	sbatch.Stderr, sbatch.WaitDelay = &complaints, time.Second
	stdout, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return err
	}
	// A wrapper's own child outlives it, and would hold the pipe open.
	defer context.AfterFunc(ctx, func() { _ = stdout.Close() })()
	var accepted bool
	var recordErr error
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if match := submitted.FindStringSubmatch(lines.Text()); match != nil && !accepted {
			accepted, recordErr = true, os.WriteFile(filepath.Join(a.Dir, jobIDFile), []byte(match[1]), 0o666)
			a.Note(fmt.Sprintf("submitted %d of %d tasks as the Slurm job %s; their logs are in %s", len(tasks), a.Tasks, match[1], a.Dir))
		}
	}
	err = sbatch.Wait()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && !accepted && complaints.Len() > 0:
		return fmt.Errorf("sbatch refused the job: %s", strings.Join(strings.Fields(complaints.String()), " "))
	}
	return recordErr // a task's failure shows in what it left unfinished
}

// Wait waits while the last job submitted from Dir is still queued or running.
func (a Array) Wait(ctx context.Context) error {
	const firstPause, longestPause = time.Second, 16 * time.Second
	id, _ := os.ReadFile(filepath.Join(a.Dir, jobIDFile))
	for pause := firstPause; len(id) > 0; pause = min(2*pause, longestPause) {
		// squeue fails for a job that Slurm has forgotten. Should it fail otherwise, the runs' locks keep a second job out.
		queued, _ := exec.CommandContext(ctx, "squeue", "--noheader", "--format=%i", "--jobs="+string(id)).Output()
		if strings.TrimSpace(string(queued)) == "" {
			break
		}
		if pause == firstPause {
			a.Note("waiting for the Slurm job " + string(id))
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
	if ctx.Err() == nil {
		a.forgetJob()
	}
	return ctx.Err()
}

// forgetJob follows a job's end, since Slurm may one day give its number to another.
func (a Array) forgetJob() { _ = os.Remove(filepath.Join(a.Dir, jobIDFile)) }
