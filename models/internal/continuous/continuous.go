// Package continuous turns a density on the unconstrained scale into an [engine.Model]. It supplies
// dispersed starts, the sampler, the search for modes with its jumps and restarts, the warm-up with
// smaller steps, and the random numbers of generated quantities.
package continuous

import (
	"context"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/prepare"
	"github.com/manychain/manychain/internal/text/family"
	"github.com/manychain/manychain/models/internal/modes"
	"github.com/manychain/manychain/models/internal/nuts"
)

// Target is one goroutine's copy of a density. Its Expand takes a slice with a place for each of
// [Definition.Names], and need not write the generated quantities. Once Err is set, its other methods
// should return at once.
type Target = modes.Target

// Program is a target with what a Stan program has besides.
type Program interface {
	Target
	// Generate is Expand with the generated quantities. All their randomness must come from rand.
	Generate(draw, position []float64, rand *random.Stream)
	// Initialize overwrites those coordinates of a dispersed position for which the user gave this chain
	// starting values. Chains count from 0.
	Initialize(position []float64, chain int) error
	// Rejections returns the rejections since the last call, and forgets them. It must not allocate if there are none.
	Rejections() []findings.Rejection
	// ForgetRejections is Rejections without the cost of explaining them.
	ForgetRejections()
	// Explore tells the target that it serves the search for modes. It should then print nothing. If ordinary
	// is not nil, it should fail rather than loop far longer than it does at that point.
	Explore(ordinary []float64)
}

// Definition describes a posterior.
type Definition struct {
	// NewTarget is called for each chain and each worker of the search, perhaps at once. When ctx ends,
	// an evaluation that takes long should stop, and leave ctx.Err() in Err.
	NewTarget func(ctx context.Context) (Target, error)
	// Dimension is the targets'. It is 0 for a program that only generates.
	Dimension int
	// Names lists the model's own columns, and must hold every parameter's.
	Names []string
	// Transformed and Generated list the families that are not parameters, as "mu" stands for mu[1,2].
	Transformed, Generated []string
	// Labels is nil unless the user has declared some.
	Labels *chains.Labels
	// NUTS has the user's own settings, and zeros for the rest: only a run that was given no target
	// acceptance may warm up again with a higher one. Warmup and Approximation are ignored.
	NUTS nuts.Options
	// SkipSearch turns off the search for modes and for labels.
	SkipSearch bool

	// The remaining fields are nil for the usual behaviour.

	// FindStart replaces the search for a chain's starting point.
	FindStart func(t Target, rand *random.Stream) ([]float64, error)
	// NewWalker replaces NUTS by a kernel that needs no gradient.
	NewWalker func(t Target, rand *random.Stream, start []float64, tuning modes.Tuning) modes.Kernel
	// SamplerColumns picks those of [nuts.Columns] that follow Names.
	SamplerColumns []string
}

// Model is an [engine.Model] whose samplers are [engine.Placeable].
type Model struct {
	definition Definition
	// statistics holds the place in nuts.Columns of each sampler's column.
	statistics []int
}

// New checks the settings. It evaluates nothing.
func New(definition Definition) (*Model, error) {
	if definition.Dimension > 0 {
		if err := definition.NUTS.Validate(definition.Dimension); err != nil {
			return nil, err
		}
	}
	if definition.SamplerColumns == nil {
		definition.SamplerColumns = nuts.Columns()
		if definition.Dimension == 0 {
			definition.SamplerColumns = []string{"lp__"}
		}
	}
	m := &Model{definition: definition}
	for _, name := range definition.SamplerColumns {
		m.statistics = append(m.statistics, slices.Index(nuts.Columns(), name))
	}
	return m, nil
}

// Schema names the model's own columns, and then the sampler's.
func (m *Model) Schema() chains.Schema {
	d := &m.definition
	schema := chains.Schema{Names: slices.Concat(d.Names, d.SamplerColumns), Labels: d.Labels}
	if slices.Contains(d.SamplerColumns, "treedepth__") {
		schema.MaxTreeDepth = d.NUTS.WithDefaults().MaxTreeDepth
	}
	return schema
}

// Start returns a sampler at a dispersed point. The first call in a run searches for the modes.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) {
	ctx := chain.Context()
	target, err := m.definition.NewTarget(ctx)
	if err != nil {
		return nil, err
	}
	var start []float64
	if m.definition.Dimension > 0 {
		if start, err = m.findStart(target, chain.Rand, chain.Index); err != nil {
			return nil, err
		}
	}
	found, err := prepare.Once(ctx, m, func(setup prepare.Setup) (*modes.Result, *prepare.Report, error) { return m.search(ctx, setup) })
	if err != nil {
		return nil, err
	}
	return m.newSampler(target, chain, start, found)
}

// search returns a nil result if there is to be none.
func (m *Model) search(ctx context.Context, setup prepare.Setup) (found *modes.Result, report *prepare.Report, err error) {
	d := &m.definition
	report = new(prepare.Report)
	if !d.SkipSearch && d.Dimension > 0 {
		if found, err = modes.Search(ctx, m.problem(ctx), setup); err != nil {
			return nil, nil, err
		}
		report = found.Report()
	}
	report.Transformed, report.Generated = d.Transformed, d.Generated
	return found, report, nil
}

func (m *Model) problem(ctx context.Context) *modes.Problem {
	d := &m.definition
	derived := map[string]bool{}
	for _, family := range slices.Concat(d.Transformed, d.Generated) {
		derived[family] = true
	}
	problem := &modes.Problem{
		Names: d.Names, Labels: d.Labels, GradientFree: d.NewWalker != nil,
		NewTarget: func(ordinary []float64) (Target, error) {
			t, err := d.NewTarget(ctx)
			if program, isProgram := t.(Program); isProgram && err == nil {
				program.Explore(ordinary)
			}
			return t, err
		},
		NewKernel: m.newKernel,
		Start:     func(t Target, rand *random.Stream) ([]float64, error) { return m.findStart(t, rand, 0) },
		Generate:  generate,
	}
	for column, name := range d.Names {
		if !derived[family.Of(name)] {
			problem.Parameters = append(problem.Parameters, column)
		}
	}
	return problem
}

func (m *Model) newKernel(t Target, rand *random.Stream, start []float64, tuning modes.Tuning) (modes.Kernel, error) {
	if m.definition.NewWalker != nil {
		return m.definition.NewWalker(t, rand, start, tuning), nil
	}
	options := m.definition.NUTS
	if tuning.MaxTreeDepth > 0 {
		options = nuts.Options{MaxTreeDepth: tuning.MaxTreeDepth}
	}
	options.Warmup, options.Approximation = tuning.Warmup, tuning.Guess
	return nuts.New(t, rand, start, options)
}

func generate(t Target, draw, position []float64, rand *random.Stream) {
	if program, generates := t.(Program); generates {
		program.Generate(draw, position, rand)
	} else {
		t.Expand(draw, position)
	}
}
