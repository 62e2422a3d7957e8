package predict

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Band is a median with its central 95% interval.
type Band struct {
	Median float64 `json:"median"`
	// Q025 and Q975 are the 2.5% and 97.5% quantiles.
	Q025 float64 `json:"q2.5"`
	Q975 float64 `json:"q97.5"`
}

func (b Band) mapped(rising func(float64) float64) Band {
	return Band{rising(b.Median), rising(b.Q025), rising(b.Q975)}
}

// normals is a distribution at each draw: a mixture of so many components, draw after draw.
type normals struct {
	components   int
	weight       []float64 // sums to 1 within a draw
	mean, perSD  []float64
	logHeight    []float64 // log(weight / sd)
	contribution []float64 // scratch for one draw
}

func (n *normals) draws() int { return len(n.mean) / n.components }

func (n *normals) logTerm(i int, y float64) float64 {
	z := (y - n.mean[i]) * n.perSD[i]
	return n.logHeight[i] - z*z/2
}

// weigh fills n.contribution with what each of a draw's components adds to the density at y, in
// units of the largest, whose logarithm it returns with their sum.
func (n *normals) weigh(draw int, y float64) (logLargest, sum float64) {
	for k := range n.contribution {
		n.contribution[k] = n.logTerm(draw*n.components+k, y)
	}
	logLargest = floats.Max(n.contribution)
	for k, term := range n.contribution {
		n.contribution[k] = math.Exp(term - logLargest)
		sum += n.contribution[k]
	}
	return logLargest, sum
}

// logDensities fills dst with each draw's log density at y.
func (n *normals) logDensities(dst []float64, y float64) {
	const logRoot2Pi = 0.91893853320467274178
	for draw := range dst {
		if n.components == 1 {
			dst[draw] = n.logTerm(draw, y) - logRoot2Pi
		} else {
			logLargest, sum := n.weigh(draw, y)
			dst[draw] = logLargest + math.Log(sum) - logRoot2Pi
		}
	}
}

// membership returns the probability that y came from each component, averaged over the draws.
func (n *normals) membership(y float64) []float64 {
	shares := make([]float64, n.components)
	for draw := range n.draws() {
		_, sum := n.weigh(draw, y)
		perSum := 1 / sum
		for k, contribution := range n.contribution {
			shares[k] += contribution * perSum
		}
	}
	for k := range shares {
		shares[k] /= float64(n.draws())
	}
	return shares
}

// band solves for the quantiles of all the draws together, which is far less noisy than simulating.
func (n *normals) band() Band {
	const z975 = 1.959963984540054
	return Band{n.quantile(0.5, 0), n.quantile(0.025, -z975), n.quantile(0.975, z975)}
}

func isLevel(probability float64) bool { return probability > 0 && probability < 1 }

// interval returns the central interval of that probability, or nil unless it lies between 0 and 1.
func (n *normals) interval(level float64) *[2]float64 {
	if !isLevel(level) {
		return nil
	}
	z := math.Sqrt2 * math.Erfinv(level)
	return &[2]float64{n.quantile((1-level)/2, -z), n.quantile((1+level)/2, z)}
}

// quantile takes a probability and its standard normal quantile. It uses Newton's method, and
// bisects where that strays from between the least and the greatest of the components' quantiles.
func (n *normals) quantile(p, z float64) float64 {
	closeEnough := min(2e-4, p/100, (1-p)/100) // in probability; the last step squares this error
	low, high, shift := math.Inf(1), math.Inf(-1), 0.0
	for i, mean := range n.mean {
		own := mean + z/n.perSD[i]
		shift += n.weight[i] * (own - n.mean[0])
		if own < low {
			low = own
		}
		if own > high {
			high = own
		}
	}
	x, stride := n.mean[0]+shift/float64(n.draws()), math.Inf(1)
	if !(low < x && x < high) {
		x = (low + high) / 2
	}
	for low < x && x < high {
		below, density := n.cumulative(x)
		if below < p {
			low = x
		} else {
			high = x
		}
		step := (p - below) / density
		trusted := low <= x+step && x+step <= high && math.Abs(step) <= stride/2
		if math.Abs(p-below) < closeEnough {
			if trusted {
				x += step
			}
			break
		}
		if !trusted {
			step = (low+high)/2 - x
		}
		x, stride = x+step, math.Abs(step)
	}
	return x
}

// The standard normal is tabulated out to ±tableReach, at tableSteps points a unit. A short Taylor
// series from there is good to 1e-7, and several times as fast as math.Erfc.
const tableReach, tableSteps = 8, 64

type normalAt struct {
	below, density float64
}

var normalTable = sync.OnceValue(func() *[2*tableReach*tableSteps + 1]normalAt {
	var table [2*tableReach*tableSteps + 1]normalAt
	for i := range table {
		z := float64(i)/tableSteps - tableReach
		table[i] = normalAt{distuv.UnitNormal.CDF(z), distuv.UnitNormal.Prob(z)}
	}
	return &table
})

// cumulative returns the distribution function and the density at x.
func (n *normals) cumulative(x float64) (below, density float64) {
	table, weight, perSD := normalTable(), n.weight[:len(n.mean)], n.perSD[:len(n.mean)]
	for i, mean := range n.mean {
		switch z := (x - mean) * perSD[i]; {
		case z >= tableReach:
			below += weight[i]
		case z > -tableReach:
			index := int(z*tableSteps + (tableReach*tableSteps + 0.5))
			knot, at := float64(index)/tableSteps-tableReach, table[index]
			past := z - knot
			below += weight[i] * (at.below + at.density*past*(1-knot*past/2))
			density += weight[i] * perSD[i] * at.density * (1 - knot*past)
		}
	}
	draws := float64(n.draws())
	return below / draws, density / draws
}
