package seriescmd

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
)

// Compare returns the command "manychain compare".
func Compare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare RUN...",
		Short: "Score and rank models by leave-one-out prediction",
		Long: `Score one model or more by how well each predicts an observation that was left out (PSIS-LOO), with
WAIC as a cross-check, and name the observations whose Pareto k is too high to trust.

Each RUN is one model: a stored run, a file of draws, or a folder with a file for each chain. A quoted
pattern such as 'fit_*.csv' also stands for the chains of one model. Unless the model is built in, its
draws must hold each observation's log likelihood, as log_lik[1], log_lik[2] and so on.

All the models must be fitted to the same observations, in the same units.`,
		Example: `  manychain compare order-2 order-4
  manychain compare 'pooled_*.csv' 'hierarchical_*.csv'
  manychain compare fit.nc`,
		Args: cli.Takes("RUN..."),
	}
	reading, format := cli.AddReadingFlags(cmd), cli.AddFormatFlag(cmd)
	logLik := cmd.Flags().String("log-lik", "log_lik", "the `NAME` of the variable that holds each observation's log likelihood")
	results.AddLayoutFlags(cmd, reading)
	acceptSeed(cmd)
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		runs, err := readRivals(cmd, names, *reading)
		if err != nil {
			return err
		}
		var fits []predict.Fit
		doubts := chainsTakenForModels(runs)
		for _, run := range runs {
			fits, doubts = append(fits, run.fit), append(doubts, run.warnings...)
		}
		notes, err := checkSameOutcome(runs)
		if err != nil {
			return err
		}
		comparison, err := predict.Compare(cmd.Context(), fits, predict.CompareOptions{Workers: reading.Workers, LogLik: *logLik})
		if err != nil {
			return err
		}
		comparison.Notes = append(comparison.Notes, notes...)
		document := comparisonDocument(comparison, doubts)
		comparison.Warnings = append(doubts, comparison.Warnings...)
		return cli.Show(cmd, format, comparison, document)
	}
	return cmd
}

func comparisonDocument(c *predict.Comparison, doubts []string) table.Document {
	header := []string{"run", "elpd_loo", "se", "elpd_diff", "se_diff", "p_loo", "elpd_waic", "max_pareto_k"}
	heading := table.Sayf("Best first, on the %d observations that all the runs predict.", c.N)
	if len(c.Runs) == 1 {
		heading = table.Sayf("Leave-one-out cross-validation on %d observations.", c.N)
	}
	return table.Document{
		Before: append(paragraphs(table.Bad, doubts), heading),
		Table: table.Of(header, c.Runs, func(s predict.Score) []table.Cell {
			row := []table.Cell{table.Text(s.Run)}
			for _, figure := range []float64{s.ELPDLoo, s.SE, s.ELPDDiff, s.SEDiff, s.PLoo, s.ELPDWAIC} {
				row = append(row, table.Fixed(figure, 1))
			}
			return append(row, table.Fixed(s.MaxParetoK, 2).MarkIf(s.HighParetoK > 0))
		}),
		After: slices.Concat([]table.Paragraph{comparisonVerdict(c.Runs)}, paragraphs(table.Caution, c.Warnings), paragraphs(table.Caution, c.Notes)),
	}
}

func comparisonVerdict(runs []predict.Score) table.Paragraph {
	if len(runs) == 1 {
		return table.Sayf("A higher elpd_loo is better, but it has meaning only beside that of another model for the same data.")
	}
	// Models that differ by less predict much alike, and the standard error of their difference is unreliable.
	const leastClearLead = 4
	var rivals, near []string
	for _, s := range runs[1:] {
		if -s.ELPDDiff < max(2*s.SEDiff, leastClearLead) {
			rivals = append(rivals, s.Run)
		}
		if -s.ELPDDiff < leastClearLead {
			near = append(near, s.Run)
		}
	}
	if rivals == nil {
		return table.Sayf("%s predicts best, by more than two standard errors.", runs[0].Run)
	}
	reason := "its lead is under two standard errors."
	if near != nil {
		reason = fmt.Sprintf("its lead in elpd_loo is under %d. Models so close predict much alike, whatever se_diff says.", leastClearLead)
	}
	if near != nil && len(near) < len(rivals) {
		reason = fmt.Sprintf("its lead is under two standard errors, or under %d in elpd_loo, where models predict much alike whatever se_diff says.", leastClearLead)
	}
	return table.Sayf("%s scores highest, but is not clearly better than %s: %s", runs[0].Run, wording.List(rivals), reason)
}
