package prior

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/models"
)

func TestGivenValuesReplaceOnlyTheirDefaults(t *testing.T) {
	r := Read(models.Prior{"mean": {-2}, "var": {5}})
	mean, shape, variances := r.Real("mean", 0), r.Positive("shape", 3), r.Positives("var", []float64{1, 2})
	if mean != -2 || shape != 3 || !slices.Equal(variances, []float64{5, 5}) || r.Err() != nil {
		t.Errorf("read %g, %g, %v and %v", mean, shape, variances, r.Err())
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for words, given := range map[string]models.Prior{
		"its priors are mean, var":    {"variance": {1}},
		"var must be positive":        {"var": {1, 0}},
		"mean must be finite":         {"mean": {math.NaN()}},
		"mean takes one value, not 2": {"mean": {1, 2}},
		"one value or 2, not 3":       {"var": {1, 2, 3}},
	} {
		r := Read(given)
		r.Real("mean", 0)
		r.Positives("var", []float64{1, 1})
		if err := r.Err(); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%v gives %v, want %q", given, err, words)
		}
	}
}
