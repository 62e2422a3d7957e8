package seriescmd

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/internal/text/wording"
)

// readRivals reads the models that are to be compared, one for each name.
func readRivals(cmd *cobra.Command, names []string, reading chains.ReadOptions) ([]judgedFit, error) {
	reading.LogLikelihood = true
	runs := make([]judgedFit, len(names))
	for i, name := range names {
		s, err := results.Read(cmd, filesOf(name), reading)
		if err != nil {
			return nil, err
		}
		results.NoteReading(cmd, s.Draws)
		runs[i], err = judge(cmd, name, s, reading.Workers)
		if err != nil {
			return nil, err
		}
	}
	return runs, nil
}

// filesOf expands a pattern that the shell left alone, unless a file has that very name.
func filesOf(name string) []string {
	_, err := os.Stat(name)
	matches, _ := filepath.Glob(name) // a malformed pattern is reported as a missing file
	if err == nil || len(matches) == 0 {
		return []string{name}
	}
	return matches
}

// chainsTakenForModels warns of single chains with the same variables, which an unquoted pattern gives.
func chainsTakenForModels(runs []judgedFit) []string {
	for i, first := range runs {
		var alike []string
		for _, run := range runs[i:] {
			if run.Run == nil && run.Draws.Chains() == 1 && slices.Equal(run.Draws.Names, first.Draws.Names) {
				alike = append(alike, run.fit.Name)
			}
		}
		if len(alike) > 1 {
			return []string{fmt.Sprintf("%s have one chain each and the same variables, but are scored as separate models. "+
				"If they are chains of one model, name their folder or a quoted pattern such as 'fit_*.csv'.", wording.List(alike))}
		}
	}
	return nil
}

// outcomes returns the data that the run is known to model; nil if that cannot be told.
func (f judgedFit) outcomes() [][]float64 {
	switch {
	case f.fit.Series != nil:
		return [][]float64{slices.DeleteFunc(slices.Clone(f.fit.Series.Values), math.IsNaN)}
	case f.Job != nil && f.Job.Program() != nil:
		return f.Job.Program().Outcomes()
	}
	return nil
}

// checkSameOutcome refuses a program's run that is known to model other data than another run, and
// returns a note if there is no knowing. Package predict checks built-in models against each other.
func checkSameOutcome(runs []judgedFit) (notes []string, err error) {
	outcomes := make([][][]float64, len(runs))
	for i, run := range runs {
		outcomes[i] = run.outcomes()
		for j, other := range runs[:i] {
			switch {
			case run.fit.Series != nil && other.fit.Series != nil:
			case outcomes[i] == nil || outcomes[j] == nil:
				notes = []string{"The draws do not show which data they were fitted to. The scores are comparable only if the observations are the same, in the same order and units."}
			case !haveOneInCommon(outcomes[i], outcomes[j]):
				return nil, fmt.Errorf("%s and %s were fitted to different data, so their scores cannot be compared; fit both to the same observations, in the same order and units",
					other.fit.Name, run.fit.Name)
			}
		}
	}
	return notes, nil
}

func haveOneInCommon(some, others [][]float64) bool {
	const digitsKept = 1e-6 // data that went through another file format may have been rounded
	return slices.ContainsFunc(some, func(one []float64) bool {
		return slices.ContainsFunc(others, func(other []float64) bool { return floats.EqualApprox(one, other, digitsKept) })
	})
}
