// Package series prepares a raw series for a model, maps the model's answers back to the data's own
// units, and computes autocorrelations. NaN marks a missing value throughout.
package series

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/machine/limits"
)

// Preparation lists the steps from a raw series to a modelled one, in the order that they are taken.
// The zero value changes nothing.
type Preparation struct {
	// Log takes natural logarithms.
	Log bool `json:"log,omitempty"`
	// Difference is how many times consecutive values are subtracted.
	Difference int `json:"difference,omitempty"`
	// Season, if set, takes one more difference, at this lag: 12 compares a month with the year before.
	Season int `json:"season,omitempty"`
	// Smooth is the width of a centred moving average. An even width spans one more point, with half
	// weights at the ends. Values without a full window are dropped.
	Smooth int `json:"smooth,omitempty"`
	// Standardize subtracts the mean and divides by the sd, both taken without the held-out values.
	Standardize bool `json:"standardize,omitempty"`
	// Holdout is how many of the last values are kept out of the fit.
	Holdout int `json:"holdout,omitempty"`
}

// Prepared is a series as modelled. Point i is Values[i], and the points go on into Holdout.
type Prepared struct {
	// Values is the part to fit. It may share storage with the raw series.
	Values []float64
	// Holdout follows Values, in the same units.
	Holdout []float64
	// Start is the index in the raw series that point 0 belongs to.
	Start int
	// Preparation lists the steps that were taken.
	Preparation Preparation

	mean, sd float64
	// observed is the raw series, smoothed if the model's is. Smoothing and differencing commute, so
	// point i is made from observed[i : i+Difference+Season+1].
	observed []float64
}

// ValueError reports a value of the raw series that cannot be used.
type ValueError struct {
	// Index counts the raw values from 0.
	Index int
	// Problem says what is wrong, and what to do.
	Problem string
}

func (e *ValueError) Error() string { return fmt.Sprintf("value %d: %s", e.Index+1, e.Problem) }

// Prepare takes the steps without changing raw. Whatever is computed from a missing value is missing.
// A constant raw series is refused. One that the steps make constant is left for a model to refuse,
// unless it is to be standardized.
func Prepare(raw []float64, steps Preparation) (*Prepared, error) {
	if err := steps.validate(len(raw)); err != nil {
		return nil, err
	}
	if err := checkValues(raw, steps.Log); err != nil {
		return nil, err
	}
	if err := checkVaries(raw); err != nil {
		return nil, err
	}
	levels := raw
	if steps.Log {
		levels = mapped(raw, math.Log)
	}
	values := smooth(seasonalDifference(difference(levels, steps.Difference), steps.Season), steps.Smooth)
	fitted := len(values) - steps.Holdout
	if steps.differenced() > 0 {
		flattenRounding(values[:fitted], levels, steps.Difference+min(steps.Season, 1))
	}
	p := &Prepared{Start: steps.differenced() + steps.Smooth/2, Preparation: steps, sd: 1, observed: raw}
	if steps.Smooth > 1 {
		p.observed = smooth(levels, steps.Smooth)
		if steps.Log {
			p.observed = mapped(p.observed, math.Exp)
		}
	}
	if steps.Standardize {
		if err := checkVaries(values[:fitted]); err != nil {
			return nil, err
		}
		p.mean, p.sd = meanAndSD(values[:fitted])
		values = mapped(values, func(x float64) float64 { return (x - p.mean) / p.sd })
	}
	if math.IsNaN(p.sd) || slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }) {
		return nil, errors.New("the series overflows as it is prepared; rescale the data, or difference it less")
	}
	p.Values, p.Holdout = values[:fitted:fitted], values[fitted:]
	return p, nil
}

// differenced counts the first values that differencing takes away.
func (p Preparation) differenced() int { return p.Difference + p.Season }

func (p Preparation) validate(n int) error {
	switch {
	case n > limits.Observations:
		return fmt.Errorf("%d observations are over the limit of %d; use a part of the series", n, limits.Observations)
	case p.Difference < 0 || p.Difference > limits.Order:
		return fmt.Errorf("difference is %d; it must be from 0 to %d, and is rarely over 2", p.Difference, limits.Order)
	case p.Season < 0 || p.Season > max(0, n-p.Difference-2):
		return fmt.Errorf("a seasonal difference at lag %d leaves too little of the %d values; give the length of a season, such as 12", p.Season, n)
	case p.Smooth < 0:
		return fmt.Errorf("smooth is %d; give the width of the window, such as 12", p.Smooth)
	case p.Holdout < 0:
		return fmt.Errorf("holdout is %d; give the number of last values to leave out", p.Holdout)
	case n < 2:
		return fmt.Errorf("a series needs 2 values at least, and this has %d", n)
	}
	left := n - p.differenced() - p.Smooth/2*2
	if left < 2 {
		return fmt.Errorf("%d values are too few for difference %d and smooth %d; lower them", n, p.Difference, p.Smooth)
	}
	if left-p.Holdout < 2 {
		return fmt.Errorf("a holdout of %d leaves too little of the %d values to fit; lower it", p.Holdout, left)
	}
	return nil
}

// flattenRounding makes the differences exactly equal if they differ only by rounding, as those of a straight
// line do. A model would otherwise take the rounding for noise.
func flattenRounding(differences, levels []float64, times int) {
	lowest, highest := extremes(levels)
	if low, high := extremes(differences); high-low <= math.Ldexp(max(-lowest, highest), times-51) {
		for i, x := range differences {
			if !math.IsNaN(x) {
				differences[i] = (low + high) / 2
			}
		}
	}
}

func checkValues(raw []float64, needPositive bool) error {
	for i, x := range raw {
		switch {
		case math.IsInf(x, 0):
			return &ValueError{i, "it is infinite; correct it, or mark it as missing"}
		case needPositive && x <= 0:
			return &ValueError{i, fmt.Sprintf("%g is not positive, so it has no log; correct it, or do without the log", x)}
		}
	}
	return nil
}

func checkVaries(values []float64) error {
	switch low, high := extremes(values); {
	case low > high:
		return errors.New("every value of the series is missing; check the column, and how it is prepared")
	case low == high:
		return fmt.Errorf("the series is constant at %g, so there is nothing to model; check the column, and how it is prepared", low)
	}
	return nil
}
