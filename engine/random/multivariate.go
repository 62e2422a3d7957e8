package random

import (
	"errors"

	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
)

var (
	errShape      = errors.New("a mean of d values, at least 1, needs a covariance matrix of d×d values")
	errMean       = errors.New("the mean is not finite")
	errCovariance = errors.New("the covariance matrix is not finite and positive definite")
)

// Multivariate draws normal and t vectors from a Cholesky factor that it keeps. Only
// [Multivariate.Set] changes it, so chains that do not call Set can share one.
type Multivariate struct {
	mean   []float64
	factor []float64 // row-major, in the lower triangle
	spare  []float64 // where Set factors, so that a failure changes nothing
	affine *vec.Triangle
}

// NewMultivariate factors a row-major covariance matrix, of which it reads the lower triangle.
func NewMultivariate(mean, covariance []float64) (*Multivariate, error) {
	d := len(mean)
	if d == 0 || len(covariance) != d*d {
		return nil, errShape
	}
	m := &Multivariate{
		mean:   pad.Slice[float64](d),
		factor: pad.Slice[float64](d * d),
		spare:  pad.Slice[float64](d * d),
		affine: vec.NewTriangle(d),
	}
	if err := m.Set(mean, covariance); err != nil {
		return nil, err
	}
	return m, nil
}

// Set replaces the mean and the covariance by others of the same dimension, without allocating.
// After an error the distribution is as it was.
func (m *Multivariate) Set(mean, covariance []float64) error {
	if len(mean) != len(m.mean) || len(covariance) != len(m.factor) {
		return errShape
	}
	for _, value := range mean {
		if !finite.Is(value) {
			return errMean
		}
	}
	copy(m.spare, covariance)
	if !vec.Cholesky(m.spare, len(mean)) {
		return errCovariance
	}
	m.factor, m.spare = m.spare, m.factor
	copy(m.mean, mean)
	m.affine.Set(m.mean, m.factor)
	return nil
}

// Normal fills dst with as many whole draws as it holds, one after another. Many draws in one call
// are faster than the same number in several.
func (m *Multivariate) Normal(s *Stream, dst []float64) {
	// Blocks stay in the cache between being filled and being transformed.
	const drawsPerBlock = 16
	d := len(m.mean)
	for len(dst) >= d {
		block := dst[:d*min(drawsPerBlock, len(dst)/d)]
		s.Normals(block)
		m.affine.Apply(block)
		dst = dst[len(block):]
	}
}

// StudentT is [Multivariate.Normal] for the t distribution with df degrees of freedom, whose scale
// matrix is the covariance that was given.
func (m *Multivariate) StudentT(s *Stream, df float64, dst []float64) {
	d := len(m.mean)
	for rest := dst; len(rest) >= d; rest = rest[d:] {
		scale := s.studentScale(df)
		s.Normals(rest[:d])
		for i := range rest[:d] {
			rest[i] *= scale
		}
	}
	m.affine.Apply(dst)
}

// SquaredDistance returns (x − mean)ᵀ covariance⁻¹ (x − mean), on which both densities depend. It
// overwrites scratch, which must be as long as x.
func (m *Multivariate) SquaredDistance(x, scratch []float64) float64 {
	d := len(m.mean)
	for i, mean := range m.mean {
		row := m.factor[i*d:][:i+1]
		scratch[i] = (x[i] - mean - vec.Dot(row[:i], scratch)) * (1 / row[i])
	}
	return vec.Dot(scratch[:d], scratch)
}
