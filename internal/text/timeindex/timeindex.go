// Package timeindex labels the points of a series, and continues its years or dates past the end.
package timeindex

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
)

// recentLabels is how many of the last labels the step is told from.
const recentLabels = 64

// Index labels a series. The zero value counts its points from 1.
type Index struct {
	times []string
	after continuation
}

// continuation returns the label some steps after the last.
type continuation func(steps int) string

// New returns the index with these labels, oldest first, which may be none. It continues numbers
// such as years, quarters (2020-Q1), months (2020-01), and ISO dates and times, by their usual step.
// Labels of any other kind continue as "last+1", "last+2" …
func New(times []string) Index {
	if len(times) == 0 {
		return Index{}
	}
	recent := times[max(0, len(times)-recentLabels):]
	for _, recognize := range []func([]string) continuation{numbers, quarters, months, dates, instants} {
		if after := recognize(recent); after != nil {
			return Index{times, after}
		}
	}
	return Index{times, func(steps int) string { return fmt.Sprintf("%s+%d", times[len(times)-1], steps) }}
}

// Label returns the label of point i, counted from 0, which may lie past the end.
func (x Index) Label(i int) string {
	switch {
	case x.times == nil:
		return strconv.Itoa(i + 1)
	case i < len(x.times):
		return x.times[i]
	}
	return x.after(i - len(x.times) + 1)
}

// parseAll returns nil unless every label parses.
func parseAll[T any](labels []string, parse func(string) (T, error)) []T {
	values := make([]T, len(labels))
	for i, label := range labels {
		var err error
		if values[i], err = parse(label); err != nil {
			return nil
		}
	}
	return values
}

// usualStep returns the lower median of the rises, which gaps and repeats do not sway, or 1.
func usualStep[T any](values []T, position func(T) int64) int64 {
	var rises []int64
	for i, value := range values[1:] {
		if rise := position(value) - position(values[i]); rise > 0 {
			rises = append(rises, rise)
		}
	}
	if len(rises) == 0 {
		return 1
	}
	slices.Sort(rises)
	return rises[(len(rises)-1)/2]
}

func numbers(labels []string) continuation {
	values := parseAll(labels, func(label string) (float64, error) { return strconv.ParseFloat(label, 64) })
	if values == nil {
		return nil
	}
	decimals := decimalsOf(values)
	unit, last := math.Pow10(-decimals), values[len(values)-1]
	step := unit * float64(usualStep(values, func(x float64) int64 { return int64(math.Round(x / unit)) }))
	// Months written as 1949.083 rise by a rounded twelfth, whose error would add up.
	if parts := math.Round(1 / step); decimals > 1 && parts > 1 && math.Abs(1/parts-step) < unit && step > 4*unit {
		step = 1 / parts
		if nearest := math.Round(last*parts) / parts; math.Abs(nearest-last) < unit {
			last = nearest
		}
	}
	return func(steps int) string { return strconv.FormatFloat(last+float64(steps)*step, 'f', decimals, 64) }
}

// decimalsOf returns the fewest decimals that show every value to within a sliver of the mean step,
// whatever rounding error the labels were written with.
func decimalsOf(values []float64) int {
	const most = 15
	sliver := 1e-5 * (slices.Max(values) - slices.Min(values)) / float64(len(values))
	for decimals := range most {
		scale := math.Pow10(decimals)
		if !slices.ContainsFunc(values, func(x float64) bool { return math.Abs(x-math.Round(x*scale)/scale) > sliver }) {
			return decimals
		}
	}
	return most
}

var (
	quarterPattern = regexp.MustCompile(`^(\d{4})(-Q)([1-4])$`)
	monthPattern   = regexp.MustCompile(`^(\d{4})(-)(0[1-9]|1[0-2])$`)
)

func quarters(labels []string) continuation { return periods(labels, quarterPattern, 4) }
func months(labels []string) continuation   { return periods(labels, monthPattern, 12) }

// periods continues labels that match as a year, a separator and a period of the year.
func periods(labels []string, pattern *regexp.Regexp, perYear int64) continuation {
	var match []string
	counts := parseAll(labels, func(label string) (int64, error) {
		match = pattern.FindStringSubmatch(label)
		if match == nil {
			return 0, strconv.ErrSyntax
		}
		year, _ := strconv.ParseInt(match[1], 10, 64)
		period, _ := strconv.ParseInt(match[3], 10, 64)
		return year*perYear + period - 1, nil
	})
	if counts == nil {
		return nil
	}
	step := usualStep(counts, func(count int64) int64 { return count })
	return func(steps int) string {
		count := counts[len(counts)-1] + int64(steps)*step
		return fmt.Sprintf("%04d%s%0*d", count/perYear, match[2], len(match[3]), count%perYear+1)
	}
}
