package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/internal/version"
)

func requireFileHolds(t *testing.T, path string, parts ...string) {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	for _, part := range parts {
		if !strings.Contains(string(content), part) {
			t.Errorf("%s lacks %q", filepath.Base(path), part)
		}
	}
}

func TestReportOfARun(t *testing.T) {
	folder := t.TempDir()
	direct, later := filepath.Join(folder, "new", "direct.html"), filepath.Join(folder, "later.html")
	dir, _ := storeRun(t, with(jobs["ar"], "--seed", "41", "--chains", "4", "--report", direct)...)
	succeed(t, "report", dir, "--out", later, "--figures", folder, "--variables", "phi", "--classic", "--check")
	for _, page := range []string{direct, later} {
		requireFileHolds(t, page, "<h1>Converged", "manychain run ar ", "--seed 41", version.Number, "exact posterior", `id="forecast"`)
	}
	requireFileHolds(t, later, "psrf_upper", "--until-ess 1000", ", 2 variables")
	requireFileHolds(t, filepath.Join(folder, "03-growth.svg"), "Bulk ESS")
}

func TestReportOfOtherDraws(t *testing.T) {
	dir, _ := storeRun(t, with(jobs["mixture"], "--seed", "1", "--draws", "40")...)
	draws := writeFile(t, "draws.csv", succeed(t, "export", dir))
	page := filepath.Join(t.TempDir(), "page.html")
	refuse(t, cli.ExitNotPassed, "not-converged", "report", draws, "--labels", "mu,w", "--warmup", "10", "--out", page, "--check")
	requireFileHolds(t, page, "draws.csv", "8 chains of 30 draws", `id="label-order"`)

	refuse(t, cli.ExitUsage, "would overwrite", "report", draws, "--out", draws)
	refuse(t, cli.ExitUsage, "not a folder", "report", draws, "--out", dir)
	refuse(t, cli.ExitUsage, "needs --figures", "report", draws, "--figure-format", "png")
}

func TestPlots(t *testing.T) {
	series, _ := storeRun(t, with(jobs["ar"], "--seed", "1", "--draws", "20", "--holdout", "5")...)
	mixture, _ := storeRun(t, with(jobs["mixture"], "--seed", "1", "--draws", "20")...)
	for want, args := range map[string][]string{
		"(PACF)":          {"acf", lynxFile},
		"BIC":             {"ar", "order", lynxFile},
		"Roots 1 and 2":   {"ar", "roots", lynxFile, "--order", "2"},
		"Unit circle":     {"ar", "roots", lynxFile, "--order", "1"},
		"coef.var=1<":     {"ar", "sensitivity", lynxFile, "--order", "2", "--vary", "coef.var=1"},
		">intercept":      {"ar", "sensitivity", lynxFile, "--order", "0"},
		">sigma2":         {"ar", "sensitivity", lynxFile, "--order", "0", "--intercept=false"},
		"held out":        {"forecast", series},
		"Do not rely":     {"forecast", series, "--horizon", "1"},
		"as modelled":     {"fitted", series, "--scale", "model"},
		"gave each value": {"fitted", mixture},
	} {
		path := filepath.Join(t.TempDir(), "plot.svg")
		if succeed(t, with(args, "--plot", path)...) == "" {
			t.Errorf("%q printed no table", args)
		}
		requireFileHolds(t, path, want)
	}
	refuse(t, cli.ExitUsage, ".svg, .png or .pdf", "acf", lynxFile, "--plot", "plot.jpg")
}

func TestTraceKeepsOutOfOtherFormats(t *testing.T) {
	table := succeed(t, "demo", "--trace")
	if !strings.Contains(table, "chain 8") {
		t.Errorf("no traces under the table:\n%s", table)
	}
	requireFits(t, table)
	if got := call(t, "demo", "--trace", "--format", "csv"); strings.Contains(got.stdout, "chain 8") || !strings.Contains(got.stderr, "chain 8") {
		t.Errorf("with CSV, standard output has\n%s\nand standard error\n%s", got.stdout, got.stderr)
	}
}
