package engine

import (
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/store"
)

// ChainError is one chain's error or panic, which ended the run.
type ChainError struct {
	// Chain and Iteration count from 1, warm-up and thinned sweeps included. Iteration 0 is the start.
	Chain     int
	Iteration int64
	Err       error
	// Stack is where the chain panicked, if it did.
	Stack []byte
}

func (e *ChainError) Error() string {
	if e.Iteration == 0 {
		return fmt.Sprintf("chain %d could not start: %v", e.Chain, e.Err)
	}
	return fmt.Sprintf("chain %d failed at iteration %d: %v", e.Chain, e.Iteration, e.Err)
}

func (e *ChainError) Unwrap() error { return e.Err }

// chain belongs to one worker at a time.
type chain struct {
	_       pad.Line
	index   int // among all the run's chains
	slot    int // among this shard's
	stream  *random.Stream
	sampler Sampler
	sweeps  int64 // begun
	draws   int   // recorded, the discarded ones included
	batch   int   // sweeps between two looks at the clock
	restart restart
	_       pad.Line
}

// guard runs the model's code, and names the chain and iteration in its error or panic.
func (c *chain) guard(action func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &ChainError{Chain: c.index + 1, Iteration: c.sweeps, Err: fmt.Errorf("panic: %v", cause), Stack: debug.Stack()}
		}
	}()
	if err := action(); err != nil {
		return &ChainError{Chain: c.index + 1, Iteration: c.sweeps, Err: err}
	}
	return nil
}

// worker gives chains their turns. It records draws row by row in a tile that stays in cache, and
// moves them to the block's columns in bulk.
type worker struct {
	run       *run
	cancelled *atomic.Bool
	tile      []float64
}

const (
	tileValues = 4096
	tileRows   = 8 // at least: a cache line of each column
	// clockEvery is the time between readings of the clock. It is much longer than a reading takes, and much
	// shorter than a turn.
	clockEvery = 100 * time.Microsecond
)

func newWorker(r *run, cancelled *atomic.Bool) *worker {
	width := len(r.schema.Names)
	rows := max(1, min(max(tileValues/width, tileRows), r.block.Len()))
	return &worker{run: r, cancelled: cancelled, tile: pad.Slice[float64](rows * width)}
}

func (w *worker) turn(c *chain, length time.Duration) error {
	r := w.run
	if c.sampler == nil {
		if err := c.start(r); err != nil {
			return err
		}
	}
	start := time.Now()
	for elapsed := time.Duration(0); elapsed < length && c.draws < r.plan.Target && !w.cancelled.Load(); {
		if err := w.sweep(c); err != nil {
			return err
		}
		took := time.Since(start) - elapsed
		elapsed += took
		if took < clockEvery {
			c.batch = min(2*c.batch, 1<<20)
		} else if took > 4*clockEvery {
			c.batch = max(c.batch/2, 1)
		}
	}
	return w.publish(c)
}

// sweep makes a batch of sweeps, or fewer if the tile fills or the target is reached.
func (w *worker) sweep(c *chain) error {
	r, sampler, cancelled := w.run, c.sampler, w.cancelled
	if blocks, ok := sampler.(blockSampler); ok && r.options.Thin == 1 && c.sweeps >= int64(r.options.Warmup)+int64(c.draws) {
		w.copyBlocks(c, blocks)
		return nil
	}
	width, thin := len(r.schema.Names), int64(r.options.Thin)
	nextKept := int64(r.options.Warmup) + thin*int64(c.draws+1)
	tile := w.tile[:width*min(len(w.tile)/width, r.plan.Target-c.draws)]
	filled := 0
	for left := c.batch; left > 0 && filled < len(tile) && !cancelled.Load(); left-- {
		c.sweeps++
		if err := sampler.Step(); err != nil {
			return err
		}
		if c.sweeps == nextKept {
			sampler.Record(tile[filled : filled+width : filled+width])
			filled += width
			nextKept += thin
		}
	}
	if filled == 0 {
		return nil
	}
	rows := filled / width
	for column := range width {
		dst := r.block.Chain(column, c.slot)[c.draws-r.plan.Discard:][:rows]
		for row := range dst {
			dst[row] = tile[row*width+column]
		}
	}
	c.draws += rows
	return nil
}

// blockSampler is a built-in sampler whose sweeps cost less than the calls of Step and Record would.
type blockSampler interface {
	// StepBlock makes from 1 to most sweeps. Column j of their draws starts at draws[j*stride].
	StepBlock(most int) (draws []float64, stride, sweeps int)
}

// copyBlocks makes a batch of sweeps that are all kept.
func (w *worker) copyBlocks(c *chain, sampler blockSampler) {
	r := w.run
	for left := min(c.batch, r.plan.Target-c.draws); left > 0; {
		draws, stride, sweeps := sampler.StepBlock(left)
		for column := range r.schema.Names {
			copy(r.block.Chain(column, c.slot)[c.draws-r.plan.Discard:], draws[column*stride:][:sweeps])
		}
		c.sweeps += int64(sweeps)
		c.draws += sweeps
		left -= sweeps
	}
}

// publish shows the chain's progress to the goroutines that save and report. Chains are independent,
// so a checkpoint may hold each as of its own last turn, and nobody has to wait.
func (w *worker) publish(c *chain) (err error) {
	r := w.run
	state := store.ChainState{Sweeps: c.sweeps, Draws: c.draws}
	if state.Findings, err = c.report(r.states[c.slot].Findings); err != nil {
		return err
	}
	if r.writer != nil {
		state.Sampler, state.Revision = saveSampler(c.sampler.(Savable))
		if state.Stream, err = c.stream.MarshalBinary(); err != nil {
			return err
		}
	}
	if r.plan.Goal.Draws > 0 && c.draws == r.plan.Target {
		c.sampler = nil // its scratch space may be large
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.states[c.slot] = state
	return nil
}
