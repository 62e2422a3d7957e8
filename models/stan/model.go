package stan

import (
	"context"
	"io"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/models/internal/continuous"
	"github.com/manychain/manychain/models/internal/nuts"
	"github.com/manychain/manychain/models/stan/internal/data"
	"github.com/manychain/manychain/models/stan/internal/posterior"
	"github.com/manychain/manychain/models/stan/internal/syntax"
)

// Config tunes how a program is sampled. The zero value gives the defaults.
type Config struct {
	// Seed picks the random numbers of the transformed data, which are the same for all chains.
	Seed uint64
	// Init holds starting values by name, in JSON or in R's dump format. A JSON list has one set for
	// each chain. The parameters that it leaves out start dispersed.
	Init []byte
	// TargetAcceptance is what NUTS tunes its step size to. If it is 0, a run with a few divergences
	// may warm up again with smaller steps.
	TargetAcceptance float64
	// MaxTreeDepth limits a trajectory to 2^MaxTreeDepth points: 10 by default.
	MaxTreeDepth int
	// Metric is "diagonal", "low-rank" or "dense". By default the warm-up chooses.
	Metric string
	// Labels names the variables whose components may swap places.
	Labels *chains.Labels
	// Keep, if set, picks the transformed parameters and generated quantities that a draw holds, by
	// the names of their columns, such as "theta[2]".
	Keep func(column string) bool
	// Print, if set, takes the first 200 lines that the program prints.
	Print io.Writer
}

// Model is a program with its data. It is an [engine.Model] whose runs can be stored and resumed.
type Model struct {
	posterior *posterior.Posterior
	sampled   *continuous.Model
	data      *data.Set
	notes     []string
	samplerSize
}

// samplerSize tells the engine what each chain takes, and exports nothing.
type samplerSize = limits.SamplerSize

// Bind checks the data against the program, runs the transformed data, and compiles the rest.
// ctx stops a program that loops for ever.
func (p *Program) Bind(ctx context.Context, given Data, config Config) (*Model, error) {
	set, err := given.read()
	if err != nil {
		return nil, err
	}
	m := new(Model)
	m.data, m.notes, err = set.For(p.tree)
	if err != nil {
		return nil, err
	}
	options := posterior.Options{Seed: config.Seed, Keep: config.Keep, Print: config.Print}
	if config.Init != nil {
		options.Starts, err = data.ParseList("the starting values", config.Init)
		if err != nil {
			return nil, err
		}
	}
	m.posterior, err = posterior.New(ctx, p.tree, p.info, m.data, options)
	if err != nil {
		return nil, err
	}
	obstacles, err := m.posterior.Obstacles(ctx)
	if err != nil {
		return nil, err
	}
	m.notes = append(m.notes, obstacles...)
	definition := m.definition(config)
	m.sampled, err = continuous.New(definition)
	if err != nil {
		return nil, err
	}
	m.samplerSize = limits.NewSamplerSize(m.posterior.TargetBytes() + nuts.Bytes(definition.Dimension, definition.NUTS))
	return m, nil
}

func (m *Model) definition(config Config) continuous.Definition {
	p := m.posterior
	return continuous.Definition{
		NewTarget: func(ctx context.Context) (continuous.Target, error) { return p.NewTarget(ctx, true) },
		Dimension: p.Dimension, Names: p.Names, Labels: config.Labels,
		Transformed: p.Families(syntax.TransformedParameters), Generated: p.Families(syntax.GeneratedQuantities),
		NUTS: nuts.Options{TargetAcceptance: config.TargetAcceptance, MaxTreeDepth: config.MaxTreeDepth, Metric: nuts.Metric(config.Metric)},
	}
}

var _ continuous.Program = (*posterior.Target)(nil)

// Schema names the columns of a draw: the parameters, the transformed parameters and the generated
// quantities, and then lp__ and Stan's other sampler columns.
func (m *Model) Schema() chains.Schema { return m.sampled.Schema() }

// Start returns a sampler at a dispersed point.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) { return m.sampled.Start(chain) }

// Notes says what was worked out from a table, and which parts of the program will run slowly.
func (m *Model) Notes() []string { return slices.Clone(m.notes) }

// DataJSON returns the variables of the data block in CmdStan's JSON, which binds to the same model.
func (m *Model) DataJSON() []byte { return m.data.JSON() }
