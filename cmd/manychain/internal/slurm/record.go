package slurm

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// These files let the same command, given again, take up the jobs that an earlier one submitted.
const (
	jobsFile = "job-id"
	seedFile = "seed"
)

// job is one that has, or may have, been submitted. Its number is empty if sbatch has not told it.
type job struct{ number, cluster string }

// submitted matches sbatch's answer, also where a site's wrapper drops --parsable.
var submitted = regexp.MustCompile(`^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S*))?\s*$`)

func parseJob(line string) job {
	if match := submitted.FindStringSubmatch(line); match != nil {
		return job{match[1], match[2]}
	}
	return job{}
}

func (j job) String() string {
	switch {
	case j.number == "":
		return "unknown"
	case j.cluster == "":
		return j.number
	}
	return j.number + ";" + j.cluster
}

func (a Array) jobsPath() string { return filepath.Join(a.Dir, jobsFile) }

// recordedJobs returns those that may not have ended.
func (a Array) recordedJobs() (jobs []job, err error) {
	text, err := os.ReadFile(a.jobsPath())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for line := range strings.SplitSeq(string(text), "\n") {
		if line != "" || jobs == nil { // an empty file stands for a job without a number
			jobs = append(jobs, parseJob(line))
		}
	}
	return jobs, err
}

// beginRecord keeps a second command from submitting at the same moment.
func (a Array) beginRecord() error {
	if err := os.MkdirAll(a.Dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the folder for the tasks: %w", err)
	}
	file, err := os.OpenFile(a.jobsPath(), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("another command has just submitted the tasks in %s; the same command again waits for them", a.Dir)
	}
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.WriteFile(filepath.Join(a.Dir, seedFile), []byte(a.Seed+"\n"), 0o666))
}

// record replaces the list. An ended job must leave it, since Slurm may one day give its number to another.
func (a Array) record(jobs ...job) error {
	if len(jobs) == 0 {
		if err := os.Remove(a.jobsPath()); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	lines := make([]string, len(jobs))
	for i, j := range jobs {
		lines[i] = j.String()
	}
	return os.WriteFile(a.jobsPath(), []byte(strings.Join(lines, "\n")+"\n"), 0o666)
}

// KeptSeed returns the seed of the tasks last submitted from dir, unless they have all finished. Until
// one of them starts, nothing else tells it.
func KeptSeed(dir string) string {
	seed, _ := os.ReadFile(filepath.Join(dir, seedFile))
	return strings.TrimSpace(string(seed))
}

// forget follows the end of the last task.
func (a Array) forget() error {
	_ = os.Remove(filepath.Join(a.Dir, seedFile))
	return a.record()
}
