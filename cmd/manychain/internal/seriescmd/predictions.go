package seriescmd

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
)

// judgedFit is a stored run to predict from.
type judgedFit struct {
	results.Source
	fit predict.Fit
	// warnings is empty if the run's verdict passes.
	warnings []string
}

func readFit(cmd *cobra.Command, dir string, reading chains.ReadOptions) (judgedFit, error) {
	s, err := results.ReadSeries(cmd, dir, reading)
	if err != nil {
		return judgedFit{}, err
	}
	return judge(cmd, dir, s, reading.Workers)
}

// judge takes a run of a built-in model, or any other draws.
func judge(cmd *cobra.Command, name string, s results.Source, workers int) (judgedFit, error) {
	summary, err := s.Summarize(cmd, diag.Options{Workers: workers})
	if err != nil {
		return judgedFit{}, err
	}
	f := judgedFit{Source: s, fit: predict.Fit{Name: name, Draws: s.Draws}}
	if s.Job != nil && s.Job.Series() != nil {
		f.fit = s.PredictFit(name)
	}
	if !summary.Verdict.Passes() {
		f.warnings = []string{fmt.Sprintf("The run %s has not been shown to converge (its verdict is %s), so do not rely on these results; "+
			"'manychain diagnose' says why.", name, summary.Verdict)}
	}
	return f, nil
}

// series is the run's data, as --plot draws it.
func (f judgedFit) series(scale *cli.Choice) report.Series {
	return report.Series{Prepared: f.fit.Series, Name: f.Job.Series().Data.Name, Times: f.fit.Times, ModelScale: scale.Value == modelScale}
}

// withWarning puts a warning in the title of the figure of a run that did not converge, since the figure may
// be shown without the table.
func (f judgedFit) withWarning(picture figure.Figure) figure.Figure {
	if len(f.warnings) > 0 {
		picture.Panels[0].Title = "Do not rely on this: the run has not been shown to converge"
	}
	return picture
}

const dataScale, modelScale = "data", "model"

func addScaleFlag(cmd *cobra.Command) *cli.Choice {
	return cli.AddChoiceFlag(cmd, "scale", dataScale, []string{dataScale, modelScale}, "answer in the units of the data, or in those of the prepared series")
}

// heading puts the warnings first, and then says what the table holds.
func (f judgedFit) heading(what string, scale *cli.Choice) []table.Paragraph {
	units := "in the data's own units"
	if scale.Value == modelScale {
		units = "as modelled"
	} else if f.fit.Series.Preparation.Smooth > 1 {
		units += ", smoothed"
	}
	return append(paragraphs(table.Bad, f.warnings), table.Sayf("%s from %s; %s.", what, f.Job, units))
}

func paragraphs(tone table.Tone, texts []string) []table.Paragraph {
	var all []table.Paragraph
	for _, text := range texts {
		all = append(all, table.Paragraph{Text: text, Tone: tone})
	}
	return all
}

// rounded gives the values the decimals that a band's width calls for.
func rounded(band predict.Band, values ...float64) []table.Cell {
	cells := make([]table.Cell, len(values))
	for i, value := range values {
		cells[i] = table.Within(value, min(band.Q975-band.Median, band.Median-band.Q025)/30)
	}
	return cells
}

// observedCell is marked if the value lies outside the band.
func observedCell(band predict.Band, value float64) table.Cell {
	return rounded(band, value)[0].MarkIf(value < band.Q025 || value > band.Q975)
}

// usualLevel is the probability within a band unless --interval gives another.
const usualLevel = 0.95

// intervalNames heads the columns of an interval's ends. A level of 0 stands for the usual one.
func intervalNames(level float64) [2]string { return wording.IntervalEnds(cmp.Or(level, usualLevel)) }

// bandWith returns the band with the interval for its ends, if there is one.
func bandWith(band predict.Band, interval *[2]float64) predict.Band {
	if interval != nil {
		band.Q025, band.Q975 = interval[0], interval[1]
	}
	return band
}

// shareWithin returns the share of the observed values that lie within their bands.
func shareWithin[T any](points []T, shown func(T) (band predict.Band, observed float64)) float64 {
	var within, judged float64
	for _, point := range points {
		band, observed := shown(point)
		if !math.IsNaN(observed + band.Median) {
			judged++
		}
		if band.Q025 <= observed && observed <= band.Q975 {
			within++
		}
	}
	return within / judged
}
