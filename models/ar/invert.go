package ar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

const maxMATerms = 10_000

// InvertOptions chooses an ARMA(Keep, MA) approximation.
type InvertOptions struct {
	// Keep is how many of the largest roots stay autoregressive. With none, the moving-average
	// coefficients are the ψ-weights, the response to one shock.
	Keep int
	// MA is the number of moving-average coefficients that the other roots are turned into.
	MA int
	DrawOptions
}

// Inversion is the posterior of the approximation (1 − Σ ar[j] Bʲ) y = (1 + Σ ma[j] Bʲ) e.
type Inversion struct {
	// Draws counts all the draws that were made.
	Draws int `json:"draws"`
	// LeftOut counts those in which Keep splits a complex pair, or a root to be inverted has a modulus
	// of 1 or more. AtMean is NaN if that is so at the posterior mean.
	LeftOut int `json:"left_out"`
	// Variables are ar[1] … ar[Keep], and then ma[1] … ma[MA].
	Variables []Coefficient `json:"variables"`
}

// Coefficient is one term of an [Inversion].
type Coefficient struct {
	Name string `json:"name"`
	Interval
}

// Invert approximates each posterior draw by an ARMA model.
func (m *Model) Invert(ctx context.Context, options InvertOptions) (*Inversion, error) {
	keep, ma := options.Keep, options.MA
	switch {
	case keep < 0 || keep > m.design.Order:
		return nil, fmt.Errorf("cannot keep %d roots of order %d; keep from 0 to %[2]d", keep, m.design.Order)
	case ma < 0 || ma > maxMATerms:
		return nil, fmt.Errorf("%d ma terms are outside the limit of 0 to %d", ma, maxMATerms)
	case keep+ma == 0:
		return nil, errors.New("with no roots kept and no ma terms there is nothing to show; ask for some of either")
	}
	atMean, draws, err := m.drawFactored(ctx, options.DrawOptions, keep+ma)
	if err != nil {
		return nil, err
	}
	var kept [][]float64
	for _, draw := range draws {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if draw.canInvert(keep) {
			kept = append(kept, draw.invert(keep, ma))
		}
	}
	if len(kept) == 0 {
		return nil, fmt.Errorf("keeping %d roots splits a complex pair, or leaves one of modulus 1 or more to invert, in every draw; look at the roots, and keep more", keep)
	}
	central := slices.Repeat([]float64{math.NaN()}, keep+ma)
	if atMean.canInvert(keep) {
		central = atMean.invert(keep, ma)
	}
	result := &Inversion{Draws: len(draws), LeftOut: len(draws) - len(kept)}
	column := make([]float64, len(kept))
	for j, name := range append(indexed("ar", keep), indexed("ma", ma)...) {
		for i, terms := range kept {
			column[i] = terms[j]
		}
		result.Variables = append(result.Variables, Coefficient{name, newInterval(central[j], column)})
	}
	return result, nil
}

func (f factored) canInvert(keep int) bool {
	// Of a pair, the root under the real axis comes second.
	return keep == len(f.roots) || imag(f.roots[keep]) >= 0 && cmplx.Abs(f.roots[keep]) < 1
}

// invert returns the ar and then the ma coefficients. The polynomial of the small roots comes from
// dividing out the kept ones, for multiplying out hundreds of roots would lose every digit.
func (f factored) invert(keep, ma int) []float64 {
	large, small := polynomial{1}, polynomial{1}
	for _, phi := range f.phi {
		small = append(small, complex(-phi, 0))
	}
	for _, root := range f.roots[:keep] {
		large, small = large.times(root), small.over(root)
	}
	terms := make([]float64, keep+ma)
	for j := range keep {
		terms[j] = -real(large[j+1])
	}
	weights := terms[keep:]
	for j := range weights {
		if j+1 < len(small) {
			weights[j] = -real(small[j+1])
		}
		for lag := 1; lag <= min(j, len(small)-1); lag++ {
			weights[j] -= real(small[lag]) * weights[j-lag]
		}
	}
	return terms
}
