package results

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/family"
)

// replicateSuffix makes the usual name of a data variable's replicates.
const replicateSuffix = "_rep"

// Predictive is a flag that pairs data variables with their replicates.
type Predictive struct {
	named []report.Check
	// DataFile, if it is set, stands in for a run's own data.
	DataFile string
	// Table says how to read it, and must be set with it.
	Table *cli.TableFlags
}

// AddPredictiveFlag adds --predictive.
func AddPredictiveFlag(cmd *cobra.Command) *Predictive {
	p := new(Predictive)
	cmd.Flags().Var(p, "predictive", "in the report, check a data variable against its replicates, as in y=y_new (repeatable; y_rep needs no flag)")
	return p
}

// String implements pflag.Value.
func (*Predictive) String() string { return "" }

// Type implements pflag.Value.
func (*Predictive) Type() string { return "DATA=REPLICATE" }

// Set implements pflag.Value.
func (p *Predictive) Set(text string) error {
	for pair := range strings.SplitSeq(text, ",") {
		data, replicate, _ := strings.Cut(pair, "=")
		check := report.Check{Data: strings.TrimSpace(data), Replicate: strings.TrimSpace(replicate)}
		if check.Data == "" || check.Replicate == "" {
			return errors.New("name a data variable and then its replicates, as in y=y_new")
		}
		p.named = append(p.named, check)
	}
	return nil
}

// NewReport makes the report of the source, with its predictive checks.
func (p *Predictive) NewReport(cmd *cobra.Command, s Source, input report.Input) (r *report.Report, err error) {
	input.Checks, err = p.checks(cmd, s)
	if err != nil {
		return nil, err
	}
	return report.New(cmd.Context(), input)
}

// checks returns the pairs that the flag names, which must be sound, and then those that go by their names.
func (p *Predictive) checks(cmd *cobra.Command, s Source) ([]report.Check, error) {
	checks := slices.Clone(p.named)
	for _, name := range s.Draws.Names {
		replicate := family.Of(name)
		data, found := strings.CutSuffix(replicate, replicateSuffix)
		if found && replicate != name && !slices.ContainsFunc(checks, func(c report.Check) bool { return c.Replicate == replicate }) {
			checks = append(checks, report.Check{Data: data, Replicate: replicate})
		}
	}
	if len(checks) == 0 && p.DataFile != "" {
		return nil, errors.New("--data is for checking the fit, but the draws have no variable such as y_rep; name the replicates with --predictive, as in y=y_new")
	}
	observed, err := p.observed(cmd, s, checks)
	if err != nil {
		return nil, err
	}
	for i := range checks {
		checks[i].Observed = observed(checks[i].Data)
		if fault := checks[i].Fault(s.Draws); fault != "" && i < len(p.named) {
			return nil, fmt.Errorf("--predictive %s=%s: %s", checks[i].Data, checks[i].Replicate, fault)
		}
	}
	return checks, nil
}

func (p *Predictive) observed(cmd *cobra.Command, s Source, checks []report.Check) (job.Observed, error) {
	switch {
	case p.DataFile != "":
		names := make([]string, len(checks))
		for i, check := range checks {
			names[i] = check.Data
		}
		return job.ReadObserved(p.DataFile, p.Table.Options(cmd), names)
	case s.Job != nil && s.Job.Program() != nil:
		return s.Job.Program().Observed(), nil
	}
	return func(string) []float64 { return nil }, nil
}
