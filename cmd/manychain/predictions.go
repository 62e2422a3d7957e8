package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/predict"
)

// judgedFit is a stored run to predict from.
type judgedFit struct {
	source
	fit predict.Fit
	// warnings is empty if the run's verdict passes.
	warnings []string
}

func readFit(cmd *cobra.Command, dir string, reading chains.ReadOptions) (judgedFit, error) {
	s, err := readJob(cmd, dir, reading)
	if err != nil {
		return judgedFit{}, err
	}
	summary, err := s.summarize(cmd, diag.Options{Workers: reading.Workers})
	if err != nil {
		return judgedFit{}, err
	}
	f := judgedFit{source: s}
	f.fit = s.predictFit(dir)
	if !summary.Verdict.Passes() {
		f.warnings = []string{fmt.Sprintf("The run %s has not been shown to converge (its verdict is %s), so do not rely on these figures; "+
			"'manychain diagnose' says why.", dir, summary.Verdict)}
	}
	return f, nil
}

// predictFit needs a source with a job.
func (s source) predictFit(name string) predict.Fit {
	return predict.Fit{Name: name, Model: s.job.Spec.Kind, Draws: s.draws, Series: s.job.Data.Prepared, Times: s.job.Data.Times, Prior: s.job.Spec.Prior}
}

// series is the run's data, as --plot draws it.
func (f judgedFit) series(scale *choice) report.Series {
	return report.Series{Prepared: f.fit.Series, Name: f.job.Data.Name, Times: f.fit.Times, ModelScale: scale.value == modelScale}
}

// withWarning heads the figure of a run that did not converge, since it will travel without the table.
func (f judgedFit) withWarning(picture figure.Figure) figure.Figure {
	if len(f.warnings) > 0 {
		picture.Panels[0].Title = "Do not rely on this: the run has not been shown to converge"
	}
	return picture
}

func addReadingFlags(cmd *cobra.Command) *chains.ReadOptions {
	reading := new(chains.ReadOptions)
	addWorkersFlag(cmd, &reading.Workers)
	addMemoryFlag(cmd, &reading.MaxMemory)
	return reading
}

const dataScale, modelScale = "data", "model"

func addScaleFlag(cmd *cobra.Command) *choice {
	return addChoiceFlag(cmd, "scale", dataScale, []string{dataScale, modelScale}, "answer in the data's own units, or as modelled")
}

// heading puts the warnings first, and then says what the table holds.
func (f judgedFit) heading(what string, scale *choice) []table.Paragraph {
	units := "in the data's own units"
	if scale.value == modelScale {
		units = "as modelled"
	} else if f.fit.Series.Preparation.Smooth > 1 {
		units += ", smoothed"
	}
	return append(paragraphs(table.Bad, f.warnings), table.Sayf("%s from %s; %s.", what, f.job, units))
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
