package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/internal/version"
	"github.com/manychain/manychain/models/ar"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report PATH...",
		Short: "Write a page of pictures that show why the verdict is what it is",
		Long: `Write one HTML page with the verdict, a sortable table, and plots of the chains. For a stored run
it adds the fit to the data. The page works offline, and is small enough to mail.

PATH is whatever diagnose takes: a stored run, Stan CSV files, CODA output, or plain CSV.`,
		Example: `  manychain report lynx-run --out lynx.html
  manychain report output_*.csv --labels mu,sigma --weight theta
  manychain report lynx-run --figures paper --figure-format pdf`,
		Args: takes("PATH..."),
	}
	var page pageFile
	var check bool
	cmd.Flags().Var(&page, "out", "the page to write (default: report.html, unless only --figures is given)")
	folder := cmd.Flags().String("figures", "", "write the page's figures as files in this `FOLDER`")
	format := addChoiceFlag(cmd, "figure-format", string(figure.SVG), []string{string(figure.SVG), string(figure.PNG), string(figure.PDF)}, "the format of those files")
	draws := addDrawFlags(cmd)
	addCheckFlag(cmd, &check)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if *folder == "" {
			if cmd.Flags().Changed("figure-format") {
				return usagef("--figure-format needs --figures, to name the folder")
			}
			page = cmp.Or(page, "report.html")
		}
		s, summary, err := draws.diagnose(cmd, paths)
		if err != nil {
			return err
		}
		r, err := report.New(cmd.Context(), s.reportInput(paths, summary, draws.reading.Workers))
		if err != nil {
			return err
		}
		if err := page.write(cmd, r); err != nil {
			return err
		}
		if *folder != "" {
			written, err := r.WriteFigures(cmd.Context(), *folder, figure.Format(format.value))
			if err != nil {
				return fmt.Errorf("cannot write the figures: %w", err)
			}
			note(cmd, fmt.Sprintf("wrote %s in %s", wording.Count(written, "figure"), *folder))
		}
		note(cmd, "the verdict is "+string(summary.Verdict))
		return checkVerdict(check, summary)
	}
	return cmd
}

// reportInput describes the source, which was read from the paths unless it is a job's.
func (s source) reportInput(paths []string, summary *diag.Summary, workers int) report.Input {
	input := report.Input{Draws: s.draws, Summary: summary, Workers: workers}
	add := func(name, value string) {
		if value != "" {
			input.Provenance = append(input.Provenance, report.Entry{Name: name, Value: value})
		}
	}
	if s.job != nil {
		input.Title = s.job.String()
		input.Fit = &report.Fit{Fit: s.predictFit(input.Title), Column: s.job.Data.Name}
		input.Fit.Autoregression, _ = s.job.Model.(*ar.Model)
		add("The run", s.job.Command)
	} else {
		names := make([]string, len(paths))
		for i, path := range paths {
			names[i] = filepath.Base(path)
		}
		input.Title = wording.List(names)
	}
	if s.run != nil { // resume may have moved it since the run's own command
		if goal := s.run.Checkpoint.Plan.Goal; goal.Draws > 0 {
			add("Its final goal", fmt.Sprint("--draws ", goal.Draws))
		} else {
			add("Its final goal", fmt.Sprintf("--until-ess %g --max-draws %d", goal.UntilESS, goal.MaxDraws))
		}
	}
	if summary.Seed != nil {
		add("Seed", fmt.Sprint(*summary.Seed))
	}
	if s.run != nil && s.run.Manifest.Settings.Release != version.Number {
		add("Drawn by", "manychain "+s.run.Manifest.Settings.Release)
	}
	add("This page", shell.Join(append([]string{"manychain"}, os.Args[1:]...)...))
	add("Version", fmt.Sprintf("manychain %s (%s, %s/%s)", version.Number, runtime.Version(), runtime.GOOS, runtime.GOARCH))
	return input
}
