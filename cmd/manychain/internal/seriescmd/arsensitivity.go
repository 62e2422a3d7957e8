package seriescmd

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
)

// notableShift is the move of a mean, in posterior sds, from which the prior is said to matter.
const notableShift = 0.5

func newARSensitivityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sensitivity DATA",
		Short: "Show how the posterior moves with the prior",
		Long: `Show the exact posterior under several priors, and how far its means move.

The base prior is the default one, changed by any --prior flags. Each --vary adds a prior that differs
from the base in the values that it names. Without --vary, five tighter and wider priors are tried.`,
		Example: `  manychain ar sensitivity lynx.csv --log --order 2
  manychain ar sensitivity lynx.csv --log --vary coef.var=1 --vary 'sigma2.shape=3 sigma2.scale=1'`,
		Args: cli.Takes("DATA"),
	}
	var others variations
	cmd.Flags().Var(&others, "vary", "another prior, as 'NAME=VALUE NAME=VALUE' (repeatable)")
	flags, interval := addARFlagsWithOrder(cmd), cli.AddIntervalFlag(cmd)
	acceptSeed(cmd)
	plot := cli.AddPlotFlag(cmd, "the joint density of two coefficients under each prior")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := flags.fit(cmd, args[0])
		if err != nil {
			return err
		}
		sensitivity, err := model.Sensitivity(others)
		if err != nil {
			return err
		}
		result := sensitivityResult{Sensitivity: sensitivity, Level: float64(*interval)}
		for _, fit := range result.Priors {
			addIntervals(fit.Variables, fit.Posterior, result.Level)
		}
		return cmp.Or(cli.Show(cmd, flags.format, result, result.document()),
			plot.Write(cmd, func() figure.Figure { return report.Sensitivity(sensitivity) }))
	}
	return cmd
}

// variations is a repeatable flag, each use of which holds one or more assignments.
type variations []models.Prior

func (variations) Type() string   { return "PRIOR" }
func (variations) String() string { return "" }

func (v *variations) Set(text string) error {
	prior := models.Prior{}
	for setting := range strings.FieldsSeq(strings.NewReplacer(", ", ",", " = ", "=").Replace(text)) {
		if err := cli.Assignments(prior).Set(setting); err != nil {
			return err
		}
	}
	if len(prior) == 0 {
		return errors.New("write it as 'NAME=VALUE NAME=VALUE'")
	}
	*v = append(*v, prior)
	return nil
}

type sensitivityResult struct {
	*ar.Sensitivity
	Level float64 `json:"interval_level,omitempty"`
}

func (s sensitivityResult) document() table.Document {
	// A variable's rows stay together, to be compared down the column.
	rows := table.Table{Header: slices.Insert(posteriorHeader(s.Level), 1, "prior"), Len: len(s.Priors) * len(s.Priors[0].Variables), Row: func(i int) []table.Cell {
		fit := s.Priors[i%len(s.Priors)]
		return slices.Insert(posteriorCells(fit.Variables[i/len(s.Priors)]), 1, table.Text(fit.Prior))
	}}
	rows.Keys, rows.Optional = 2, []string{"median"}
	finding := table.Sayf("No posterior mean moves by a measurable amount.")
	if s.LargestShift > 0 {
		worst := s.Priors[slices.IndexFunc(s.Priors, func(fit ar.PriorFit) bool { return fit.Shift == s.LargestShift })]
		finding = table.Sayf("The largest shift of a mean is %s sds of the base posterior: %s, under %s.", table.Digits(worst.Shift, 2), worst.Shifted, worst.Prior)
	}
	if s.LargestShift >= notableShift {
		finding.Text += " The prior matters here."
		finding.Tone = table.Caution
	}
	return table.Document{Table: rows, After: []table.Paragraph{finding}}
}
