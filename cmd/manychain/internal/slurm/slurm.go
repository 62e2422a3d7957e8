// Package slurm runs the parts of a command as a Slurm job array, and waits for them.
package slurm

import (
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/shell"
)

// TaskID is the shell's word for the number of the running task.
const TaskID = `"$task"`

const scriptFile = "job.sh"

// Array is a command cut into tasks that count from 1.
type Array struct {
	Tasks int
	// Dir, an absolute path, gets the script and the logs.
	Dir string
	// WorkDir is where the tasks run.
	WorkDir string
	// Command is a line of shell that runs the task TaskID, and goes on with it if it has run before.
	Command string
	// Seed is the one in Command, if there is one. It is kept until the tasks are done: see [KeptSeed].
	Seed string
	// CPUs, if set, is asked for each task.
	CPUs int
	// Memory returns the bytes that a task needs. It is asked only after [Finished] has been, for every task.
	Memory func() float64
	// Options are passed to sbatch, and win over the script's own.
	Options []string
	// Note is told what is being waited for.
	Note func(remark string)
}

func (a Array) log(task int) string { return filepath.Join(a.Dir, fmt.Sprintf("task-%d.log", task)) }

// jobName tells this folder's jobs from all others, for when sbatch has not told a job's number.
func (a Array) jobName() string {
	return fmt.Sprintf("manychain-%08x", crc32.ChecksumIEEE([]byte(a.Dir)))
}

// part is the tasks of one job, in rising order. If a cluster's MaxArraySize calls for several jobs,
// each has the tasks whose numbers differ only in so many last digits, and these are their indices.
type part struct {
	tasks  []int
	digits int
}

// allDigits makes each task's number its index.
const allDigits = 9

func (p part) size() int   { return int(math.Pow10(p.digits)) }
func (p part) offset() int { return p.tasks[0] / p.size() * p.size() }

// firstPart returns as many of the tasks as one job can hold.
func firstPart(tasks []int, digits int) part {
	p := part{tasks, digits}
	end, _ := slices.BinarySearch(tasks, p.offset()+p.size())
	return part{tasks[:end], digits}
}

// Script returns the job script for these tasks, which must be in rising order.
func (a Array) Script(tasks []int) string { return a.script(part{tasks, allDigits}) }

// script puts no path in an #SBATCH line, where Slurm has no way to quote every character.
func (a Array) script(p part) string {
	lines := []string{"#!/bin/sh", "#SBATCH --job-name=" + a.jobName(), "#SBATCH --array=" + ranges(p.tasks, p.offset()), "#SBATCH --requeue", "#SBATCH --open-mode=append"}
	if a.CPUs > 0 {
		lines = append(lines, "#SBATCH --cpus-per-task="+strconv.Itoa(a.CPUs))
	}
	if a.asksForMemory() {
		lines = append(lines, "#SBATCH "+a.memoryOption())
	}
	task := "$SLURM_ARRAY_TASK_ID"
	if p.offset() > 0 {
		task = fmt.Sprintf("$((%d + SLURM_ARRAY_TASK_ID))", p.offset())
	}
	lines = append(lines, "set -eu", "task="+task,
		"mkdir -p "+shell.Quote(a.Dir),
		"exec >>"+shell.Quote(filepath.Join(a.Dir, "task-"))+TaskID+".log 2>&1",
		"cd "+shell.Quote(a.WorkDir),
		"exec "+a.Command)
	return strings.Join(lines, "\n") + "\n"
}

// asksForMemory is false if the user has asked, since Slurm refuses a job that asks in two ways.
func (a Array) asksForMemory() bool {
	return a.Memory != nil && !a.hasOption("--mem", "--mem-per-cpu", "--mem-per-gpu") &&
		os.Getenv("SBATCH_MEM_PER_NODE")+os.Getenv("SBATCH_MEM_PER_CPU")+os.Getenv("SBATCH_MEM_PER_GPU") == ""
}

func (a Array) memoryOption() string {
	const step = 128
	return fmt.Sprintf("--mem=%.0fM", step*math.Ceil(a.Memory()/(step<<20)))
}

func (a Array) hasOption(names ...string) bool {
	return slices.ContainsFunc(a.Options, func(option string) bool {
		name, _, _ := strings.Cut(option, "=")
		return slices.Contains(names, name)
	})
}

// ranges spells the tasks' numbers, less the offset, as in 1-3,7.
func ranges(tasks []int, offset int) string {
	var parts []string
	for from := 0; from < len(tasks); {
		to := from
		for to+1 < len(tasks) && tasks[to+1] == tasks[to]+1 {
			to++
		}
		part := strconv.Itoa(tasks[from] - offset)
		if to > from {
			part += "-" + strconv.Itoa(tasks[to]-offset)
		}
		parts, from = append(parts, part), to+1
	}
	return strings.Join(parts, ",")
}

// Sbatch returns the command that submits the script of these tasks.
func (a Array) Sbatch(tasks []int) []string { return a.sbatch(part{tasks, allDigits}) }

func (a Array) sbatch(p part) []string {
	// Slurm's own messages, such as a time limit's, join the task's log. A backslash turns its patterns off.
	number := "%a"
	if p.digits == 0 {
		number = strconv.Itoa(p.offset())
	} else if p.offset() > 0 {
		number = fmt.Sprintf("%d%%%da", p.offset()/p.size(), p.digits)
	}
	output := filepath.Join(strings.ReplaceAll(a.Dir, "%", "%%"), "task-"+number+".log")
	if strings.Contains(a.Dir, `\`) {
		output = os.DevNull
	}
	command := []string{"sbatch", "--parsable", "--output=" + output}
	if p.digits == allDigits {
		command = append(command, "--wait") // of several jobs, only squeue is asked
	}
	for _, option := range a.Options {
		// The first two would hide the job's number, and the others hold up the jobs after it.
		if !slices.Contains([]string{"--quiet", "-Q", "--wait", "-W"}, option) {
			command = append(command, option)
		}
	}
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
		named = append(named, "nor did tasks "+ranges(tasks[mostNamed:], 0))
	}
	return fmt.Errorf("%s. The same command again submits only what is missing", strings.Join(named, "; "))
}

// environmentWithout returns the process's, less the variables whose names begin with a prefix.
func environmentWithout(prefixes ...string) []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
