package vec

import (
	"math"

	"github.com/manychain/manychain/internal/machine/limits"
)

const (
	// groupPoints is the most points that a kernel works on at once. Every buffer has room for
	// whole groups, and every point of a group uses up a random number.
	groupPoints = 32
	// noLabel marks the rest of the last group.
	noLabel = limits.Components
	// LowestPower keeps weights clear of the subnormal numbers, which are slow.
	LowestPower = -1000
)

// Each component's terms are these, and then its slopes, the oldest lag's first.
const (
	peakTerm      = iota // log₂ of the weight times the density at the mean
	curvatureTerm        // its fall for each unit of squared residual
	meanTerm
	slopeTerms
)

// Exp2Series is the minimax polynomial for 2ˣ on [0, 1]. Its relative error is under 5e-11.
var Exp2Series = [...]float64{
	0.99999999995978917, 0.6931471860838766, 0.24022638461804061, 0.055505126860011071,
	0.0096140170092786567, 0.0013422634874572621, 0.00014352313609739141, 2.1498765027583227e-05,
}

// weighGo defines the weigh kernel. A lane's likelihood is 2^likelihood[lane] · likelihood[lanes+lane],
// and is multiplied by that of its share of n points, of which the first is y[order].
func weighGo(y []float64, n int, terms []float64, components, order int, likelihood []float64) {
	var weightSpace, residualSpace [limits.Components]float64
	weights := weightSpace[:components]
	for i := range n {
		reference := logWeights(weights, residualSpace[:], y[i:][:order+1], terms)
		// The largest weight is a half, and needs no series.
		top, total := math.Inf(-1), 0.5
		for k, lesser := range weights {
			if lesser > top {
				lesser, top = top, lesser
			}
			if k > 0 {
				total += exp2(lesser - reference)
			}
		}
		likelihood[i%Lanes] += reference
		likelihood[Lanes+i%Lanes] *= total
	}
}

// assignGo defines the assign kernel, which also draws each point's label and notes its residual.
func assignGo(y []float64, n int, terms []float64, components, order int, likelihood []float64, generator, labels []uint64, residuals []float64) {
	var weightSpace, residualSpace [limits.Components]float64
	weights, candidates := weightSpace[:components], residualSpace[:components]
	for i := range n {
		lane := i % Lanes
		reference := logWeights(weights, candidates, y[i:][:order+1], terms)
		total := 0.0
		for k, logWeight := range weights {
			total += exp2(logWeight - reference)
			weights[k] = total
		}
		likelihood[lane] += reference
		likelihood[Lanes+lane] *= total
		threshold := math.FMA(oneToTwo(generator[lane:]), total, -total)
		label := 0
		for _, sum := range weights[:components-1] {
			if threshold >= sum {
				label++
			}
		}
		labels[i], residuals[i] = uint64(label), candidates[label]
	}
	for i := n; i%groupPoints != 0; i++ {
		oneToTwo(generator[i%Lanes:])
		labels[i] = noLabel
	}
}

// logWeights fills in each component's log₂ weight and residual for the last value of the window. It returns
// the largest weight plus 1 as a reference. Every weight is then at least 1 below the reference, so the
// fractional part of the difference is exact. Closer to 0 it would be rounded, and instruction sets round it
// differently.
func logWeights(weights, residuals, window, terms []float64) (reference float64) {
	lags, target := window[:len(window)-1], window[len(window)-1]
	top := math.Inf(-1)
	for k := range weights {
		own := terms[k*(slopeTerms+len(lags)):][:slopeTerms+len(lags)]
		e := target - own[meanTerm]
		for j, slope := range own[slopeTerms:] {
			e = math.FMA(-slope, lags[j], e)
		}
		weights[k], residuals[k] = math.FMA(-own[curvatureTerm], e*e, own[peakTerm]), e
		if weights[k] > top {
			top = weights[k]
		}
	}
	return top + 1
}

// exp2 returns 2ˣ for x ≤ 0. It takes NaN, and whatever is lower, as LowestPower.
func exp2(x float64) float64 {
	if !(x > LowestPower) {
		x = LowestPower
	}
	whole := math.Floor(x)
	f, c := x-whole, &Exp2Series
	value := math.FMA(math.FMA(math.FMA(c[7], f, c[6]), f, c[5]), f, c[4])
	value = math.FMA(math.FMA(math.FMA(math.FMA(value, f, c[3]), f, c[2]), f, c[1]), f, c[0])
	return math.Float64frombits(math.Float64bits(value) + uint64(int64(whole))<<52)
}

// oneToTwo draws from [1, 2) with a xoshiro256+ generator whose four words lie lanes apart.
func oneToTwo(state []uint64) float64 {
	a, b, c, d := state[0], state[Lanes], state[2*Lanes], state[3*Lanes]
	state[0], state[Lanes], state[2*Lanes], state[3*Lanes] = xoshiroStep(a, b, c, d)
	return math.Float64frombits((a+d)>>12 | math.Float64bits(1))
}
