package seriescmd

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
)

const defaultHorizon = 10

// Forecast returns the command "manychain forecast".
func Forecast() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "forecast RUN",
		Short: "Forecast from a stored run of ar, mixar or ar1noise",
		Long: `Forecast from a stored run of ar, mixar or ar1noise, with the parameters' uncertainty carried into
the intervals. If the run was made with --holdout, the forecast is compared with the values that were left out.`,
		Example: `  manychain run ar lynx.csv --log --order 2 --holdout 10 --out lynx-run
  manychain forecast lynx-run
  manychain forecast lynx-run --horizon 25 --scale model --format csv`,
		Args: cli.Takes("RUN"),
	}
	var horizon int
	cli.AddCountFlag(cmd, &horizon, "horizon", 0, 1, "the number of steps to forecast (default: the run's holdout, or else 10)")
	scale, seed := addScaleFlag(cmd), new(cli.Seed)
	cmd.Flags().Var(seed, "seed", "the seed of the simulated futures (default: the run's)")
	reading, format := cli.AddReadingFlags(cmd), cli.AddFormatFlag(cmd)
	interval := cli.AddIntervalFlag(cmd)
	plot := cli.AddPlotFlag(cmd, "the forecast")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		run, err := readFit(cmd, args[0], *reading)
		if err != nil {
			return err
		}
		if !seed.Given {
			seed.Value = run.Run.Manifest.Settings.Seed
		}
		outlook, err := predict.Forecast(cmd.Context(), run.fit, predict.ForecastOptions{
			Horizon:    cmp.Or(horizon, min(len(run.fit.Series.Holdout), predict.MaxHorizon), defaultHorizon),
			ModelScale: scale.Value == modelScale, Interval: float64(*interval), Seed: seed.Value, Workers: reading.Workers,
		})
		if err != nil {
			return err
		}
		result := forecastResult{Warnings: run.warnings, Scale: scale.Value, Seed: seed.Value, Level: float64(*interval), Outlook: outlook}
		return cmp.Or(cli.Show(cmd, format, result, result.document(run.heading("Forecast", scale), format.Value)),
			plot.Write(cmd, func() figure.Figure { return run.withWarning(run.series(scale).Forecast(outlook)) }))
	}
	return cmd
}

type forecastResult struct {
	Warnings []string `json:"warnings"`
	Scale    string   `json:"scale"`
	Seed     uint64   `json:"seed"`
	Level    float64  `json:"interval_level,omitempty"`
	*predict.Outlook
}

func (r forecastResult) document(heading []table.Paragraph, format string) table.Document {
	withMean, withHoldout := !r.MeanMayNotExist || format == table.CSV, r.Holdout != nil
	level := cmp.Or(r.Level, usualLevel)
	ends := wording.IntervalEnds(level)
	header := []string{"step", "time", "median", ends[0], ends[1]}
	// The quartiles are shown only where they lie inside the interval.
	withQuartiles := level > 0.5
	if withQuartiles {
		header = slices.Insert(header, 4, "q25", "q75")
	}
	if withMean {
		header = append(header, "mean")
	}
	var after []table.Paragraph
	if withHoldout {
		a := r.Holdout
		header = append(header, "observed", "error")
		after = append(after, table.Sayf("Against %s: mean absolute error %s, root mean square error %s; %.0f%% within the 50%% interval, "+
			"and %.0f%% within the %s%% interval (any outside it is marked).",
			wording.Count(a.N, "held-out value"), table.Digits(a.MAE, 3), table.Digits(a.RMSE, 3), 100*a.Coverage50, 100*shareWithin(r.Steps, shownStep), wording.InHundredths(level)))
	}
	rows := table.Of(header, r.Steps, func(s predict.Step) []table.Cell {
		band := bandWith(s.Band, s.Interval)
		row := slices.Concat([]table.Cell{table.Int(s.Step), table.Text(string(s.Time))}, rounded(s.Band, s.Median, band.Q025, band.Q975))
		if withQuartiles {
			row = slices.Insert(row, 4, rounded(s.Band, s.Q25, s.Q75)...)
		}
		if withMean {
			row = append(row, rounded(s.Band, s.Mean)...)
		}
		if withHoldout {
			row = append(row, observedCell(band, s.Observed), rounded(s.Band, s.Error)[0])
		}
		return row
	})
	rows.Keys = 2
	return table.Document{Before: heading, Table: rows, After: append(after, paragraphs(table.Caution, r.Notes)...)}
}

func shownStep(s predict.Step) (predict.Band, float64) {
	return bandWith(s.Band, s.Interval), s.Observed
}
