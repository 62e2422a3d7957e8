package predict

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/series"
)

// CompareOptions adjusts [Compare]. Its zero value gives the defaults.
type CompareOptions struct {
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// LogLik names the variable that holds the log likelihoods of a fit without a Model; "log_lik" if it is empty.
	LogLik string
}

// Comparison ranks fits by how well they predict observations that were left out.
type Comparison struct {
	// Warnings say why a score may not be reliable.
	Warnings []string `json:"warnings"`
	// Runs has the best first.
	Runs []Score `json:"runs"`
	// N is the number of observations that every fit predicts, and on which all are scored.
	N     int      `json:"n"`
	Notes []string `json:"notes"`
	// Influential lists the observations whose Pareto k is too high: run by run, and the highest first.
	Influential []Influential `json:"influential"`
}

// Influential is an observation that sways a fit's posterior too much to be left out by reweighting.
type Influential struct {
	Run string `json:"run"`
	// Observation is a variable such as "log_lik[7]", or for a built-in model the point's time.
	Observation string `json:"observation"`
	// ParetoK is +Inf if the tail was too heavy to fit.
	ParetoK float64 `json:"pareto_k"`
}

// Score is one fit's expected log predictive density (elpd), in the units as modelled. Higher is better.
type Score struct {
	// Run is the fit's name.
	Run string `json:"run"`
	// ELPDLoo is the leave-one-out estimate, SE its standard error, and PLoo the effective number of parameters.
	ELPDLoo float64 `json:"elpd_loo"`
	SE      float64 `json:"se"`
	PLoo    float64 `json:"p_loo"`
	// ELPDWAIC is the estimate by WAIC.
	ELPDWAIC float64 `json:"elpd_waic"`
	// ELPDDiff is ELPDLoo less the best fit's, and SEDiff the standard error of that.
	ELPDDiff float64 `json:"elpd_diff"`
	SEDiff   float64 `json:"se_diff"`
	// MaxParetoK is the greatest Pareto k of any observation, or +Inf if one had too heavy a tail to fit. In a
	// long series many observations have nearly equal importance ratios. Of those, only the one whose ratios
	// vary most is counted.
	MaxParetoK float64 `json:"max_pareto_k"`
	// HighParetoK counts the observations whose k is too high for ELPDLoo to be relied on.
	HighParetoK int `json:"high_pareto_k"`
}

// Compare scores one fit or more by Pareto-smoothed leave-one-out (Vehtari, Gelman and Gabry, 2017)
// and by WAIC.
//
// A fit of any model needs only a Name and Draws that hold each observation's log likelihood, as
// log_lik[1], log_lik[2] and so on. The caller must see to it that such fits are of the same data.
//
// Fits of built-in models must be of one prepared series. An observation's term is its density given
// the earlier ones, so that different models can be compared.
func Compare(ctx context.Context, fits []Fit, options CompareOptions) (*Comparison, error) {
	if len(fits) == 0 {
		return nil, errors.New("there is no fit to score")
	}
	builtIn := slices.DeleteFunc(slices.Clone(fits), Fit.holdsLogLik)
	if err := checkComparable(builtIn); err != nil {
		return nil, err
	}
	shared := sharedSpan(builtIn)
	if shared.from >= shared.to {
		return nil, errors.New("the fits have no predicted observation in common; check that the draws are of this series")
	}
	scored, result := make([]scoredFit, len(fits)), &Comparison{Influential: []Influential{}}
	for i, fit := range fits {
		var err error
		if fit.holdsLogLik() {
			scored[i], err = scoreLogLik(ctx, fit.Draws, cmp.Or(options.LogLik, usualLogLik), options.Workers)
		} else {
			scored[i], err = scoreFit(ctx, fit, shared, options.Workers)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", fit.Name, err)
		}
		if first, own := len(scored[0].terms), len(scored[i].terms); first != own {
			return nil, fmt.Errorf("%s has %s and %s has %d, so their scores cannot be compared; give both a log likelihood for each of the same observations",
				fits[0].Name, wording.Count(first, "observation"), fit.Name, own)
		}
		scored[i].Run = fit.Name
		for _, note := range thinningNote(fit.Draws, scored[i].draws) {
			result.Notes = append(result.Notes, fit.Name+": "+note)
		}
	}
	if len(fits) > 1 && slices.ContainsFunc(fits, func(fit Fit) bool { return fit.traits().hiddenState }) {
		result.Notes = append(result.Notes, "ar1noise is scored as the autoregressions are: by each value's density given the earlier ones, not the later ones.")
	}
	result.rank(scored)
	return result, nil
}

func (f Fit) holdsLogLik() bool { return f.Model == "" && f.Series == nil && f.Draws != nil }

// rank fills in the runs, best first, with their differences and warnings.
func (c *Comparison) rank(scored []scoredFit) {
	slices.SortStableFunc(scored, func(a, b scoredFit) int { return cmp.Compare(b.ELPDLoo, a.ELPDLoo) })
	c.N = len(scored[0].terms)
	differences := make([]float64, c.N)
	for _, s := range scored {
		s.ELPDDiff, s.SEDiff = s.ELPDLoo-scored[0].ELPDLoo, errorOfSum(floats.SubTo(differences, s.terms, scored[0].terms))
		c.Runs = append(c.Runs, s.Score)
		slices.SortStableFunc(s.influential, func(a, b Influential) int { return cmp.Compare(b.ParetoK, a.ParetoK) })
		for _, point := range s.influential {
			point.Run = s.Run
			c.Influential = append(c.Influential, point)
		}
		if s.HighParetoK > 0 {
			c.Warnings = append(c.Warnings, s.paretoWarning())
		}
	}
}

func (s scoredFit) paretoWarning() string {
	const mostNamed = 10
	var named []string
	for _, point := range s.influential[:min(len(s.influential), mostNamed)] {
		named = append(named, fmt.Sprintf("%s (k = %.2f)", point.Observation, point.ParetoK))
	}
	if rest := len(s.influential) - mostNamed; rest > 0 {
		named = append(named, fmt.Sprint(rest, " more"))
	}
	return fmt.Sprintf("%s: Pareto k is over %.2g for %d of %d observations, so its elpd is probably too high. %s %s. "+
		"Look for outliers, or for a parameter that rests on a few observations.", s.Run, highestReliableK(s.draws), s.HighParetoK, len(s.terms),
		wording.Agree(s.HighParetoK, "That observation is", "They are"), strings.Join(named, ", "))
}

// span is a range of points, counted from the first that is not missing.
type span struct{ from, to int }

// sharedSpan leaves out the points that serve some fit only as lags, and those that some fit held
// out: the same holdout reaches further back in a series whose missing end was trimmed.
func sharedSpan(fits []Fit) span {
	shared := span{0, math.MaxInt}
	for _, fit := range fits {
		fitted, _ := trimMissing(fit.Series.Values)
		shared = span{max(shared.from, order(fit.Draws)), min(shared.to, len(fitted))}
	}
	return shared
}

func checkComparable(fits []Fit) error {
	for _, fit := range fits {
		if err := fit.validate(); err != nil {
			return fmt.Errorf("%s: %w", fit.Name, err)
		}
		base := fits[0]
		if ours, theirs := fit.Series.Preparation, base.Series.Preparation; ours != theirs {
			return fmt.Errorf("%s and %s were prepared differently (%s against %s), so their scores cannot be compared; fit both with the same preparation",
				base.Name, fit.Name, describe(theirs), describe(ours))
		}
		if !floats.Same(wholeSeries(fit.Series), wholeSeries(base.Series)) {
			return fmt.Errorf("%s and %s were fitted to different data; only fits of one series can be compared", base.Name, fit.Name)
		}
	}
	return nil
}

func wholeSeries(p *series.Prepared) []float64 {
	whole, _ := trimMissing(slices.Concat(p.Values, p.Holdout))
	return whole
}

func describe(steps series.Preparation) string {
	var taken []string
	for _, step := range []struct {
		taken bool
		name  string
	}{
		{steps.Log, "log"}, {steps.Difference > 0, fmt.Sprint("difference ", steps.Difference)}, {steps.Season > 0, fmt.Sprint("seasonal difference ", steps.Season)},
		{steps.Smooth > 0, fmt.Sprint("smooth ", steps.Smooth)},
		{steps.Standardize, "standardize"}, {steps.Holdout > 0, fmt.Sprint("holdout ", steps.Holdout)},
	} {
		if step.taken {
			taken = append(taken, step.name)
		}
	}
	return cmp.Or(strings.Join(taken, ", "), "none")
}

// trimMissing drops the missing values at both ends, which only some models are given.
func trimMissing(y []float64) (trimmed []float64, leading int) {
	end := len(y)
	for end > 0 && math.IsNaN(y[end-1]) {
		end--
	}
	for leading < end && math.IsNaN(y[leading]) {
		leading++
	}
	return y[leading:end], leading
}
