package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/models/predict"
)

const checkedProgram = `data { matrix[2, 2] y; }
parameters { real mu; }
model { for (i in 1:2) y[i] ~ normal(mu, 1); }
generated quantities {
  matrix[2, 2] log_lik, y_rep, y_new;
  for (i in 1:2) for (j in 1:2) {
    log_lik[i, j] = normal_lpdf(y[i, j] | mu, 1);
    y_rep[i, j] = normal_rng(y[i, j], 0.01);
    y_new[i, j] = normal_rng(mu + 9, 1);
  }
}`

func storeChecked(t *testing.T, y string) (run, data string) {
	t.Helper()
	data = writeFile(t, "data.json", `{"y": `+y+`}`)
	run = filepath.Join(t.TempDir(), "run")
	succeed(t, "run", writeFile(t, "checked.stan", checkedProgram), data, "--chains", "2", "--draws", "1000", "--seed", "1", "--out", run)
	return run, data
}

func TestCompareTakesAnyDrawsWithLogLik(t *testing.T) {
	run, _ := storeChecked(t, "[[-0.5, 0.5], [0, 1]]")
	files := filepath.Join(t.TempDir(), "files")
	succeed(t, "export", run, "--format", "stan", "--out", files)
	// Under a flat prior, a value is predicted by a normal about the others' mean, with the variance 4/3.
	var exact float64
	for _, y := range []float64{-0.5, 0.5, 0, 1} {
		miss := y - (1-y)/3
		exact -= math.Log(2*math.Pi*4/3)/2 + miss*miss*3/8
	}
	const monteCarloError = 0.03
	for _, score := range ask[predict.Comparison](t, "compare", run, files, filepath.Join(files, "*.csv")).Runs {
		if math.Abs(score.ELPDLoo-exact) > 4*monteCarloError || score.SEDiff != 0 {
			t.Errorf("the score is %+v, want %g", score, exact)
		}
	}
	if got := ask[predict.Comparison](t, "compare", filepath.Join(files, "chain-1.csv"), filepath.Join(files, "chain-2.csv")); !strings.Contains(got.Warnings[0], "chains of one model") {
		t.Errorf("chains taken for models got the warnings %q", got.Warnings)
	}
	other, _ := storeChecked(t, "[[-0.5, 0.5], [0, 2]]")
	refuse(t, cli.ExitError, "different data", "compare", run, other)
	refuse(t, cli.ExitError, "have no ll[1]", "compare", run, "--log-lik", "ll")
}

func TestReportChecksReplicatesAgainstTheirData(t *testing.T) {
	run, data := storeChecked(t, "[[-0.5, 0.5], [0, 1]]")
	files, out := filepath.Join(t.TempDir(), "files"), filepath.Join(t.TempDir(), "page.html")
	succeed(t, "export", run, "--format", "stan", "--out", files)
	for words, args := range map[string][]string{
		"intervals: 0 of 4":        {run},
		"intervals: 4 of 4":        {run, "--predictive", "y=y_new"},
		"y against its replicates": {files, "--data", data},
		"intervals: 2 of 4":        {files, "--data", writeFile(t, "y.R", "N <- 4\ny <- c(-0.5, 0.5, 8, 7)\n")},
		"intervals: 1 of 3":        {files, "--data", writeFile(t, "marked.csv", "x,y\n1,-0.5\n2,0.5\n3,ND\n4,7\n"), "--missing", "ND"},
		"intervals: 1 of 4":        {files, "--data", writeFile(t, "y.csv", "x,y\n1,-0.5\n2,0.5\n3,0\n4,7\n")},
		"y_rep is not compared":    {files},
	} {
		succeed(t, with([]string{"report", "--out", out}, args...)...)
		page, err := os.ReadFile(out)
		must(t, err)
		if !strings.Contains(string(page), words) {
			t.Errorf("the report of %q lacks %q", args, words)
		}
	}
	refuse(t, cli.ExitError, "no vector or array named z", "report", run, "--out", out, "--predictive", "y=z")
	refuse(t, cli.ExitError, "y has 2 values and y_new has 4", "report", files, "--out", out, "--predictive", "y=y_new", "--data", writeFile(t, "short.json", `{"y": [1, 2]}`))
	refuse(t, cli.ExitUsage, "as in y=y_new", "report", run, "--predictive", "y")
}
