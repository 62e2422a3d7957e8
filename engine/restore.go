package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/text/wording"
)

// restart is how a chain went on from a state that another revision of its sampler had saved.
type restart int

const (
	notRestarted restart = iota
	fromLastDraw
	fromNewStart
)

// start makes the sampler, and puts it where the checkpoint left it.
func (c *chain) start(r *run) error {
	c.stream, c.batch = random.New(r.options.Seed, c.index), 1
	if err := c.newSampler(r); err != nil {
		return err
	}
	if r.options.Out == "" && r.writer == nil {
		return nil
	}
	savable, err := asSavable(c.sampler)
	if err != nil {
		return err
	}
	saved := r.states[c.slot]
	if len(saved.Stream) == 0 {
		return nil
	}
	_, revision := saveSampler(savable)
	if revision != saved.Revision {
		return c.warmUpAgain(r, saved)
	}
	if err := restoreSampler(savable, saved.Sampler); err != nil {
		return err
	}
	return c.stream.UnmarshalBinary(saved.Stream)
}

func (c *chain) newSampler(r *run) (err error) {
	c.sampler, err = r.model.Start(r.chainOf(c.stream, c.index))
	if err == nil && c.sampler == nil {
		return errors.New("the model returned no sampler")
	}
	return err
}

// warmUpAgain goes on from a state that cannot be read. Taking the warm-up off the count of sweeps
// makes the chain owe it again before its next draw.
func (c *chain) warmUpAgain(r *run, saved store.ChainState) error {
	c.sweeps, c.restart = int64(r.options.Thin)*int64(c.draws), fromNewStart
	if c.draws == 0 {
		return nil
	}
	// The sampler starts once more, so that nothing in it repeats the chain's first random numbers.
	if err := c.stream.UnmarshalBinary(saved.Stream); err != nil {
		return err
	}
	if err := c.newSampler(r); err != nil {
		return err
	}
	sampler, placeable := c.sampler.(Placeable)
	if !placeable || c.draws <= r.plan.Discard {
		return nil
	}
	last := make([]float64, len(r.schema.Names))
	for column := range last {
		last[column] = r.block.Chain(column, c.slot)[c.draws-r.plan.Discard-1]
	}
	if err := sampler.Place(slices.Clone(last)); err != nil {
		return fmt.Errorf("the sampler cannot go on from the last saved draw: %w", err)
	}
	c.restart = fromLastDraw
	if _, ofCommand := r.model.(commandModel); ofCommand {
		return nil // it was rebuilt from the run's own files
	}
	return checkDensity(sampler, r.schema, last)
}

// checkDensity refuses a placed sampler that gives its draw another density than the saved one. That is
// the only sign left of other data or priors, once the sampler no longer repeats its first sweep.
func checkDensity(sampler Sampler, schema chains.Schema, saved []float64) error {
	column := slices.Index(schema.Names, "lp__")
	if column < 0 {
		return nil
	}
	for i, value := range saved {
		// A weight that has underflowed no longer tells its logarithm.
		if math.Abs(value) < 1e-300 && chains.IsVariable(schema.Names[i]) {
			return nil
		}
	}
	again := make([]float64, len(saved))
	sampler.Record(again)
	if got, want := again[column], saved[column]; math.Abs(got-want) > 0.01+1e-8*math.Abs(want) {
		return fmt.Errorf("this model gives the last saved draw an lp__ of %.8g, not %.8g; resume the run with the model, priors and data that started it", got, want)
	}
	return nil
}

// revisionNotes says which chains were warmed up again.
func (r *run) revisionNotes() (notes []string) {
	counts := map[restart]int{}
	for _, c := range r.chains {
		counts[c.restart]++
	}
	const changed = "The sampler has changed since this run was saved. Every saved draw is kept, and %s went on from %s after a new warm-up."
	if n := counts[fromLastDraw]; n > 0 {
		notes = append(notes, fmt.Sprintf(changed, wording.Count(n, "chain"), wording.Agree(n, "its last draw", "their last draws")))
	}
	if n := counts[fromNewStart]; n > 0 {
		notes = append(notes, fmt.Sprintf(changed, wording.Count(n, "chain"), wording.Agree(n, "a new start", "new starts")))
	}
	return notes
}
