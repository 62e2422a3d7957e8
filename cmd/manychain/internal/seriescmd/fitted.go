package seriescmd

import (
	"cmp"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
)

// Fitted returns the command "manychain fitted".
func Fitted() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fitted RUN",
		Short: "Show how a stored run fits each observation",
		Long: `Show each observation beside its 95% predictive interval, given the observations before it.

For ar1noise it adds the hidden state, given the whole series. For mixture and mixar it adds the
probability that each component produced the observation, with the labels aligned as in the run's summary.`,
		Example: `  manychain run ar1noise nile.csv --out nile-run
  manychain fitted nile-run
  manychain fitted nile-run --scale model --format csv > bands.csv`,
		Args: cli.Takes("RUN"),
	}
	scale, reading, format := addScaleFlag(cmd), cli.AddReadingFlags(cmd), cli.AddFormatFlag(cmd)
	acceptSeed(cmd)
	interval := cli.AddIntervalFlag(cmd)
	plot := cli.AddPlotFlag(cmd, "the fit")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		run, err := readFit(cmd, args[0], *reading)
		if err != nil {
			return err
		}
		inSample, err := predict.Fitted(cmd.Context(), run.fit, predict.FittedOptions{ModelScale: scale.Value == modelScale, Interval: float64(*interval), Workers: reading.Workers})
		if err != nil {
			return err
		}
		result := fittedResult{Warnings: run.warnings, Scale: scale.Value, Level: float64(*interval), InSample: inSample}
		return cmp.Or(cli.Show(cmd, format, result, result.document(run.heading("Fitted values", scale), run.Job.Series().Spec.Components)),
			plot.Write(cmd, func() figure.Figure { return run.withWarning(run.fittedFigure(inSample, scale)) }))
	}
	return cmd
}

func (f judgedFit) fittedFigure(inSample *predict.InSample, scale *cli.Choice) figure.Figure {
	shown := f.series(scale)
	// A mixture ignores the order of its data, so it is not plotted against time unless a difference has been
	// undone.
	if f.Job.Series().Kind.Series.Unordered && (shown.ModelScale || shown.Preparation.Difference+shown.Preparation.Season == 0) {
		return report.Memberships(inSample, shown.Name)
	}
	return shown.Fitted(inSample, nil)
}

type fittedResult struct {
	Warnings []string `json:"warnings"`
	Scale    string   `json:"scale"`
	Level    float64  `json:"interval_level,omitempty"`
	*predict.InSample
}

func (r fittedResult) document(heading []table.Paragraph, components int) table.Document {
	level := cmp.Or(r.Level, usualLevel)
	ends := wording.IntervalEnds(level)
	header := []string{"time", "observed", "median", ends[0], ends[1]}
	if r.Points[0].State != nil {
		header = append(header, "state", "state_"+ends[0], "state_"+ends[1])
	}
	header = append(header, wording.Elements("membership", components)...)
	unknown := slices.Repeat([]float64{math.NaN()}, components)
	rows := table.Of(header, r.Points, func(p predict.Point) []table.Cell {
		band := bandWith(p.Band, p.Interval)
		row := append(make([]table.Cell, 0, len(header)), table.Text(string(p.Time)), observedCell(band, p.Observed))
		row = append(row, rounded(band, band.Median, band.Q025, band.Q975)...)
		if p.State != nil {
			s := bandWith(*p.State, p.StateInterval)
			row = append(row, rounded(s, s.Median, s.Q025, s.Q975)...)
		}
		membership := p.Membership
		if membership == nil {
			membership = unknown
		}
		for _, probability := range membership {
			row = append(row, table.Fixed(probability, 3))
		}
		return row
	})
	coverage := table.Sayf("%.1f%% of the observed values lie within their %s%% bands; any other is marked.", 100*shareWithin(r.Points, shownPoint), wording.InHundredths(level))
	return table.Document{Before: heading, Table: rows, After: append([]table.Paragraph{coverage}, paragraphs(table.Caution, r.Notes)...)}
}

func shownPoint(p predict.Point) (predict.Band, float64) {
	return bandWith(p.Band, p.Interval), p.Observed
}
