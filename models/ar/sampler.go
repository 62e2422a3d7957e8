package ar

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// A block has as many sweeps as fit in about blockValues, up to longestBlock.
const blockValues, longestBlock = 2048, 128

// sampler computes a block of sweeps at a time, and hands them out one by one. In both the direct and the
// Gibbs sampler the random numbers do not depend on the state, so vector instructions can draw them for all
// the sweeps of a block together.
type sampler struct {
	_ pad.Line
	*Distribution
	rand  *random.Stream
	gibbs bool
	// block has a row for each coefficient, for sigma2 and for lp__, and a column for each sweep. used counts
	// the sweeps that have been handed out.
	block        []float64
	length, used int
	variances    []float64 // of each sweep's coefficients, as a multiple of MMᵀ
	_            pad.Line
}

// Start returns a sampler whose sigma2 is multiplied or divided by a random factor, so that the starts are
// spread far more widely than the posterior.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) {
	s := m.posterior.newSampler(chain.Rand)
	s.gibbs = m.gibbs
	s.row(len(s.mean))[s.length-1] = s.scale / s.shape * s.rand.Exponential() / s.rand.Exponential()
	return s, nil
}

func (d *Distribution) newSampler(rand *random.Stream) *sampler {
	width := len(d.mean) + 2
	length := min(max(blockValues/width/vec.Lanes, 1)*vec.Lanes, longestBlock)
	return &sampler{Distribution: d, rand: rand, block: pad.Slice[float64](width * length), length: length, used: length, variances: pad.Slice[float64](length)}
}

func (s *sampler) row(variable int) []float64 { return s.block[variable*s.length:][:s.length] }

func (s *sampler) Step() error {
	s.StepBlock(1)
	return nil
}

// StepBlock lets the engine take the rest of a block at once.
func (s *sampler) StepBlock(most int) (draws []float64, stride, sweeps int) {
	if s.used == s.length {
		s.refill()
	}
	draws, sweeps = s.block[s.used:], min(most, s.length-s.used)
	s.used += sweeps
	return draws, s.length, sweeps
}

// refill draws the coefficients as mean + √variance · Mz. The direct sampler takes the new sigma2 as the
// variance, and the Gibbs sampler the previous one. Each row first holds random numbers, which the draws then
// overwrite.
func (s *sampler) refill() {
	k := len(s.mean)
	coefficients, sigma2, lp, variances := s.block[:k*s.length], s.row(k), s.row(k+1), s.variances[:s.length]
	previous, shapeGivenCoefficients := sigma2[s.length-1], s.shape+float64(k)/2
	s.rand.Normals(coefficients)
	vec.MapColumns(coefficients, lp, s.root, k)
	// lp__ has a term that is the conditional scale of sigma2 divided by sigma2. It follows from the random
	// numbers, so the residuals need not be computed.
	if s.gibbs {
		s.rand.Gammas(sigma2, shapeGivenCoefficients)
		for t, gamma := range sigma2 {
			variances[t], previous = previous, (s.scale+float64(previous*lp[t]/2))/gamma
			sigma2[t], lp[t] = previous, -float64((shapeGivenCoefficients+1)*quickLog(previous))-gamma
		}
	} else {
		s.rand.Gammas(variances, s.shape)
		for t, gamma := range variances {
			variances[t] = s.scale / gamma
			sigma2[t], lp[t] = variances[t], -float64((shapeGivenCoefficients+1)*quickLog(variances[t]))-(gamma+float64(lp[t]/2))
		}
	}
	vec.SpreadColumns(coefficients, variances, s.mean)
	s.used = 0
}

func (s *sampler) Record(draw []float64) {
	for variable := range draw {
		draw[variable] = s.block[variable*s.length+s.used-1]
	}
}

func (s *sampler) Persist(state *engine.State) {
	state.Floats(s.block)
	state.Int(&s.used)
}

// Place implements [engine.Placeable]. The next sweep depends on sigma2 alone, so the draw needs only to
// be the one that was handed out last.
func (s *sampler) Place(draw []float64) error {
	s.used = s.length
	for variable, value := range draw {
		s.row(variable)[s.length-1] = value
	}
	return nil
}
