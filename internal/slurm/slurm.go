// Package slurm runs the parts of a command as a Slurm job array, and waits for them.
package slurm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/manychain/manychain/internal/shell"
)

// TaskID is the shell's word for the number of the running task.
const TaskID = `"$SLURM_ARRAY_TASK_ID"`

const (
	scriptFile = "job.sh"
	jobIDFile  = "job-id"
	pollEvery  = 3 * time.Second
)

// Array is a command cut into tasks that count from 1.
type Array struct {
	// Dir, an absolute path, gets the script and the logs.
	Dir string
	// WorkDir is where the tasks run.
	WorkDir string
	// Command is a line of shell that runs the task TaskID, and goes on with it if it has run before.
	Command string
	// CPUs, if set, is asked for each task.
	CPUs int
	// Options are passed to sbatch, and win over the script's own.
	Options []string
}

// Log returns the path of a task's log.
func (a Array) Log(task int) string { return filepath.Join(a.Dir, fmt.Sprintf("task-%d.log", task)) }

// Script returns the job script for these tasks, which must be in rising order. No path stands in an
// #SBATCH line, where Slurm has no way to quote every character.
func (a Array) Script(tasks []int) string {
	lines := []string{"#!/bin/sh", "#SBATCH --job-name=manychain", "#SBATCH --array=" + ranges(tasks), "#SBATCH --requeue", "#SBATCH --open-mode=append"}
	if a.CPUs > 0 {
		lines = append(lines, "#SBATCH --cpus-per-task="+strconv.Itoa(a.CPUs))
	}
	lines = append(lines, "set -eu",
		"mkdir -p "+shell.Quote(a.Dir),
		"exec >>"+shell.Quote(filepath.Join(a.Dir, "task-"))+TaskID+".log 2>&1",
		"cd "+shell.Quote(a.WorkDir),
		"exec "+a.Command)
	return strings.Join(lines, "\n") + "\n"
}

func ranges(tasks []int) string {
	var parts []string
	for from := 0; from < len(tasks); {
		to := from
		for to+1 < len(tasks) && tasks[to+1] == tasks[to]+1 {
			to++
		}
		part := strconv.Itoa(tasks[from])
		if to > from {
			part += "-" + strconv.Itoa(tasks[to])
		}
		parts, from = append(parts, part), to+1
	}
	return strings.Join(parts, ",")
}

// Sbatch returns the command that submits the script.
func (a Array) Sbatch() []string {
	// Slurm's own messages, such as a time limit's, join the task's log. A backslash turns its patterns off.
	output := filepath.Join(strings.ReplaceAll(a.Dir, "%", "%%"), "task-%a.log")
	if strings.Contains(a.Dir, `\`) {
		output = os.DevNull
	}
	command := append([]string{"sbatch", "--wait", "--parsable", "--output=" + output}, a.Options...)
	return append(command, filepath.Join(a.Dir, scriptFile))
}

// Submit submits the tasks, tells the job's number, and returns when all have ended, well or not.
// If ctx ends first, they go on.
func (a Array) Submit(ctx context.Context, tasks []int, submitted func(jobID string)) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the PATH; run this where Slurm jobs are submitted, or see the script with --dry-run")
	}
	if err := os.MkdirAll(a.Dir, 0o777); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(a.Dir, scriptFile), []byte(a.Script(tasks)), 0o777); err != nil {
		return err
	}
	words := a.Sbatch()
	sbatch := exec.CommandContext(ctx, words[0], words[1:]...)
	var complaints strings.Builder
	sbatch.Stderr = &complaints
	stdout, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return err
	}
	var jobID string
	var recordErr error
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if id, _, _ := strings.Cut(lines.Text(), ";"); jobID == "" && isNumber(id) {
			jobID, recordErr = id, os.WriteFile(filepath.Join(a.Dir, jobIDFile), []byte(id), 0o666)
			submitted(id)
		}
	}
	err = sbatch.Wait()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && jobID == "" && complaints.Len() > 0:
		return fmt.Errorf("sbatch refused the job: %s", strings.Join(strings.Fields(complaints.String()), " "))
	}
	return recordErr // a task's failure shows in what it left unfinished
}

func isNumber(text string) bool {
	_, err := strconv.ParseUint(text, 10, 64)
	return err == nil
}

// WaitForEarlier waits while the last job submitted from Dir is still queued or running.
func (a Array) WaitForEarlier(ctx context.Context, waiting func(jobID string)) error {
	id, _ := os.ReadFile(filepath.Join(a.Dir, jobIDFile))
	for first := true; isNumber(string(id)); first = false {
		// squeue fails for a job that Slurm has forgotten. Should it fail otherwise, the runs' locks keep a second job out.
		queued, _ := exec.CommandContext(ctx, "squeue", "--noheader", "--format=%i", "--jobs="+string(id)).Output()
		if strings.TrimSpace(string(queued)) == "" {
			break
		}
		if first {
			waiting(string(id))
		}
		select {
		case <-ctx.Done():
		case <-time.After(pollEvery):
		}
	}
	return ctx.Err()
}

// Failure names the tasks that did not finish, with their logs.
func (a Array) Failure(tasks []int) error {
	const mostNamed = 5
	var named []string
	for _, task := range tasks[:min(len(tasks), mostNamed)] {
		named = append(named, fmt.Sprintf("task %d did not finish: see %s", task, a.Log(task)))
	}
	if len(tasks) > mostNamed {
		named = append(named, "nor did tasks "+ranges(tasks[mostNamed:]))
	}
	return fmt.Errorf("%s. The same command again submits only what is missing", strings.Join(named, "; "))
}
