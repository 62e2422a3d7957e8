package runcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/models"
)

// jobFlags are the flags of run that describe the job itself, and so the keys of a batch plan too.
type jobFlags struct {
	cmd   *cobra.Command
	names []string
	// printed takes what a Stan program prints; nil stands for standard error.
	printed io.Writer

	order, components    int
	variance             *cli.Choice
	intercept            *bool
	sampler              string
	prior                models.Prior
	data                 *cli.DataFlags
	program              *programFlags
	chains, warmup, thin int
	goal                 *goalFlags
	seed                 *cli.Seed
}

// addJobFlags must come before the command's other flags.
func addJobFlags(cmd *cobra.Command) *jobFlags {
	f := &jobFlags{cmd: cmd}
	cmd.Flags().SortFlags = false
	cli.AddCountFlag(cmd, &f.order, "order", 1, 0, "the number of lags, for ar and mixar")
	cli.AddCountFlag(cmd, &f.components, "components", 2, 1, "the number of components, for mixture and mixar")
	f.variance = cli.AddChoiceFlag(cmd, "variance", "", []string{"shared", "separate"}, "whether the components share one variance, which by default those of mixture do and those of mixar do not")
	f.intercept = cli.AddInterceptFlag(cmd)
	cmd.Flags().StringVar(&f.sampler, "sampler", "", "the sampler's `NAME`: direct (default) or gibbs for ar; marginal (default) or gibbs for ar1noise")
	f.prior = cli.AddPriorFlag(cmd)
	f.data = cli.AddDataFlags(cmd)
	f.program = addProgramFlags(cmd)
	cli.AddCountFlag(cmd, &f.chains, "chains", engine.DefaultChains, 1, "the number of chains")
	cli.AddCountFlag(cmd, &f.warmup, "warmup", engine.DefaultWarmup, 0, "the iterations at the start of each chain that tune the sampler, and are not kept")
	cli.AddCountFlag(cmd, &f.thin, "thin", 1, 1, "keep one iteration in N")
	f.goal = addGoalFlags(cmd)
	f.seed = cli.AddSeedFlag(cmd)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { f.names = append(f.names, flag.Name) })
	return f
}

// kind refuses what is wrong whatever the input, before any is read.
func (f *jobFlags) kind(model string) (*job.Kind, error) {
	kind, err := job.KindOf(model)
	if err != nil {
		return nil, cli.Exit(cli.ExitUsage, err)
	}
	for _, name := range f.names {
		if f.cmd.Flags().Changed(name) && !kind.Takes(name) {
			return nil, cli.Usagef("--%s does not apply to the model %s, which takes --%s", name, model, strings.Join(kind.Settings, ", --"))
		}
	}
	return kind, cmp.Or(overLimit("chains", f.chains, limits.Chains), overLimit("components", f.components, limits.Components), overLimit("order", f.order, limits.Order))
}

func (f *jobFlags) request(model, path string) (job.Request, error) {
	request := job.Request{
		Model: model, Data: path, Reading: f.data.Options(f.cmd),
		Series: job.Spec{Preparation: f.data.Steps, Order: f.order, Components: f.components, Variance: f.variance.Value,
			NoIntercept: !*f.intercept, Sampler: f.sampler, Prior: f.prior},
	}
	return request, f.program.addTo(&request)
}

func overLimit(flag string, value, limit int) error {
	if value > limit {
		return fmt.Errorf("--%s %d is over the limit of %d; lower it", flag, value, limit)
	}
	return nil
}

func (f *jobFlags) read(model, path string) (*job.Job, error) {
	kind, err := f.kind(model)
	if err != nil {
		return nil, err
	}
	request, err := f.request(model, path)
	if err != nil {
		return nil, err
	}
	return kind.Read(request)
}

// buildWithin holds a program's transformed data, which may loop for ever, to --max-time as well.
func buildWithin(ctx context.Context, limit time.Duration, j *job.Job, setup job.Setup) error {
	if limit == 0 {
		return j.Build(ctx, setup)
	}
	limited, cancel := context.WithCancel(ctx)
	timer := time.AfterFunc(limit, cancel)
	err := j.Build(limited, setup)
	if !timer.Stop() && err != nil {
		return fmt.Errorf("--max-time %s ran out while %s was being prepared; look for a loop that never ends, or allow more time", limit, j)
	}
	return err
}

// build reads the data and returns the job with its options, every default filled in.
func (f *jobFlags) build(model, path string) (*job.Job, engine.Options, error) {
	options, err := f.goal.options()
	if err != nil {
		return nil, options, err
	}
	j, err := f.read(model, path)
	if err != nil {
		return nil, options, err
	}
	err = buildWithin(f.cmd.Context(), options.MaxTime, j, job.Setup{Seed: f.seed.Pick(), Print: cli.Printed(cmp.Or(f.printed, f.cmd.ErrOrStderr()))})
	cli.Note(f.cmd, j.Notes()...)
	if err != nil {
		return nil, options, err
	}
	options.Chains, options.Warmup, options.Thin, options.Seed = f.chains, cmp.Or(f.warmup, engine.NoWarmup), f.thin, f.seed.Get(f.cmd)
	if options.Draws == 0 {
		options.UntilESS, options.MaxDraws = cmp.Or(options.UntilESS, engine.DefaultUntilESS), cmp.Or(options.MaxDraws, engine.DefaultMaxDraws)
	}
	j.Command = "manychain " + shell.Join(f.arguments(model, path)...)
	return j, options, nil
}

// arguments returns a command line for the job, with its seed.
func (f *jobFlags) arguments(model, path string) []string {
	args := []string{"run", model}
	if path != "" {
		args = append(args, path)
	}
	for _, name := range f.names {
		flag := f.cmd.Flags().Lookup(name)
		repeated, repeats := flag.Value.(interface{ GetSlice() []string })
		switch value := flag.Value.String(); {
		case repeats:
			for _, item := range repeated.GetSlice() {
				args = append(args, "--"+name, item)
			}
		case !flag.Changed && name != "seed":
		case flag.NoOptDefVal == "":
			args = append(args, "--"+name, value)
		case value == flag.NoOptDefVal:
			args = append(args, "--"+name)
		default:
			args = append(args, "--"+name+"="+value)
		}
	}
	return args
}
