// Package slurm runs the parts of a command as a Slurm job array, and waits for them.
package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/shell"
)

// TaskID is the shell's word for the number of the running task.
const TaskID = `"$SLURM_ARRAY_TASK_ID"`

const (
	scriptFile = "job.sh"
	jobIDFile  = "job-id"
)

// Array is a command cut into tasks that count from 1.
type Array struct {
	Tasks int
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
	// Note is told what is being waited for.
	Note func(remark string)
}

func (a Array) log(task int) string { return filepath.Join(a.Dir, fmt.Sprintf("task-%d.log", task)) }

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

// Failure names the tasks that did not finish, with their logs.
func (a Array) Failure(tasks []int) error {
	const mostNamed = 5
	var named []string
	for _, task := range tasks[:min(len(tasks), mostNamed)] {
		named = append(named, fmt.Sprintf("task %d did not finish: see %s", task, a.log(task)))
	}
	if len(tasks) > mostNamed {
		named = append(named, "nor did tasks "+ranges(tasks[mostNamed:]))
	}
	return fmt.Errorf("%s. The same command again submits only what is missing", strings.Join(named, "; "))
}
