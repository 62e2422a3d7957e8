package ar

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/pad"
)

// sampler keeps the coefficients as mean + √spread · Mz, and multiplies that out only for the draws
// that are recorded.
type sampler struct {
	_ pad.Line
	*Distribution
	rand           *random.Stream
	gibbs          bool
	z              []float64
	spread, sigma2 float64
	_              pad.Line
}

// Start returns a sampler whose sigma2 is scattered over a factor of several either way, far wider
// than a posterior, and its coefficients to match.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) {
	s := m.posterior.newSampler(chain.Rand)
	s.gibbs = m.gibbs
	s.sigma2 = s.scale / s.shape * s.rand.Exponential() / s.rand.Exponential()
	s.spread = s.sigma2
	s.rand.Normals(s.z)
	return s, nil
}

func (d *Distribution) newSampler(rand *random.Stream) *sampler {
	return &sampler{Distribution: d, rand: rand, z: pad.Slice[float64](len(d.mean))}
}

func (s *sampler) Step() error {
	if s.gibbs {
		s.stepGibbs()
	} else {
		s.stepDirect()
	}
	return nil
}

func (s *sampler) stepDirect() {
	s.sigma2 = s.scale / s.rand.Gamma(s.shape)
	s.spread = s.sigma2
	s.rand.Normals(s.z)
}

func (s *sampler) stepGibbs() {
	s.spread = s.sigma2
	s.rand.Normals(s.z)
	s.sigma2 = s.scaleGivenCoefficients() / s.rand.Gamma(s.shapeGivenCoefficients())
}

func (s *sampler) shapeGivenCoefficients() float64 { return s.shape + float64(len(s.z))/2 }

func (s *sampler) scaleGivenCoefficients() float64 {
	squares := 0.0
	for _, z := range s.z {
		squares += float64(z * z)
	}
	return s.scale + float64(s.spread*squares/2)
}

func (s *sampler) Record(draw []float64) {
	k := len(s.z)
	s.transform(draw, s.z, math.Sqrt(s.spread))
	draw[k] = s.sigma2
	draw[k+1] = -float64((s.shapeGivenCoefficients()+1)*quickLog(s.sigma2)) - s.scaleGivenCoefficients()/s.sigma2
}

func (s *sampler) Persist(state *engine.State) {
	state.Floats(s.z)
	state.Float(&s.spread, &s.sigma2)
}
