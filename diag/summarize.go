package diag

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/text/wording"
)

// Options adjusts [Summarize]. The zero value gives the usual diagnosis.
type Options struct {
	// MinESS raises the bulk and tail ESS that the verdict asks for. It never goes below [MinESS].
	MinESS float64
	// Superchains adds nested R-hat over this many equal runs of consecutive chains. The verdict
	// then rests on it, in place of R-hat, ESS and the least number of draws.
	Superchains int
	// Classic adds [Classic] statistics to each variable, and [Summary.MPSRF].
	Classic bool
	// Keep picks the variables to diagnose; nil keeps all. Labels are aligned on all their
	// families, kept or not.
	Keep func(name string) bool
	// Workers limits the cores used; 0 means all. No statistic depends on it.
	Workers int
}

// analysis is one call of Summarize. Sources and findings match the summary's variables.
type analysis struct {
	team      team
	draws     *chains.Draws
	alignment *Alignment // nil without labels
	columns   []int
	sources   []source
	findings  []finding
	summary   *Summary

	// Each worker of the outer team takes a variable at a time, in a workspace of its own.
	outer      team
	scores     normalScores
	workspaces []*workspace
}

// Summarize diagnoses draws, and leaves them unchanged. Where d.Labels names exchangeable
// components, the statistics are those of the draws as [Relabel] would give them.
func Summarize(ctx context.Context, d *chains.Draws, options Options) (*Summary, error) {
	start := time.Now()
	a, err := newAnalysis(ctx, d, options)
	if err != nil {
		return nil, err
	}
	if d.Len() > 0 {
		a.prepareWorkspaces()
		a.outer.each(len(a.columns), func(worker, i int) { a.describe(a.workspace(worker), i) })
	}
	if options.Classic {
		a.summary.MPSRF = new(a.mpsrf())
	}
	if ctx.Err() == nil {
		a.judge()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	a.summary.Seconds.Diagnostics = time.Since(start).Seconds()
	return a.summary, nil
}

func newAnalysis(ctx context.Context, d *chains.Draws, options Options) (*analysis, error) {
	if err := options.check(d); err != nil {
		return nil, err
	}
	a := &analysis{
		team:    newTeam(ctx, options.Workers, len(d.Names)*d.Chains()*d.Len()),
		draws:   d,
		summary: &Summary{Chains: d.Chains(), Draws: d.Len(), MinESS: largerDefined(MinESS, options.MinESS), Superchains: options.Superchains},
	}
	for column, name := range d.Names {
		if chains.IsVariable(name) && (options.Keep == nil || options.Keep(name)) {
			a.columns = append(a.columns, column)
		}
	}
	if len(a.columns) == 0 {
		return nil, errors.New("there are no variables to diagnose")
	}
	var err error
	if a.alignment, err = alignIfLabelled(a.team, d); err != nil {
		return nil, err
	}
	a.findings, a.sources = make([]finding, len(a.columns)), make([]source, len(a.columns))
	a.summary.Variables = make([]Variable, len(a.columns))
	for i, column := range a.columns {
		a.summary.Variables[i] = options.blankVariable(d.Names[column], d.Chains())
		a.sources[i] = asDrawn(d, column)
		if a.alignment.moves(column) {
			a.sources[i] = a.alignment.source(column)
		}
	}
	a.markGenerated()
	return a, nil
}

func (o Options) check(d *chains.Draws) error {
	switch {
	case d == nil || d.Chains() == 0:
		return errors.New("there are no draws to diagnose")
	case uint64(d.Chains())*uint64(d.Len()) > math.MaxUint32:
		return fmt.Errorf("%d chains of %d draws are more than can be ranked; thin them to under 4 billion in all", d.Chains(), d.Len())
	case o.Superchains < 0 || o.Superchains == 1:
		return fmt.Errorf("nested R-hat needs at least 2 superchains, not %d", o.Superchains)
	case o.Superchains > 0 && d.Chains()%o.Superchains != 0:
		return fmt.Errorf("%s cannot be shared equally among %d superchains; choose a number that divides %d",
			wording.Count(d.Chains(), "chain"), o.Superchains, d.Chains())
	}
	return nil
}

// blankVariable has every statistic that the options ask for, undefined.
func (o Options) blankVariable(name string, chains int) Variable {
	nan := math.NaN()
	v := Variable{Name: name, Mean: nan, SD: nan, Median: nan, MAD: nan, Q025: nan, Q05: nan, Q95: nan, Q975: nan,
		MCSEMean: nan, MCSESD: nan, Rhat: nan, RhatRaw: nan, ESSBulk: nan, ESSTail: nan}
	if o.Superchains > 0 {
		v.RhatNested = new(nan)
	}
	if o.Classic {
		v.Classic = &Classic{nan, nan, slices.Repeat([]float64{nan}, chains), [2]float64{nan, nan}}
	}
	return v
}

func asDrawn(d *chains.Draws, column int) source {
	return func(dst []float64, chain, from int) { copy(dst, d.Chain(column, chain)[from:]) }
}

// prepareWorkspaces takes as many variables at once as fit in scratch space of half the draws' size
// (or 64 MiB). Where the variables are few and long, the workers left over help within each.
func (a *analysis) prepareWorkspaces() {
	size := a.draws.Chains() * a.draws.Len()
	room := max(64<<20, 4*size*len(a.draws.Names))
	a.outer = team{a.team.ctx, max(1, min(a.team.size, len(a.columns), room/(workspaceBytes*size)))}
	a.scores = newNormalScores(a.team, a.draws.Chains()*(a.draws.Len()&^1))
	a.workspaces = make([]*workspace, a.outer.size)
}

func (a *analysis) workspace(worker int) *workspace {
	if a.workspaces[worker] == nil {
		helpers := max(1, min(a.team.size/a.outer.size, a.draws.Chains()*a.draws.Len()/span))
		a.workspaces[worker] = newWorkspace(team{a.team.ctx, helpers}, a.draws.Chains(), a.draws.Len(), a.scores)
	}
	return a.workspaces[worker]
}

func (a *analysis) describe(w *workspace, i int) {
	v := &a.summary.Variables[i]
	a.findings[i] = w.describe(v, a.sources[i])
	v.RhatRaw = v.Rhat
	if a.alignment.moves(a.columns[i]) {
		a.findings[i].stuck = append(a.findings[i].stuck, a.stuckAsDrawn(w, a.columns[i])...)
		v.RhatRaw = w.rhat(asDrawn(a.draws, a.columns[i]))
	}
	if v.RhatNested == nil && v.Classic == nil {
		return
	}
	whole, varies := w.wholeChains(a.sources[i])
	if varies && v.RhatNested != nil {
		*v.RhatNested = whole.nestedRhat(a.summary.Superchains)
	}
	if varies && v.Classic != nil {
		v.PSRF, v.PSRFUpper = whole.psrf()
		w.team.each(w.chains, func(_, chain int) { v.Geweke[chain] = geweke(w.team, whole.chain(chain)) })
	}
}
