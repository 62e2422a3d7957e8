package store

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/manychain/manychain/internal/text/wording"
)

// Merge joins all the finished shards of one run into a run in out, which can be resumed like any other.
// priorsOf is asked for the priors of a shard that recorded none, and may return nil.
func Merge(dirs []string, out string, overwrite bool, priorsOf func(*Run) (Priors, error)) error {
	shards, err := openShards(dirs, out)
	if err != nil {
		return err
	}
	whole := Checkpoint{Plan: shards[0].Checkpoint.Plan, Findings: shards[0].Checkpoint.Findings}
	for _, shard := range shards {
		// Damage must come to light before a run in out is replaced.
		if err := shard.Verify(); err != nil {
			return err
		}
		whole.Chains = append(whole.Chains, shard.Checkpoint.Chains...)
		whole.Seconds = max(whole.Seconds, shard.Checkpoint.Seconds)
	}
	settings := shards[0].Manifest.Settings
	if settings.Priors, err = commonPriors(shards, priorsOf); err != nil {
		return err
	}
	unstarted := whole.Plan
	unstarted.Finished = false
	if earlier, err := openState(out); err == nil && earlier.Blank() && earlier.Manifest.Settings.Differs(settings) == nil {
		overwrite = true
	}
	w, err := Create(out, overwrite, Manifest{Settings: settings, Shard: 1, Shards: 1}, shards[0].Origin, unstarted)
	if err != nil {
		return err
	}
	err = w.save(whole, func(emit func([]byte) error) error {
		for _, shard := range shards {
			if err := shard.eachBlock(1, nil, func(b block) error { return emit(w.adopt(b)) }); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		err = fmt.Errorf("cannot merge into %s: %w; the shards are whole, so merge them again once that is mended", out, cause(err))
	}
	return errors.Join(err, w.Close())
}

// commonPriors refuses shards that are of different posteriors.
func commonPriors(shards []*Run, priorsOf func(*Run) (Priors, error)) (common Priors, err error) {
	for _, shard := range shards {
		priors := shard.Priors()
		if priors == nil {
			if priors, err = priorsOf(shard); err != nil {
				return nil, err
			}
		}
		if err := PriorsDiffer(priors, common); err != nil {
			return nil, fmt.Errorf("%s is not of the same posterior as the shards before it: %w; run all the shards again with this release", shard.Dir, err)
		}
		if common == nil {
			common = priors
		}
	}
	return common, nil
}

// Blank reports whether no chain has saved a sweep, as after a merge that was cut short.
func (r *Run) Blank() bool {
	return !slices.ContainsFunc(r.Checkpoint.Chains, func(chain ChainState) bool { return len(chain.Stream) > 0 })
}

// openShards returns the shards in order.
func openShards(dirs []string, out string) ([]*Run, error) {
	var first *Run
	var shards []*Run
	for _, dir := range dirs {
		shard, err := Open(dir)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first, shards = shard, make([]*Run, shard.Manifest.Shards)
		}
		shard.Origin = first.Origin // one copy of the data is enough, since another is refused
		if sameFolder(dir, out) {
			return nil, fmt.Errorf("%s is one of the shards; merge them into another folder", out)
		}
		if err := shard.foreignTo(first); err != nil {
			return nil, fmt.Errorf("%s is not a shard of the same run as %s: %w", dir, first.Dir, err)
		}
		if earlier := shards[shard.Manifest.Shard-1]; earlier != nil {
			return nil, fmt.Errorf("shard %d/%d is repeated, in %s and %s; give each shard once", shard.Manifest.Shard, len(shards), earlier.Dir, dir)
		}
		if !shard.Checkpoint.Plan.Finished {
			return nil, fmt.Errorf("the shard in %s is unfinished; resume it first", dir)
		}
		shards[shard.Manifest.Shard-1] = shard
	}
	var missing []string
	for i, shard := range shards {
		if shard == nil {
			missing = append(missing, fmt.Sprintf("%d/%d", i+1, len(shards)))
		}
	}
	if len(missing) > 0 {
		return nil, fmt.Errorf("missing from the shards: %s; give the folder of every shard", wording.List(missing))
	}
	return shards, nil
}

func (r *Run) foreignTo(other *Run) error {
	switch mine, theirs := r.Manifest, other.Manifest; {
	case mine.Shards != theirs.Shards:
		return fmt.Errorf("it is one of %d shards, not of %d", mine.Shards, theirs.Shards)
	case mine.Settings.Release != theirs.Settings.Release:
		return fmt.Errorf("release %s made it, not %s", mine.Settings.Release, theirs.Settings.Release)
	case mine.Settings.Revision != theirs.Settings.Revision:
		return errors.New("another revision of the sampler made it")
	case r.Checkpoint.Plan.Target != other.Checkpoint.Plan.Target:
		return fmt.Errorf("it has %d draws a chain, not %d", r.Checkpoint.Plan.Target, other.Checkpoint.Plan.Target)
	default:
		return mine.Settings.Differs(theirs.Settings)
	}
}

func sameFolder(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
