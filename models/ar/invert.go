package ar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/manychain/manychain/internal/text/wording"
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
	atMean, draws, err := m.drawRoots(ctx, options.DrawOptions, keep+ma)
	if err != nil {
		return nil, err
	}
	var kept [][]float64
	for _, draw := range draws {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if canInvert(draw, keep) {
			kept = append(kept, invert(draw, keep, ma))
		}
	}
	if len(kept) == 0 {
		return nil, fmt.Errorf("in every draw, keeping %d roots splits a complex pair or leaves a root of modulus 1 or more to invert; look at the roots, and keep more", keep)
	}
	central := slices.Repeat([]float64{math.NaN()}, keep+ma)
	if canInvert(atMean, keep) {
		central = invert(atMean, keep, ma)
	}
	result := &Inversion{Draws: len(draws), LeftOut: len(draws) - len(kept)}
	column := make([]float64, len(kept))
	for j, name := range append(wording.Elements("ar", keep), wording.Elements("ma", ma)...) {
		for i, terms := range kept {
			column[i] = terms[j]
		}
		result.Variables = append(result.Variables, Coefficient{name, newInterval(central[j], column, options.Interval)})
	}
	return result, nil
}

func canInvert(roots []complex128, keep int) bool {
	// Of a pair, the root under the real axis comes second.
	return keep == len(roots) || imag(roots[keep]) >= 0 && cmplx.Abs(roots[keep]) < 1
}

// invert returns the ar and then the ma coefficients.
func invert(roots []complex128, keep, ma int) []float64 {
	rest, weights := expand(roots[keep:]), make([]float64, ma+1)
	weights[0] = 1
	for j := range weights {
		for lag, c := range rest[:min(j, len(rest))] {
			weights[j] += c * weights[j-1-lag]
		}
	}
	return slices.Concat(expand(roots[:keep]), weights[1:])
}
