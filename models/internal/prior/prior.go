// Package prior reads named settings, such as priors, over their defaults and checks them.
package prior

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/models"
)

// Reader hands out settings by name. A faulty one gives its default and is reported by Err, which
// also refuses every name that was given and never asked for.
type Reader struct {
	noun  string
	given map[string][]float64
	// pinned replaces defaults, without counting as given.
	pinned, resolved map[string][]float64
	known            []string
	err              error
}

// Read returns a reader of priors.
func Read(given models.Prior) *Reader { return &Reader{noun: "prior", given: given} }

// ReadParameters returns a reader of a simulation's parameters.
func ReadParameters(given models.Parameters) *Reader { return &Reader{noun: "parameter", given: given} }

// Pin makes the reader take its defaults from what [Reader.Resolved] once returned, as a stored run
// needs. Unlike a given value, a pinned one never changes how a model reads its priors.
func (r *Reader) Pin(resolved map[string][]float64) *Reader {
	r.pinned = resolved
	return r
}

// Resolved returns every value that was handed out, whether given or a default.
func (r *Reader) Resolved() map[string][]float64 { return r.resolved }

// Given reports whether the name was set.
func (r *Reader) Given(name string) bool {
	_, given := r.given[name]
	return given
}

// Real returns one finite number.
func (r *Reader) Real(name string, fallback float64) float64 {
	return r.Reals(name, []float64{fallback})[0]
}

// Positive returns one finite number above 0.
func (r *Reader) Positive(name string, fallback float64) float64 {
	return r.Positives(name, []float64{fallback})[0]
}

// Reals returns as many finite numbers as there are defaults. A single given value stands for all.
func (r *Reader) Reals(name string, defaults []float64) []float64 {
	return r.read(name, defaults, math.Inf(-1), "finite")
}

// Positives is Reals for numbers above 0.
func (r *Reader) Positives(name string, defaults []float64) []float64 {
	return r.read(name, defaults, 0, "positive and finite")
}

func (r *Reader) read(name string, defaults []float64, above float64, rule string) []float64 {
	if !slices.Contains(r.known, name) {
		r.known = append(r.known, name)
	}
	if pinned := r.pinned[name]; len(pinned) == len(defaults) {
		defaults = pinned
	}
	values := r.givenOr(name, defaults, above, rule)
	if r.resolved == nil {
		r.resolved = map[string][]float64{}
	}
	r.resolved[name] = slices.Clone(values)
	return values
}

func (r *Reader) givenOr(name string, defaults []float64, above float64, rule string) []float64 {
	values, given := r.given[name]
	if !given {
		return slices.Clone(defaults)
	}
	for _, value := range values {
		if !(value > above) || math.IsInf(value, 1) {
			r.fail("the %s %s must be %s, not %g", r.noun, name, rule, value)
			return slices.Clone(defaults)
		}
	}
	switch {
	case len(values) == len(defaults):
		return slices.Clone(values)
	case len(values) == 1:
		return slices.Repeat(values, len(defaults))
	case len(defaults) <= 1:
		r.fail("the %s %s takes one value, not %d", r.noun, name, len(values))
	default:
		r.fail("the %s %s takes one value or %d, not %d", r.noun, name, len(defaults), len(values))
	}
	return slices.Clone(defaults)
}

func (r *Reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// Err returns the first fault. Call it after every name has been read.
func (r *Reader) Err() error {
	for _, name := range slices.Sorted(maps.Keys(r.given)) {
		if !slices.Contains(r.known, name) {
			return fmt.Errorf("this model has no %s %q; its %ss are %s", r.noun, name, r.noun, strings.Join(r.known, ", "))
		}
	}
	return r.err
}
