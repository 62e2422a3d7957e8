package chains

import (
	"fmt"
	"math"
	"slices"
)

// repeatByWeight repeats each row as often as its weight says, which restores the Metropolis chain
// that Cobaya or CosmoMC ran. Weights that are not all whole are left for resample, as logarithms.
func (u *uneven) repeatByWeight() error {
	weight := u.Index(weightColumn)
	if weight < 0 {
		return nil
	}
	lengths, rows, total, whole := make([]int, u.chains), 0, 0.0, true
	for chain := range lengths {
		sum := 0.0
		for row, w := range u.whole(weight, chain) {
			if !(w >= 0) || math.IsInf(w, 1) {
				return fmt.Errorf("%s: row %d of chain %d has the weight %g; weights must be finite and not negative", u.file, row+1, chain+1, w)
			}
			sum, whole = sum+w, whole && isWhole(w)
		}
		if sum == 0 {
			return noWeight(u.file, chain)
		}
		lengths[chain], rows, total = int(min(sum, math.MaxInt32)), rows+u.lengths[chain], total+sum
	}
	if u.Index(logWeightColumn) >= 0 && !whole {
		return fmt.Errorf("%s has fractional weights and %s as well; multiply them into one column", u.file, logWeightHeading)
	}
	if !whole {
		for i, w := range u.columns[weight] {
			u.columns[weight][i] = math.Log(w)
		}
		u.Names[weight] = logWeightColumn
		return nil
	}
	if slices.Max(lengths) == math.MaxInt32 {
		return fmt.Errorf("%s: the weights add up to %.3g draws, too many to hold; scale them down", u.file, total)
	}
	u.note("Each row counts as often as its weight says, so %d rows make %.0f draws.", rows, total)
	return u.rebuild(slices.Delete(slices.Clone(u.Names), weight, weight+1), lengths, func(dst []float64, column, chain int) {
		if column >= weight {
			column++
		}
		weights, at := u.whole(weight, chain), 0
		for row, x := range u.whole(column, chain) {
			for range int(weights[row]) {
				dst[at] = x
				at++
			}
		}
	})
}

func noWeight(file string, chain int) error {
	return fmt.Errorf("%s: every weight of chain %d is zero; leave the chain out", file, chain+1)
}

// resample applies importance weights by systematic resampling of each chain. The draws keep their
// order, so a heavy draw becomes a run of equal ones, and ESS pays for it as for any autocorrelation.
// The sampler's records stay as they were, since they describe the transitions that it made.
func resample(file string, d *Draws) (*Draws, error) {
	weight := d.Index(logWeightColumn)
	if weight < 0 {
		return d, nil
	}
	effective, drawn := 0.0, make([]float64, d.length)
	for chain := range d.chains {
		logs := d.Chain(weight, chain)
		if slices.ContainsFunc(logs, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 1) }) {
			return nil, fmt.Errorf("%s: a weight of chain %d is NaN or infinite; mend it, or remove its row", file, chain+1)
		}
		if math.IsInf(slices.Max(logs), -1) {
			return nil, noWeight(file, chain)
		}
		picks, worth := systematicPicks(logs)
		effective += worth
		for column, name := range d.Names {
			if !IsVariable(name) {
				continue
			}
			values := d.Chain(column, chain)
			copy(drawn, values)
			for i, pick := range picks {
				values[i] = drawn[pick]
			}
		}
	}
	d.note("The rows have importance weights, which leave %d draws worth about %.0f. Each chain was resampled by its weights, in order, and all estimates are those of the resampled draws.",
		d.chains*d.length, effective)
	return d.Select(func(name string) bool { return name != logWeightColumn }), nil
}

// systematicPicks picks as many draws as there are, at equal steps of the cumulative weight. worth
// is Kish's effective sample size of the weights.
func systematicPicks(logWeights []float64) (picks []int, worth float64) {
	largest, cumulative := slices.Max(logWeights), make([]float64, len(logWeights))
	sum, squares := 0.0, 0.0
	for i, logWeight := range logWeights {
		w := math.Exp(logWeight - largest)
		sum, squares = sum+w, squares+w*w
		cumulative[i] = sum
	}
	picks = make([]int, len(logWeights))
	pick := 0
	for i := range picks {
		for cumulative[pick] < (float64(i)+0.5)/float64(len(picks))*sum {
			pick++
		}
		picks[i] = pick
	}
	return picks, sum * sum / squares
}
