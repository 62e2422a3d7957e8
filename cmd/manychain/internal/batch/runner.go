package batch

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
)

// Interrupted is the error of a job that had not finished when the batch was stopped.
const Interrupted = "interrupted"

// Result keeps a job's summary, or else its error, and lets its draws go, so that a long plan needs
// little memory.
type Result struct {
	Name string `json:"name"`
	*diag.Summary
	Error string `json:"error,omitempty"`
	// Notes says what was chosen, skipped or dropped in reading the data.
	Notes []string `json:"-"`
}

// Runner runs jobs on one pool of workers.
type Runner struct {
	Workers int
	// Build reads a job's data, and is called from several goroutines. A job that its options store goes
	// on from what its folder holds.
	Build func(Job) (*job.Job, engine.Options, error)
	// Progress is told the number of jobs that have ended, often, and by one goroutine at a time.
	Progress func(ended int)
}

// Run returns a result for each job, in their order. One job's failure stops no other.
func (r Runner) Run(ctx context.Context, jobs []Job) []Result {
	s := session{Runner: r, pool: engine.NewPool(r.Workers), memory: semaphore.NewWeighted(limits.Memory(0))}
	results := make([]Result, len(jobs))
	queue := make(chan int, len(jobs))
	for i, planned := range jobs {
		results[i] = Result{Name: planned.Name, Error: Interrupted}
		queue <- i
	}
	close(queue)
	var group sync.WaitGroup
	// More jobs than cores keep the pool busy while some read, save or run their last chain.
	for range min(2*parallel.Workers(r.Workers), len(jobs)) {
		group.Go(func() {
			for i := range queue {
				if ctx.Err() != nil {
					return
				}
				if err := s.run(ctx, jobs[i], &results[i]); err == nil {
					results[i].Error = ""
				} else if !errors.Is(err, context.Canceled) {
					results[i].Error = err.Error()
				}
				s.report(1)
			}
		})
	}
	group.Wait()
	return results
}

// session is what the jobs of one Run share.
type session struct {
	Runner
	pool   *engine.Pool
	memory *semaphore.Weighted

	mutex sync.Mutex
	ended int
}

func (s *session) report(newlyEnded int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.ended += newlyEnded
	s.Progress(s.ended)
}

func (s *session) run(ctx context.Context, planned Job, result *Result) error {
	j, options, err := s.Build(planned)
	if err != nil {
		return err
	}
	result.Notes = j.Notes()
	most := 8 * float64(len(j.Schema().Names)) * float64(options.Chains) * float64(max(options.Draws, options.MaxDraws))
	reserved := int64(min(most, float64(limits.Memory(0))))
	if err := s.memory.Acquire(ctx, reserved); err != nil {
		return err
	}
	defer s.memory.Release(reserved)
	options.Pool, options.Progress = s.pool, func(engine.Progress) { s.report(0) }
	outcome, err := j.Run(ctx, options, options.Out != "")
	if err != nil {
		return err
	}
	result.Summary = outcome.Summary
	if outcome.Note != "" {
		result.Notes = append(result.Notes, outcome.Note)
	}
	return nil
}

// Part returns one of so many parts of the jobs, counted from 1. It deals them out in turn, since
// neighbours in a plan tend to be of one size.
func (p *Plan) Part(part, parts int) []Job {
	var jobs []Job
	for i := part - 1; i < len(p.Jobs); i += parts {
		jobs = append(jobs, p.Jobs[i])
	}
	return jobs
}
