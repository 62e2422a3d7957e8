package runcmd

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
)

// programFlags are the flags of run that only a Stan program takes.
type programFlags struct {
	values     cli.DataValues
	init       string
	acceptance cli.Probability
	depth      int
	metric     *cli.Choice
	variables  *cli.VariableFlags
}

func addProgramFlags(cmd *cobra.Command) *programFlags {
	f := &programFlags{values: cli.AddDataValuesFlag(cmd)}
	cmd.Flags().StringVar(&f.init, "init", "", "a JSON `FILE` of starting values by name: one object for all chains, or a list with one for each")
	cmd.Flags().Var(&f.acceptance, "target-acceptance", "the acceptance rate to which NUTS tunes its step size, which Stan calls adapt_delta (default: 0.8, raised after a few divergences)")
	cli.AddCountFlag(cmd, &f.depth, "max-treedepth", 0, 1, "end a NUTS trajectory at 2^N steps (default 10)")
	f.metric = cli.AddChoiceFlag(cmd, "metric", "auto", []string{"auto", "diagonal", "low-rank", "dense"}, "the mass matrix of NUTS")
	f.variables = cli.AddVariableFlags(cmd, "show only these `NAMES`, as in mu,theta*, and store no other transformed parameters or generated quantities")
	return f
}

func (f *programFlags) addTo(request *job.Request) error {
	labels, _, err := f.variables.Get()
	request.Values, request.Init = f.values, f.init
	request.Program = job.ProgramSpec{TargetAcceptance: float64(f.acceptance), MaxTreeDepth: f.depth, Labels: labels, Variables: f.variables.Patterns}
	if f.metric.Value != "auto" {
		request.Program.Metric = f.metric.Value
	}
	return err
}
