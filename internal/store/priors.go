package store

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Priors gives the values of a model's priors by name.
type Priors = map[string][]float64

// PriorsUnknown tells the user of a run whose priors [Run.PriorsOf] could not work out.
const PriorsUnknown = "An earlier release stored this run without its default priors, and its draws so far do not tell them, so it goes on under today's defaults."

// WithPriors is a model that knows its priors, defaults included.
type WithPriors interface{ ResolvedPriors() Priors }

// Format1Recovery is embedded by a model whose default priors in format 1 cannot be computed from its
// data alone. It is given the last draws of some chains, and their samplers' states, and reports false if
// these do not tell the priors. It adds nothing to the model's exported methods.
type Format1Recovery func(draws [][]float64, states [][]byte) (Priors, bool)

func (f Format1Recovery) recovery() Format1Recovery { return f }

// Priors returns the priors that the run has recorded, or nil.
func (r *Run) Priors() Priors {
	if r.Manifest.Settings.Priors != nil {
		return r.Manifest.Settings.Priors
	}
	return r.Checkpoint.Priors
}

// PriorsOf returns the priors under which the run was drawn, given its model as built today. A format 1
// run recorded none, so they are worked out again. If that cannot be done, as before the first draw,
// they are the model's own, and exact is false.
func (r *Run) PriorsOf(model WithPriors) (priors Priors, exact bool, err error) {
	if recorded := r.Priors(); recorded != nil {
		return recorded, true, nil
	}
	old, mustRecover := model.(interface{ recovery() Format1Recovery })
	if !mustRecover {
		return model.ResolvedPriors(), true, nil
	}
	draws, states, err := r.lastDraws()
	if err != nil {
		return nil, false, err
	}
	if recovered, ok := old.recovery()(draws, states); ok {
		return recovered, true, nil
	}
	return model.ResolvedPriors(), false, nil
}

// lastDraws returns the last draw and the state of each of the first few chains that have a draw.
func (r *Run) lastDraws() (draws [][]float64, states [][]byte, err error) {
	const enough = 64
	isLast := func(b block) bool { return b.chain < enough && b.first+b.count == r.Checkpoint.Chains[b.chain].Draws }
	err = r.eachBlock(1, isLast, func(b block) error {
		draw := make([]float64, r.Manifest.Settings.Columns)
		for column := range draw {
			draw[column] = math.Float64frombits(binary.LittleEndian.Uint64(b.bytes[blockHeader+8*((column+1)*b.count-1):]))
		}
		draws, states = append(draws, draw), append(states, r.Checkpoint.Chains[b.chain].Sampler)
		return nil
	})
	return draws, states, err
}

// SamePriors reports whether two sets of priors are equal to the bit.
func SamePriors(a, b Priors) bool { return maps.EqualFunc(a, b, slices.Equal) }

// PriorsDiffer names the first prior that differs by more than rounding, or returns nil.
func PriorsDiffer(mine, theirs Priors) error {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Abs(a) }
	for _, name := range slices.Sorted(maps.Keys(mine)) {
		if other, has := theirs[name]; has && !slices.EqualFunc(mine[name], other, near) {
			return fmt.Errorf("its prior %s is %.6g, not %.6g", name, mine[name], other)
		}
	}
	return nil
}
