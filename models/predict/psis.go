package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// leastTail is the fewest ratios that a Pareto distribution is fitted to.
const leastTail = 5

// pointScore is how well one observation is predicted.
type pointScore struct {
	loo, waic float64
	inSample  float64 // the log of the mean density
	// spread is the log of the greatest importance ratio over the least.
	spread  float64
	paretoK float64 // -Inf until the ratios are smoothed
}

// even says that the ratios are so nearly equal that their tail cannot matter. Among a million such
// observations, some would get a high paretoK by chance.
func (p pointScore) even() bool { return p.spread < math.Ln2 }

// plainScore takes the observation's log density at each draw, and gives WAIC and plain importance
// sampling, which is sound where the ratios are even.
func plainScore(logDensity []float64) pointScore {
	least, greatest, centre := floats.Min(logDensity), floats.Max(logDensity), mean(logDensity)
	var densities, ratios, squares float64
	for _, value := range logDensity {
		density := math.Exp(value - greatest)
		densities += density
		ratios += 1 / density
		squares += (value - centre) * (value - centre)
	}
	draws := float64(len(logDensity))
	inSample := greatest + math.Log(densities/draws)
	return pointScore{
		loo: greatest - math.Log(ratios/draws), waic: inSample - squares/(draws-1),
		inSample: inSample, spread: greatest - least, paretoK: math.Inf(-1),
	}
}

// scorer computes Pareto-smoothed importance sampling (Vehtari, Simpson, Gelman, Yao and Gabry,
// 2024) for one observation at a time. It takes the draws as independent.
type scorer struct {
	logSurvival   []float64 // of the tail's quantiles, from the least ratio to the greatest
	ratio, excess []float64
	grid, profile []float64
}

func tailLength(draws int) int {
	return int(math.Ceil(min(0.2*float64(draws), 3*math.Sqrt(float64(draws)))))
}

func newScorer(draws int) *scorer {
	tail := tailLength(draws)
	grid := 30 + int(math.Sqrt(float64(tail)))
	s := &scorer{ratio: make([]float64, tail), excess: make([]float64, tail), profile: make([]float64, grid)}
	for j := range tail {
		s.logSurvival = append(s.logSurvival, math.Log1p(-(float64(j)+0.5)/float64(tail)))
	}
	for j := range grid {
		s.grid = append(s.grid, (1-math.Sqrt(float64(grid)/(float64(j)+0.5)))/3)
	}
	return s
}

// smooth takes the observation's log density at each draw, and reorders it.
func (s *scorer) smooth(logDensity []float64) (loo, paretoK float64) {
	tail, draws := len(s.ratio), float64(len(logDensity))
	sortLeast(logDensity, tail+1)
	least, weights := logDensity[0], 0.0
	for _, value := range logDensity[tail:] {
		weights += math.Exp(least - value)
	}

	// A draw's ratio is the reciprocal of its density, scaled so that the greatest is 1. Weight times
	// density is therefore the same for every draw, except where smoothing changes the weight.
	cutoff := math.Exp(least - logDensity[tail])
	for j := range s.ratio {
		s.ratio[j] = math.Exp(least - logDensity[tail-1-j])
		s.excess[j] = s.ratio[j] - cutoff
	}
	k, scale := s.fitPareto()
	weighted := draws - float64(tail)
	for j, ratio := range s.ratio {
		if math.IsInf(k, 1) || cutoff == 0 {
			weights, weighted = weights+ratio, weighted+1
			continue
		}
		smoothed := min(1, cutoff+scale*math.Expm1(-k*s.logSurvival[j])/k)
		weights, weighted = weights+smoothed, weighted+smoothed/ratio
	}
	return least + math.Log(weighted/weights), k
}

// fitPareto fits a generalised Pareto distribution to s.excess (Zhang and Stephens, 2009), with the
// shape drawn a little towards 0.5. The shape is +Inf where there can be no fit.
func (s *scorer) fitPareto() (shape, scale float64) {
	n := float64(len(s.excess))
	quartile, greatest := s.excess[int(n/4+0.5)-1], s.excess[len(s.excess)-1]
	for j, step := range s.grid {
		theta := 1/greatest + step/quartile
		k := meanLog(s.excess, theta)
		s.profile[j] = n * (math.Log(-theta/k) - k - 1)
	}
	var sum, total float64
	best := floats.Max(s.profile)
	for j, step := range s.grid {
		weight := math.Exp(s.profile[j] - best)
		sum, total = sum+weight*step, total+weight
	}
	theta := 1/greatest + sum/total/quartile
	k := meanLog(s.excess, theta)
	if math.IsNaN(k) {
		return math.Inf(1), 0
	}
	const priorCount = 10
	return (n*k + priorCount*0.5) / (n + priorCount), -k / theta
}

// meanLog returns the mean of log(1 - theta x), taking few logarithms.
func meanLog(x []float64, theta float64) float64 {
	sum, product := 0.0, 1.0
	for _, value := range x {
		product *= 1 - theta*value
		if product > 1e50 || product < 1e-50 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return (sum + math.Log(product)) / float64(len(x))
}

// sortLeast moves the count least values to the front, in order, by Hoare's selection.
func sortLeast(x []float64, count int) {
	for low, high := 0, len(x)-1; low < high; {
		pivot, i, j := x[(low+high)/2], low, high
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for x[j] > pivot {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if count <= j+1 {
			high = j
		} else {
			low = i
		}
		if low >= count {
			break
		}
	}
	slices.Sort(x[:count])
}

// mean gives the same bits on every machine, which gonum's vector sums do not.
func mean(x []float64) float64 {
	var sum float64
	for _, value := range x {
		sum += value - x[len(x)/2]
	}
	return x[len(x)/2] + sum/float64(len(x))
}
