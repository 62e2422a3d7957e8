package calibrate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"
)

// Result says whether a sampler is calibrated, and if not, what is off.
type Result struct {
	// Trials is the number of data sets that were fitted.
	Trials int
	// Slow counts the trials whose chain was still autocorrelated at the greatest thinning.
	// Many of them can make a right sampler fail.
	Slow int
	// Quantities has the parameters by name, then the log likelihood, then the trial's own quantities.
	Quantities []Quantity
}

// Quantity is the test of one parameter, or of one function of the parameters.
type Quantity struct {
	Name string
	// Ranks is a histogram, flat for a right sampler: Ranks[r] trials had r draws below the truth.
	Ranks []int
	// P is the p-value of uniformity, multiplied by the number of tests made in the whole calibration.
	P float64
	// Problem says what is wrong with the draws. It is empty unless P is below the level.
	Problem string
}

// Passed reports whether every quantity's ranks look uniform.
func (r *Result) Passed() bool {
	return !slices.ContainsFunc(r.Quantities, func(q Quantity) bool { return q.Problem != "" })
}

// String gives the verdict, then a line for each quantity that is off.
func (r *Result) String() string {
	lines := []string{fmt.Sprintf("calibrated: the ranks look uniform over %d trials", r.Trials)}
	if !r.Passed() {
		lines[0] = fmt.Sprintf("not calibrated: the ranks are not uniform over %d trials", r.Trials)
	}
	for _, q := range r.Quantities {
		if q.Problem != "" {
			lines = append(lines, fmt.Sprintf("%s: %s (p = %.1g)", q.Name, q.Problem, q.P))
		}
	}
	if r.Slow > 0 {
		lines = append(lines, fmt.Sprintf("%d of the chains mixed too slowly for a fair rank; raise MaxThin", r.Slow))
	}
	return strings.Join(lines, "\n  ")
}

func judge(outcomes []outcome, level float64) *Result {
	r := &Result{Trials: len(outcomes)}
	for _, o := range outcomes {
		if o.slow {
			r.Slow++
		}
	}
	names := outcomes[0].names
	for i, name := range names {
		q := Quantity{Name: name, Ranks: make([]int, ranked+1)}
		for _, o := range outcomes {
			q.Ranks[o.ranks[i]]++
		}
		p, problem := testUniform(q.Ranks, len(outcomes), level/float64(len(names)))
		q.P = min(1, p*float64(len(names)))
		if q.P < level {
			q.Problem = problem
		}
		r.Quantities = append(r.Quantities, q)
	}
	return r
}

// testUniform combines three tests by Bonferroni's bound: of the ranks' mean, of their distance from the
// middle, and of their whole distribution. The first two are easier to interpret, so whenever one of them
// fails, it is the one that the message reports.
func testUniform(ranks []int, trials int, level float64) (p float64, problem string) {
	const tests = 3
	half := len(ranks) / 2
	folded := make([]int, half)
	for i := range folded {
		folded[i] = ranks[half+i] + ranks[half-1-i]
	}
	shift, spread := meanScore(ranks, trials), meanScore(folded, trials)
	shiftP, spreadP := tests*math.Erfc(math.Abs(shift)/math.Sqrt2), tests*math.Erfc(math.Abs(spread)/math.Sqrt2)
	switch {
	case shiftP < level && shiftP <= spreadP && shift > 0:
		problem = "the draws are too low"
	case shiftP < level && shiftP <= spreadP:
		problem = "the draws are too high"
	case spreadP < level && spread > 0:
		problem = "the draws are too narrow, or off to either side"
	case spreadP < level:
		problem = "the draws are too wide"
	default:
		problem = "the draws have the wrong shape"
	}
	return min(shiftP, spreadP, tests*cumulativeP(ranks, trials)), problem
}

// meanScore is the z score of a histogram's mean. Sums of uniforms have lighter tails than the
// normal, so its p-value errs on the safe side.
func meanScore(counts []int, trials int) float64 {
	bins, sum := float64(len(counts)), 0.0
	for i, count := range counts {
		sum += float64(count) * (float64(i) - (bins-1)/2)
	}
	return sum / math.Sqrt(float64(trials)*(bins*bins-1)/12)
}

// cumulativeP compares each cumulative count with its exact binomial distribution.
func cumulativeP(counts []int, trials int) float64 {
	atLeast := func(k int, chance float64) float64 {
		if k == 0 {
			return 1
		}
		return mathext.RegIncBeta(float64(k), float64(trials-k+1), chance)
	}
	least, below := 1.0, 0
	for i, count := range counts[:len(counts)-1] {
		below += count
		chance := float64(i+1) / float64(len(counts))
		least = min(least, atLeast(below, chance), atLeast(trials-below, 1-chance))
	}
	return least * 2 * float64(len(counts)-1)
}
