package seriescmd

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
)

// Compare returns the command "manychain compare".
func Compare() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare RUN RUN...",
		Short: "Rank stored runs by leave-one-out prediction",
		Long: `Rank stored runs by how well they predict an observation that was left out (PSIS-LOO), with WAIC
as a cross-check. The runs may differ in model, order, components and prior, but must be of the same
data, prepared in the same way. They are scored on the observations that all of them predict.`,
		Example: `  manychain run ar lynx.csv --log --order 2 --out order-2
  manychain run ar lynx.csv --log --order 4 --out order-4
  manychain compare order-2 order-4`,
		Args: cli.Takes("RUN", "a second RUN..."),
	}
	reading, format := cli.AddReadingFlags(cmd), cli.AddFormatFlag(cmd)
	acceptSeed(cmd)
	cmd.RunE = func(cmd *cobra.Command, dirs []string) error {
		var fits []predict.Fit
		var unconverged []string
		for _, dir := range dirs {
			run, err := readFit(cmd, dir, *reading)
			if err != nil {
				return err
			}
			fits, unconverged = append(fits, run.fit), append(unconverged, run.warnings...)
		}
		comparison, err := predict.Compare(cmd.Context(), fits, predict.CompareOptions{Workers: reading.Workers})
		if err != nil {
			return err
		}
		document := comparisonDocument(comparison, unconverged)
		comparison.Warnings = append(unconverged, comparison.Warnings...)
		return cli.Show(cmd, format, comparison, document)
	}
	return cmd
}

func comparisonDocument(c *predict.Comparison, unconverged []string) table.Document {
	header := []string{"run", "elpd_loo", "se", "elpd_diff", "se_diff", "p_loo", "elpd_waic", "max_pareto_k"}
	return table.Document{
		Before: append(paragraphs(table.Bad, unconverged), table.Sayf("Best first, on the %d observations that all the runs predict.", c.N)),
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
	// Under a difference of 4 the standard error is itself unreliable.
	const leastClearLead = 4
	var rivals []string
	for _, s := range runs[1:] {
		if -s.ELPDDiff < max(2*s.SEDiff, leastClearLead) {
			rivals = append(rivals, s.Run)
		}
	}
	if len(rivals) == 0 {
		return table.Sayf("%s predicts best, by more than two standard errors.", runs[0].Run)
	}
	return table.Sayf("%s scores highest, but is not clearly better than %s: its lead is under two standard errors, or under %d.",
		runs[0].Run, wording.List(rivals), leastClearLead)
}
