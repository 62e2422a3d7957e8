package results

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/report"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/internal/version"
)

// PageFile is a flag that names a report's page.
type PageFile string

// String implements pflag.Value.
func (p PageFile) String() string { return string(p) }

// Type implements pflag.Value.
func (PageFile) Type() string { return "FILE" }

// Set implements pflag.Value.
func (p *PageFile) Set(path string) error {
	exists, err := cli.CheckDestination(path)
	if exists && !strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".htm") {
		return errors.New("that would overwrite a file that is not a page; choose a name that ends in .html")
	}
	*p = PageFile(path)
	return err
}

// Write does nothing unless the flag was given.
func (p PageFile) Write(cmd *cobra.Command, r *report.Report) error {
	if p == "" {
		return nil
	}
	page, err := r.Page(cmd.Context())
	if err != nil {
		return err
	}
	return cli.WritePicture(cmd, string(p), page)
}

// ReportInput describes the source, which was read from the paths unless it is a job's.
func (s Source) ReportInput(paths []string, summary *diag.Summary, workers int) report.Input {
	input := report.Input{Draws: s.Draws, Summary: summary, Workers: workers}
	add := func(name, value string) {
		if value != "" {
			input.Provenance = append(input.Provenance, report.Entry{Name: name, Value: value})
		}
	}
	if s.Job != nil {
		input.Title = s.Job.String()
		if series := s.Job.Series(); series != nil {
			input.Fit = &report.Fit{Fit: s.PredictFit(input.Title), Column: series.Data.Name,
				Unordered: series.Kind.Series.Unordered, Autoregression: s.Job.Autoregression()}
		}
		add("The run", s.Job.Command)
	} else {
		names := make([]string, len(paths))
		for i, path := range paths {
			names[i] = filepath.Base(path)
		}
		input.Title = wording.List(names)
	}
	if s.Run != nil { // resume may have moved it since the run's own command
		if goal := s.Run.Checkpoint.Plan.Goal; goal.Draws > 0 {
			add("Stopping rule", fmt.Sprint("--draws ", goal.Draws))
		} else {
			add("Stopping rule", fmt.Sprintf("--until-ess %g --max-draws %d", goal.UntilESS, goal.MaxDraws))
		}
	}
	if summary.Seed != nil {
		add("Seed", fmt.Sprint(*summary.Seed))
	}
	if s.Run != nil && s.Run.Manifest.Settings.Release != version.Number {
		add("Drawn by", "manychain "+s.Run.Manifest.Settings.Release)
	}
	add("This page", shell.Join(append([]string{"manychain"}, os.Args[1:]...)...))
	add("Version", fmt.Sprintf("manychain %s (%s, %s/%s)", version.Number, runtime.Version(), runtime.GOOS, runtime.GOARCH))
	return input
}
