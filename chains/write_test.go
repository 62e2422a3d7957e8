package chains

import (
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// writers each write into a new folder.
var writers = map[string]func(dir string, d *Draws) error{
	"stan": WriteStan,
	"coda": WriteCODA,
	"csv": func(dir string, d *Draws) error {
		var text strings.Builder
		if err := WriteCSV(&text, d); err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, "draws.csv"), []byte(text.String()), 0o600)
	},
}

func filledDraws(t *testing.T, names []string, chains, length int, value func(column, chain, draw int) float64) *Draws {
	t.Helper()
	d, err := New(Schema{Names: names}, chains, length)
	if err != nil {
		t.Fatal(err)
	}
	for column := range names {
		for chain := range chains {
			for draw := range length {
				d.Chain(column, chain)[draw] = value(column, chain, draw)
			}
		}
	}
	return d
}

func TestWrittenDrawsReadBackExactly(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	odd := []float64{math.Inf(1), math.Inf(-1), math.NaN(), math.Copysign(0, -1), 5e-324, math.MaxFloat64}
	names := []string{"phi[1,1]", "phi[1,2]", "phi[2,1]", "phi[2,2]", `a "b", c`, "energy__", "lp__"}
	d := filledDraws(t, names, 11, 1000, func(_, _, draw int) float64 {
		if draw%100 == 50 {
			return odd[r.IntN(len(odd))]
		}
		return r.NormFloat64() * math.Pow10(r.IntN(40)-20)
	}).Window(5, 995)
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for format, write := range writers {
		dir := t.TempDir()
		if err := write(dir, d); err != nil {
			t.Fatal(err)
		}
		got := mustRead(t, ReadOptions{}, dir)
		if len(got.Names) != len(names) || got.Chains() != d.Chains() {
			t.Fatalf("%s: got %q in %d chains", format, got.Names, got.Chains())
		}
		for column, name := range names {
			for chain := range d.Chains() {
				if got.Index(name) < 0 || !slices.EqualFunc(got.Chain(got.Index(name), chain), d.Chain(column, chain), same) {
					t.Fatalf("%s: %s differs in chain %d", format, name, chain+1)
				}
			}
		}
	}
}

func TestWritersLeaveOtherFilesAlone(t *testing.T) {
	d := filledDraws(t, []string{"a"}, 1, 1, func(_, _, _ int) float64 { return 1 })
	mine := saved(t, "mine")[0]
	for _, write := range []func(string, *Draws) error{WriteStan, WriteCODA} {
		for _, path := range []string{mine, filepath.Dir(mine)} {
			if err := write(path, d); err == nil || !strings.Contains(err.Error(), "empty folder") {
				t.Errorf("writing to %s: %v", path, err)
			}
		}
	}
	if entries, _ := os.ReadDir(filepath.Dir(mine)); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestExportsLoadInR(t *testing.T) {
	if testing.Short() || exec.Command("Rscript", "-e", `stopifnot(nzchar(system.file(package = "rstan")), nzchar(system.file(package = "coda")))`).Run() != nil {
		t.Skip("needs R with rstan and coda")
	}
	d := filledDraws(t, []string{"phi[1,1]", "phi[1,2]", "phi[2,1]", "phi[2,2]", "sigma2"}, 2, 20, func(column, chain, draw int) float64 {
		return float64(1000*column+100*chain+draw) + 0.5
	})
	dir := t.TempDir()
	for _, format := range []string{"stan", "coda"} {
		if err := writers[format](filepath.Join(dir, format), d); err != nil {
			t.Fatal(err)
		}
	}
	script := exec.Command("Rscript", "-e", `options(warn = 2)
		fit <- rstan::read_stan_csv(Sys.glob("stan/*.csv"))
		stopifnot(as.array(fit)[, 2, "phi[1,2]"] == 1100.5 + 0:19, floor(rstan::extract(fit)$phi[, 1, 2] / 1000) == 1)
		chain <- coda::read.coda("coda/CODAchain2.txt", "coda/CODAindex.txt", quiet = TRUE)
		stopifnot(chain[, "phi[1,2]"] == 1100.5 + 0:19)`)
	script.Dir = dir
	if output, err := script.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
}

// CmdStanPy reads the metric's kind, wants a warm-up before any adaptation, and counts divergences and deep trees.
func TestStanExportHasWhatCmdStanPyReads(t *testing.T) {
	dir := t.TempDir()
	if err := WriteStan(dir, filledDraws(t, []string{"a", "divergent__"}, 1, 1, func(_, _, _ int) float64 { return 1 })); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(dir, "chain-1.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"num_samples = 1\n", "num_warmup = 1\n", "max_depth = 10\n", "metric = unit_e\n",
		"\nlp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,a\n# Adaptation terminated\n# Step size = 1\n", "\n0,0,0,0,0,1,0,1\n"} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
	if got := spelled(mustRead(t, ReadOptions{}, dir)); got != "divergent__[1] a[1]" {
		t.Errorf("it reads back as %s", got)
	}
}
