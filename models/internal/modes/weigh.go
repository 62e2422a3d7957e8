package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// With less overlap than leastOverlap, an estimate of two regions' mass ratio rests on too few draws.
const leastOverlap = 0.004

// ratio is the logarithm of a region's mass over the first region's.
type ratio struct{ log, standardError, overlap float64 }

// weigh sets the regions' masses and shapes, and sorts them by mass. The first half of each pilot's
// draws gives the shapes. The second half is mapped from region to region, to estimate the ratios of mass.
func (s *search) weigh(regions []*region) {
	slices.SortStableFunc(regions, func(a, b *region) int { return cmp.Compare(b.normalLogMass(), a.normalLogMass()) })
	var best []ratio
	var bestShapes []*shape
	bestScore := math.Inf(-1)
	for _, shapes := range shapeChoices(regions) {
		setShapes(regions, shapes)
		ratios, score := make([]ratio, len(regions)), 0.0
		s.each(len(regions)-1, func(e *explorer, k int) { ratios[k+1] = e.compare(regions, k+1) })
		for _, r := range ratios[1:] {
			score += elementary.Log(max(r.overlap, leastOverlap/10))
		}
		if score > bestScore {
			best, bestShapes, bestScore = ratios, shapes, score
		}
	}
	setShapes(regions, bestShapes)
	best[0].overlap = 0.5
	for k, r := range regions {
		r.overlap, r.rough = best[k].overlap, best[k].overlap < leastOverlap
		r.inside = r.draws[len(r.draws)-1]
		if r.rough {
			best[k] = guessRatio(r, regions[0])
		}
	}
	setMasses(regions, best)
	slices.SortStableFunc(regions, func(a, b *region) int { return cmp.Compare(b.mass, a.mass) })
}

func setShapes(regions []*region, shapes []*shape) {
	for k, r := range regions {
		r.shape = shapes[k]
	}
}

// shapeChoices returns some ways to give every region a shape. Which carries draws best depends on the
// dimension, and on how far from normal the modes are.
func shapeChoices(regions []*region) [][]*shape {
	var diagonal, dense, laplace []*shape
	for k, r := range regions {
		early := r.draws[:len(r.draws)/2]
		diagonal, dense, laplace = append(diagonal, fitDiagonal(early)), append(dense, fitDense(early)), append(laplace, r.peak.laplace)
		if k > 0 {
			diagonal[k] = shareCoordinates(diagonal[k], diagonal[0], len(early))
		}
	}
	return slices.DeleteFunc([][]*shape{diagonal, dense, laplace}, func(shapes []*shape) bool { return slices.Contains(shapes, nil) })
}

// shareCoordinates gives a diagonal shape another's centre and scale wherever the two differ by no
// more than the noise of so many draws. A jump then leaves those coordinates alone, however many they are.
func shareCoordinates(own, other *shape, draws int) *shape {
	noise := 4.5 * math.Sqrt(6/float64(draws))
	for i, scale := range own.scales {
		if math.Abs(own.centre[i]-other.centre[i]) < noise*scale && max(scale/other.scales[i], other.scales[i]/scale) < 1+noise {
			own.centre[i], own.scales[i] = other.centre[i], other.scales[i]
		}
	}
	return diagonalShape(own.centre, own.scales)
}

// compare weighs region k against the first, by importance sampling in both directions joined as
// Bennett (1976) found best.
func (e *explorer) compare(regions []*region, k int) ratio {
	cells := newPartition(regions, e.relabeller())
	forward, backward := e.logWeights(cells, 0, k), e.logWeights(cells, k, 0)
	if len(forward) == 0 || len(backward) == 0 || math.IsInf(slices.Max(forward), -1) || math.IsInf(slices.Max(backward), -1) {
		return ratio{}
	}
	// The chance of accepting a carried draw is the same both ways at the true ratio.
	low := min(slices.Max(forward), -slices.Max(backward)) - 50
	high := max(slices.Max(forward), -slices.Max(backward)) + 50
	var result ratio
	for range 50 {
		result.log = (low + high) / 2
		there, thereVariance := meanAcceptance(forward, -result.log)
		back, backVariance := meanAcceptance(backward, result.log)
		if there > back {
			low = result.log
		} else {
			high = result.log
		}
		result.overlap = min(there, back)
		result.standardError = math.Sqrt(thereVariance/(there*there) + backVariance/(back*back))
	}
	return result
}

// logWeights carries a region's later draws to another, and returns their log importance weights.
func (e *explorer) logWeights(cells *partition, from, to int) (weights []float64) {
	r := cells.regions[from]
	for i := len(r.draws) / 2; i < len(r.draws) && !e.stopped(); i++ {
		if !cells.holds(from, r.draws[i]) {
			continue
		}
		weight := cells.carry(e.point, r.draws[i], from, to) - r.heights[i]
		if cells.holds(to, e.point) {
			weight += e.height(e.point)
		} else {
			weight = math.Inf(-1)
		}
		weights = append(weights, weight)
	}
	return weights
}

// meanAcceptance returns the mean of logistic(weight + shift), and that mean's variance, from batches
// since the draws are a chain's.
func meanAcceptance(logWeights []float64, shift float64) (mean, variance float64) {
	const batches = 15
	var sums [batches]float64
	for i, weight := range logWeights {
		sums[i*batches/len(logWeights)] += elementary.InvLogit(weight+shift) / float64(len(logWeights))
	}
	for _, sum := range sums {
		mean += sum
	}
	for _, sum := range sums {
		variance += (sum - mean/batches) * (sum - mean/batches) * batches / (batches - 1)
	}
	return mean, variance
}

// normalLogMass is the logarithm of a region's mass if its draws are normal, and at most that otherwise.
func (r *region) normalLogMass() float64 {
	fitted := fitDense(r.draws)
	if fitted == nil {
		fitted = fitDiagonal(r.draws)
	}
	mean := 0.0
	for _, height := range r.heights {
		mean += height / float64(len(r.heights))
	}
	d := len(fitted.centre)
	return mean + fitted.logVolume + logNormalVolume(d) + float64(d)/2
}

// guessRatio weighs regions that could not be compared. It errs towards the lighter, which must not be
// dismissed on a guess.
func guessRatio(r, first *region) ratio {
	doubt := 2 + math.Sqrt(float64(len(r.inside)))
	guess, heavy := r.normalLogMass()-first.normalLogMass(), elementary.Log(2*findings.Heavy)
	if guess+doubt > heavy || r.bound-first.bound > heavy {
		guess = max(guess, heavy)
	}
	return ratio{log: guess, standardError: 1}
}

func setMasses(regions []*region, ratios []ratio) {
	top := slices.MaxFunc(ratios, func(a, b ratio) int { return cmp.Compare(a.log, b.log) }).log
	total := 0.0
	for k, r := range regions {
		r.mass = elementary.Exp(ratios[k].log - top)
		total += r.mass
	}
	for _, r := range regions {
		r.mass /= total
	}
	for k, r := range regions {
		variance := 0.0
		for j, other := range regions {
			effect := other.mass
			if j == k {
				effect = 1 - r.mass
			}
			variance += effect * effect * ratios[j].standardError * ratios[j].standardError
		}
		r.massError = r.mass * math.Sqrt(variance)
	}
}

// jumpsPerSweep returns enough tries for the least likely jump to succeed now and then, or 0 if none can.
func jumpsPerSweep(regions []*region) int {
	const wanted, most = 0.25, 10
	reachable, least := 0, 1.0
	for _, r := range regions {
		if !r.rough {
			reachable, least = reachable+1, min(least, r.overlap)
		}
	}
	if reachable < 2 {
		return 0
	}
	return min(int(math.Ceil(wanted/least))+reachable-2, most)
}
