package mixcore

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/prior"
)

// CountComponents tells a simulation's number of components from "w", or else from the longest of
// the other families that have a value for each. If none says, there are two.
func CountComponents(parameters models.Parameters, families ...string) (int, error) {
	count := len(parameters["w"])
	if count == 0 {
		count = 2
		for _, family := range families {
			count = max(count, len(parameters[family]))
		}
	}
	return count, checkComponents(count)
}

// Process is a mixture of autoregressions with known parameters.
type Process struct {
	Intercepts []float64
	// Slopes holds each component's in turn, from lag 1.
	Slopes []float64
}

// Simulate reads "w" and "sigma2" as the last of the parameters, and draws n values.
func (p Process) Simulate(s *random.Stream, n int, reader *prior.Reader) ([]float64, error) {
	components := len(p.Intercepts)
	weights := reader.Reals("w", slices.Repeat([]float64{1 / float64(components)}, components))
	variances := reader.Positives("sigma2", slices.Repeat([]float64{1}, components))
	if err := reader.Err(); err != nil {
		return nil, err
	}
	if err := checkWeights(weights); err != nil {
		return nil, err
	}
	if n < 1 || n > limits.Observations {
		return nil, fmt.Errorf("%d observations are outside the limit of 1 to %d", n, limits.Observations)
	}
	// The series starts from zeros, which it is given time to forget.
	order := len(p.Slopes) / components
	discarded := min(order, 1) * (1000 + 20*order)
	y := make([]float64, discarded+n)
	for t := order; t < len(y); t++ {
		k := s.Categorical(weights)
		y[t] = p.Intercepts[k] + math.Sqrt(variances[k])*s.Normal()
		for j, slope := range p.Slopes[k*order:][:order] {
			y[t] += slope * y[t-1-j]
		}
		if !finite.Is(y[t]) {
			return nil, errors.New("the series explodes and overflows; choose a smaller phi")
		}
	}
	return y[discarded:], nil
}

func checkWeights(weights []float64) error {
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	// The margin lets in rounded shares, such as 0.33 three times.
	if slices.Min(weights) < 0 || math.Abs(total-1) > 0.011 {
		return fmt.Errorf("the parameter w is %v; give each component a weight, none negative, with a sum of 1", weights)
	}
	return nil
}
