package results

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
)

// DrawFlags say how to read and diagnose draws, for diagnose and report.
type DrawFlags struct {
	choice     *cli.VariableFlags
	Reading    chains.ReadOptions
	diagnosing diag.Options
}

// AddDrawFlags adds the flags that diagnose and report share.
func AddDrawFlags(cmd *cobra.Command) *DrawFlags {
	f, flags := new(DrawFlags), cmd.Flags()
	f.choice = cli.AddVariableFlags(cmd, "diagnose only these `NAMES`, as in mu,theta*; * and ? are wildcards, and mu stands for mu[1], mu[2]...")
	AddLayoutFlags(cmd, &f.Reading)
	cli.AddCountFlag(cmd, &f.diagnosing.Superchains, "superchains", 0, 2, "judge many short chains by nested R-hat, in N equal groups of consecutive chains")
	flags.BoolVar(&f.diagnosing.Classic, "classic", false, "add Gelman and Rubin's PSRF, Geweke's z and HPD intervals")
	cli.AddWorkersFlag(cmd, &f.Reading.Workers)
	cli.AddMemoryFlag(cmd, &f.Reading.MaxMemory)
	return f
}

// Diagnose reads the paths and summarises them.
func (f *DrawFlags) Diagnose(cmd *cobra.Command, paths []string) (Source, *diag.Summary, error) {
	labels, wanted, err := f.choice.Get()
	if err != nil {
		return Source{}, nil, err
	}
	s, err := Read(cmd, paths, f.Reading)
	if err != nil {
		return s, nil, err
	}
	NoteReading(cmd, s.Draws)
	if labels != nil {
		s.Draws.Labels = labels
	}
	if err := wanted.Check(s.Draws.Names); err != nil {
		return s, nil, err
	}
	options := f.diagnosing
	options.Workers = f.Reading.Workers
	if wanted != nil {
		options.Keep = func(name string) bool { return chains.IsVariable(name) && wanted.Matches(name) }
	}
	summary, err := s.Summarize(cmd, options)
	return s, summary, err
}
