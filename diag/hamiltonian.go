package diag

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vecstat"
	"github.com/manychain/manychain/internal/text/wording"
)

// usualTreeDepth is the limit of Stan and PyMC, assumed where the draws state none and none is deeper.
const usualTreeDepth = 10

func (a *analysis) checkHamiltonian() {
	d := a.draws
	divergent := max(d.Index("divergent__"), d.Index("n_divergent__")) // the second in older Stan
	depth, energy := d.Index("treedepth__"), d.Index("energy__")
	if max(divergent, depth, energy) < 0 {
		return
	}
	a.summary.HMC = new(HMC)
	if divergent >= 0 {
		a.checkDivergences(divergent)
	}
	if depth >= 0 {
		a.checkTreeDepth(depth)
	}
	if energy >= 0 {
		a.checkEnergy(energy)
	}
}

// atLeast counts a column's draws that reach a bound, and lists their chains from 1.
func (a *analysis) atLeast(column int, bound float64) (draws int, chains []int) {
	for c := range a.draws.Chains() {
		before := draws
		for _, x := range a.draws.Chain(column, c) {
			if x >= bound {
				draws++
			}
		}
		if draws > before {
			chains = append(chains, c+1)
		}
	}
	return draws, chains
}

// ofAllDraws spells a count of transitions, with its share and its chains. The total includes any transitions
// that were cut off from the draws.
func (a *analysis) ofAllDraws(draws, beyond int, chains []int) string {
	total := a.summary.Chains*a.summary.Draws + beyond
	text := fmt.Sprintf("%d of %s (%s%%)", draws, wording.Count(total, "transition"), roughly(100*float64(draws)/float64(total)))
	if len(chains) < a.summary.Chains {
		text += ", in " + chainList(chains) + ","
	}
	return text
}

func (a *analysis) checkTreeDepth(column int) {
	limit := a.draws.MaxTreeDepth
	if limit == 0 {
		limit = usualTreeDepth
		if deeper, _ := a.atLeast(column, usualTreeDepth+1); deeper > 0 {
			return
		}
	}
	draws, chains := a.atLeast(column, float64(limit))
	a.summary.HMC.MaxTreeDepthHits = draws
	if draws > 0 {
		a.add(CodeMaxTreeDepth, nil, chains, fmt.Sprintf(
			"%s stopped at the tree depth limit of %d. That costs speed, not accuracy: raise the limit, or rescale the parameters.",
			a.ofAllDraws(draws, 0, chains), limit))
	}
}

func (a *analysis) checkEnergy(column int) {
	var low []int
	worst := minEBFMI
	for c := range a.draws.Chains() {
		fraction := ebfmi(a.draws.Chain(column, c))
		a.summary.HMC.EBFMI = append(a.summary.HMC.EBFMI, fraction)
		if fraction < minEBFMI {
			low, worst = append(low, c+1), min(worst, fraction)
		}
	}
	if low != nil {
		a.add(CodeLowEBFMI, nil, low, fmt.Sprintf(
			"E-BFMI is under %g in %s (%s%.2f): the sampler crosses energy levels too slowly to explore the tails. Reparameterise, or use priors with lighter tails.",
			minEBFMI, chainList(low), wording.Agree(len(low), "", "worst "), math.Floor(100*worst)/100))
	}
}

func ebfmi(energy []float64) float64 {
	if len(energy) < 2 {
		return math.NaN()
	}
	energy = slices.Clone(energy)
	unitsOf(vecstat.Range(energy)).apply(energy, energy)
	_, squares := vecstat.Centre(energy)
	steps := 0.0
	for i, e := range energy[1:] {
		steps += (e - energy[i]) * (e - energy[i])
	}
	return steps / squares
}
