package ar

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/conjugate"
	"github.com/manychain/manychain/models/internal/prior"
)

// Sensitivity shows how the posterior moves with the prior.
type Sensitivity struct {
	// Priors has the model's own prior first.
	Priors []PriorFit `json:"priors"`
	// LargestShift is the largest Shift among them.
	LargestShift float64 `json:"largest_shift"`
}

// PriorFit is the exact posterior under one prior.
type PriorFit struct {
	// Prior is "base", or says how this prior differs from it.
	Prior     string     `json:"prior"`
	Variables []Variable `json:"variables"`
	// Shift is the furthest that a mean lies from the base posterior's, in that posterior's sds, and
	// Shifted names the variable. It is empty if no mean moves.
	Shift   float64 `json:"shift"`
	Shifted string  `json:"shifted,omitempty"`
	// Posterior gives the densities.
	Posterior *Distribution `json:"-"`
}

type namedPrior struct {
	name  string
	prior *conjugate.Prior
}

// Sensitivity refits the model under each variation, whose values replace those of the model's own
// prior. With no variations it tightens and loosens that prior, for the coefficients and for sigma2.
func (m *Model) Sensitivity(variations []models.Prior) (*Sensitivity, error) {
	priors := []namedPrior{{"base", m.prior}}
	for _, variation := range variations {
		merged := models.Prior{}
		maps.Copy(merged, m.given)
		maps.Copy(merged, variation)
		p, err := readPrior(m.design, prior.Read(merged))
		if err != nil {
			return nil, fmt.Errorf("in %q: %w", describe(variation), err)
		}
		priors = append(priors, namedPrior{describe(variation), p})
	}
	if len(variations) == 0 {
		priors = append(priors,
			namedPrior{"coef.var / 100", m.prior.Scaled(0.01, 1, 1)},
			namedPrior{"coef.var * 100", m.prior.Scaled(100, 1, 1)},
			namedPrior{"sigma2.scale * 10", m.prior.Scaled(1, 1, 10)},
			namedPrior{"sigma2.scale / 10", m.prior.Scaled(1, 1, 0.1)},
			namedPrior{"sigma2.shape and scale / 10", m.prior.Scaled(1, 0.1, 0.1)})
	}
	result := new(Sensitivity)
	for i, named := range priors {
		posterior, err := posteriorUnder(named.prior)
		if err != nil {
			return nil, fmt.Errorf("in %q: %w", named.name, err)
		}
		result.Priors = append(result.Priors, PriorFit{Prior: named.name, Variables: m.summarize(posterior), Posterior: posterior})
		result.Priors[i].measureShift(result.Priors[0].Variables)
		result.LargestShift = max(result.LargestShift, result.Priors[i].Shift)
	}
	return result, nil
}

func (f *PriorFit) measureShift(base []Variable) {
	for i, v := range f.Variables {
		if shift := math.Abs(v.Mean-base[i].Mean) / base[i].SD; shift > f.Shift {
			f.Shift, f.Shifted = shift, v.Name
		}
	}
}

func describe(variation models.Prior) string {
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(variation)) {
		var values []string
		for _, value := range variation[name] {
			values = append(values, strconv.FormatFloat(value, 'g', -1, 64))
		}
		settings = append(settings, name+"="+strings.Join(values, ","))
	}
	return strings.Join(settings, " ")
}
