package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/manychain/manychain/engine/random"
)

// sampler draws from a posterior by importance sampling. Its proposal is a mixture of t distributions, which
// begins with one at each top and is summed over all the orders of the components, if they are few.
type sampler struct {
	*posterior
	rand   *random.Stream
	orders [][]int
	parts  []*student
	shares []float64
}

// sample is a set of points whose weights sum to 1.
type sample struct {
	points  []point
	weights []float64
	// ratio gives the weight that any point would have, as a multiple of the mean weight of a draw.
	ratio func(point) float64
}

func (s sample) effective() float64 { return 1 / floats.Dot(s.weights, s.weights) }

// covered keeps, of a sample and of some chains, the points where the proposal is not far too thin. Elsewhere
// importance sampling has no error that could be trusted. It also returns the larger share that is left out.
func (s sample) covered(chains [][]point) (kept sample, keptChains [][]point, lost float64) {
	const mostRatio, mostDraws = 50, 1000
	for i, at := range s.points {
		// Only a point with more than the mean weight can be over the limit.
		if s.weights[i]*float64(len(s.points)) < 1 || s.ratio(at) < mostRatio {
			kept.points, kept.weights = append(kept.points, at), append(kept.weights, s.weights[i])
		}
	}
	mass, share := floats.Sum(kept.weights), 0.0
	floats.Scale(1/mass, kept.weights)
	for _, chain := range chains {
		var points []point
		count := min(mostDraws, len(chain))
		for i := range count {
			if at := chain[i*len(chain)/count]; s.ratio(at) < mostRatio {
				points = append(points, at)
			}
		}
		keptChains, share = append(keptChains, points), share+float64(len(points))/float64(count*len(chains))
	}
	return kept, keptChains, 1 - min(mass, share)
}

// weigh returns a weighted sample of the posterior, and the number of its tops that hold 1% of the mass by
// Laplace's approximation. The proposal also covers the hints, which can make the sample more efficient, and
// cannot change what it estimates.
func (p *posterior) weigh(rand *random.Stream, starts, hints []point) (weighted sample, heavyTops int) {
	const (
		mostRounds, drawsPerRound, goodEfficiency = 4, 2000, 0.2
		goalEffective, mostDraws                  = 3000, 16000
	)
	s := &sampler{posterior: p, rand: rand}
	s.orders = combin.Combinations(p.components, p.components) // which is the identity alone
	if p.components <= mostPermuted {
		s.orders = combin.Permutations(p.components, p.components)
	}
	var logMasses []float64
	for _, t := range p.tops(slices.Concat(starts, hints[:len(starts)/5])) {
		if part := p.laplace(t, s.orders[0]); part != nil {
			s.parts, s.shares, logMasses = append(s.parts, part), append(s.shares, 1), append(logMasses, t.logDensity-math.Log(part.height))
		}
	}
	if s.parts == nil {
		return sample{}, 0
	}
	total := floats.LogSumExp(logMasses)
	heavyTops = floats.Count(func(logMass float64) bool { return logMass-total > math.Log(0.01) }, logMasses)
	floats.Scale(1/floats.Sum(s.shares), s.shares)

	s.cover(hints)
	efficiency := 0.0
	for round := 0; round < mostRounds && (round < 2 || efficiency < goodEfficiency); round++ {
		weighted = s.draw(drawsPerRound)
		efficiency = weighted.effective() / drawsPerRound
		s.adapt(weighted)
		s.addParts(weighted.points, weighted.weights)
	}
	return s.draw(int(min(mostDraws, goalEffective/efficiency))), heavyTops
}

// cover adapts the proposal to some points, as if they were draws from the posterior.
func (s *sampler) cover(points []point) {
	const rounds = 5
	even, logWeights := sample{points: points, weights: slices.Repeat([]float64{1 / float64(len(points))}, len(points))}, make([]float64, len(points))
	logDensities := measure(s.logDensity, points)
	for range rounds {
		for i, at := range points {
			logWeights[i] = logDensities[i] - math.Log(s.visit(at, nil))
		}
		s.addParts(points, logWeights)
		s.adapt(even)
	}
}

func (s *sampler) draw(count int) (weighted sample) {
	for range count {
		at := s.pointAt(s.parts[s.rand.Categorical(s.shares)].draw(s.rand))
		if len(at) > mostPermuted && !slices.IsSortedFunc(at, byMean) {
			continue
		}
		if logWeight := s.logDensity(at) - math.Log(s.visit(at, nil)); math.Abs(logWeight) < math.MaxFloat64 {
			weighted.points, weighted.weights = append(weighted.points, at), append(weighted.weights, logWeight)
		}
	}
	total := floats.LogSumExp(weighted.weights)
	for i, logWeight := range weighted.weights {
		weighted.weights[i] = math.Exp(logWeight - total)
	}
	weighted.ratio = func(at point) float64 {
		return float64(count) * math.Exp(s.logDensity(at)-total) / s.visit(at.arranged(), nil)
	}
	return weighted
}

// visit returns the proposal's density at a point, and shows each term of it to a function, if there is one.
func (s *sampler) visit(at point, show func(part int, x []float64, density, distance float64)) (sum float64) {
	x, logs := make([]float64, 0, len(s.parts[0].centre)), at.logs()
	for _, order := range s.orders {
		x = s.coordinates(x[:0], logs, order)
		for i, part := range s.parts {
			density, distance := part.at(x)
			sum += s.shares[i] * density
			if show != nil && density > 0 {
				show(i, x, s.shares[i]*density, distance)
			}
		}
	}
	return sum
}

// adapt makes a step of population Monte Carlo (Cappé and others, 2008).
func (s *sampler) adapt(weighted sample) {
	d, effective := len(s.parts[0].centre), weighted.effective()
	masses, pulls := make([]float64, len(s.parts)), make([]float64, len(s.parts))
	shifts, scatters := make([][]float64, len(s.parts)), make([]*mat.SymDense, len(s.parts))
	for i := range s.parts {
		shifts[i], scatters[i] = make([]float64, d), mat.NewSymDense(d, nil)
	}
	gap := mat.NewVecDense(d, nil)
	for i, at := range weighted.points {
		if weighted.weights[i] < 1e-7 {
			continue
		}
		total := s.visit(at, nil)
		s.visit(at, func(part int, x []float64, density, distance float64) {
			if share := weighted.weights[i] * density / total; share > 1e-7 {
				pull := share * float64(freedom+d) / (freedom + distance)
				floats.SubTo(gap.RawVector().Data, x, s.parts[part].centre)
				masses[part], pulls[part] = masses[part]+share, pulls[part]+pull
				floats.AddScaled(shifts[part], pull, gap.RawVector().Data)
				scatters[part].SymRankOne(scatters[part], pull, gap)
			}
		})
	}
	// The old shape counts for a few draws, so that a light part is kept as it is.
	inertia := float64(2*d) / effective
	for i, part := range s.parts {
		var scale mat.SymDense
		scale.ScaleSym(inertia, part.scale)
		scale.AddSym(&scale, scatters[i])
		scale.ScaleSym(1/(inertia+masses[i]), &scale)
		centre := floats.AddScaledTo(make([]float64, d), part.centre, 1/(inertia+pulls[i]), shifts[i])
		if moved := newStudent(centre, &scale); moved != nil {
			s.parts[i] = moved
		}
		s.shares[i] = masses[i] + 0.1/float64(len(s.parts))
	}
	floats.Scale(1/floats.Sum(s.shares), s.shares)
}

// addParts centres parts on the points with the greatest weights, where the proposal is too thin.
func (s *sampler) addParts(points []point, weights []float64) {
	const mostParts, addedParts, share = 48, 2, 0.03
	weights = slices.Clone(weights)
	for added := 0; added < addedParts && len(s.parts) < mostParts; added++ {
		heaviest := floats.MaxIdx(weights)
		weights[heaviest] = math.Inf(-1)
		s.parts, s.shares = append(s.parts, s.partAt(points[heaviest])), append(s.shares, share)
	}
	floats.Scale(1/floats.Sum(s.shares), s.shares)
}

// partAt returns a part with the shape of the nearest.
func (s *sampler) partAt(at point) *student {
	added, most := *s.parts[0], 0.0
	added.centre = s.coordinates(nil, at.arranged().logs(), s.orders[0])
	s.visit(at, func(part int, x []float64, density, _ float64) {
		if density > most {
			added, most = *s.parts[part], density
			added.centre = slices.Clone(x)
		}
	})
	return &added
}
