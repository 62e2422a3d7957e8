package density

import (
	"errors"
	"fmt"
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// Block updates those parameters of a Gibbs sweep whose conditional cannot be drawn from directly.
// It belongs to one chain: make it in the model's Start.
type Block struct {
	walker      *walker
	transform   transform
	conditional func(x []float64) float64
	proposal    []float64
}

// NewBlock returns Slice or Metropolis updates of size numbers. conditional is their log density
// given everything else, up to a constant; NaN or an infinity rejects the point. It must not keep x.
func NewBlock(chain engine.Chain, sampler Sampler, size int, conditional func(x []float64) float64, constraints ...Constraint) (*Block, error) {
	switch {
	case sampler != Slice && sampler != Metropolis:
		return nil, fmt.Errorf("a block cannot be updated by %q; use Slice or Metropolis", sampler)
	case size < 1 || size > limits.Variables:
		return nil, fmt.Errorf("a block of %d numbers is outside the limit of 1 to %d", size, limits.Variables)
	case conditional == nil || chain.Rand == nil:
		return nil, errors.New("a block needs a conditional density, and a chain with a stream")
	}
	t, err := newTransform(size, constraints)
	if err != nil {
		return nil, err
	}
	if t.starts != nil {
		return nil, errors.New("a block starts from the values given to Update, so it takes no StartIn")
	}
	b := &Block{transform: t, conditional: conditional, proposal: pad.Slice[float64](size)}
	u := pad.Slice[float64](t.dimension)
	b.walker = newWalker(b.logDensity, chain, Metric("").newShape(u, chain.Warmup), u, sampler)
	return b, nil
}

func (b *Block) logDensity(u []float64) float64 {
	logJacobian := b.transform.constrain(b.proposal, u)
	if !finite.Is(logJacobian) {
		return math.Inf(-1)
	}
	return b.conditional(b.proposal) + logJacobian
}

// Update moves x in place. Call it once in every Step: it tunes itself during as many calls as the
// warm-up has steps. x must be inside the constraints and of finite density.
func (b *Block) Update(x []float64) error {
	w := b.walker
	if len(x) != len(b.proposal) {
		return fmt.Errorf("a block of %d numbers was given %d", len(b.proposal), len(x))
	}
	if !b.transform.unconstrain(w.u, x) {
		return fmt.Errorf("a block's values %s are not strictly inside its constraints", spell(x))
	}
	w.logDensity = b.logDensity(w.u)
	if !finite.Is(w.logDensity) {
		return fmt.Errorf("a block's log density is %v at its current values %s; start it where that is finite", w.logDensity, spell(x))
	}
	w.sweep()
	b.transform.constrain(x, w.u)
	if w.shape.Adapting() {
		w.adapt(math.NaN())
	} else if i := b.transform.runaway(w.u, func() float64 { return b.logDensity(w.u) }); i >= 0 {
		return improper(fmt.Sprintf("number %d of a block", i+1), x[i])
	}
	return nil
}

func spell(x []float64) string {
	if len(x) > shownValues {
		return fmt.Sprintf("%.4g…", x[:shownValues])
	}
	return fmt.Sprintf("%.4g", x)
}

// Persist lists the block's tuning for a checkpoint. Call it from the sampler's own Persist, which
// must list the block's values too.
func (b *Block) Persist(state *engine.State) { b.walker.Persist(state) }
