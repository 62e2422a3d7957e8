package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/store"
)

// NoWarmup is the [Options.Warmup] that keeps draws from the first sweep on.
const NoWarmup = -1

// What the zero values of [Options] stand for.
const (
	DefaultChains   = 8
	DefaultWarmup   = 1000
	DefaultUntilESS = 1000
	DefaultMaxDraws = 100_000
)

// Options shape a run. The zero value runs 8 chains on all cores until the verdict passes.
type Options struct {
	// Chains is the number of chains. Chain c's draws depend only on the model, Seed, Warmup and Thin.
	Chains int
	// Warmup is the number of first sweeps that are thrown away, or [NoWarmup].
	Warmup int
	// Thin keeps one sweep in so many.
	Thin int
	// Seed picks the random streams. 0 is a seed like any other.
	Seed uint64

	// Draws is the exact number of draws to keep from each chain. If it is 0, the run goes on in
	// rounds until the verdict passes with a bulk and tail ESS of UntilESS, or until it keeps
	// MaxDraws a chain.
	Draws    int
	UntilESS float64
	MaxDraws int
	// MaxTime, if set, ends the run early with the draws that every chain has by then.
	MaxTime time.Duration
	// MaxMemory caps the bytes of draws, the copy made between rounds included. The default is half of what
	// the process may use: the machine's memory, or less under a cgroup, ulimit or Slurm.
	MaxMemory int64

	// Workers is the number of cores to use; the default is all. It never changes the draws.
	Workers int
	// Pool, if set, replaces Workers with cores that several runs share. It comes from [NewPool].
	Pool *Pool

	// Out is a new or empty folder in which to store the run as it goes, so that [Resume] can
	// continue it. The sampler must be [Savable], which a few sweeps of a spare chain put to the test.
	Out string
	// Overwrite lets the run replace one that is stored in Out. Other files are never touched.
	Overwrite bool
	// Shard, from 1, runs only that one of Shards parts of the chains; "manychain merge" joins the
	// stored parts. It needs Draws.
	Shard, Shards int

	// Progress, if set, is called about ten times a second, by one goroutine at a time.
	Progress func(Progress)
}

// withDefaults checks the options and fills in those that do not concern the goal.
func (o Options) withDefaults() (Options, error) {
	o.Chains = cmp.Or(o.Chains, DefaultChains)
	o.Thin = cmp.Or(o.Thin, 1)
	if o.Shard == 0 && o.Shards == 0 {
		o.Shard, o.Shards = 1, 1
	}
	if err := o.validate(); err != nil {
		return o, err
	}
	o.Warmup = max(0, cmp.Or(o.Warmup, DefaultWarmup))
	if o.Pool == nil || o.Pool.workers == 0 {
		o.Pool = NewPool(o.Workers)
	}
	return o, nil
}

func (o Options) validate() error {
	switch {
	case o.Chains < 1 || o.Chains > limits.Chains:
		return fmt.Errorf("%d chains are outside the limit of 1 to %d; run fewer, longer chains", o.Chains, limits.Chains)
	case o.Warmup < NoWarmup || o.Thin < 0 || o.Draws < 0 || o.MaxDraws < 0 || o.Workers < 0 || o.MaxTime < 0 || o.MaxMemory < 0:
		return errors.New("the warm-up, thinning, draws, workers and maxima cannot be negative")
	case !(o.UntilESS >= 0) || math.IsInf(o.UntilESS, 1):
		return fmt.Errorf("the ESS to reach must be a positive number, not %g", o.UntilESS)
	case o.Draws > 0 && (o.UntilESS > 0 || o.MaxDraws > 0):
		return errors.New("a fixed number of draws excludes an ESS to reach and a maximum of draws; give one or the other")
	case float64(o.Warmup)+float64(o.Thin)*float64(cmp.Or(o.Draws, o.MaxDraws, DefaultMaxDraws)) > 1e18/float64(o.Chains):
		return errors.New("the run would take over 10¹⁸ sweeps; lower the warm-up, the thinning or the draws")
	case o.Shard < 1 || o.Shard > o.Shards:
		return fmt.Errorf("there is no shard %d of %d; shards count from 1", o.Shard, o.Shards)
	case o.Shards > o.Chains:
		return fmt.Errorf("%d chains cannot be cut into %d shards; use more chains or fewer shards", o.Chains, o.Shards)
	}
	return nil
}

// goal returns the previous goal, changed by what the options set.
func (o Options) goal(previous store.Goal) store.Goal {
	maxTime := cmp.Or(o.MaxTime, previous.MaxTime)
	if o.UntilESS == 0 && o.MaxDraws == 0 && cmp.Or(o.Draws, previous.Draws) > 0 {
		return store.Goal{Draws: cmp.Or(o.Draws, previous.Draws), MaxTime: maxTime}
	}
	return store.Goal{
		UntilESS: cmp.Or(o.UntilESS, previous.UntilESS, DefaultUntilESS),
		MaxDraws: cmp.Or(o.MaxDraws, previous.MaxDraws, DefaultMaxDraws),
		MaxTime:  maxTime,
	}
}
