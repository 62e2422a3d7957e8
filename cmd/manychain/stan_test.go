package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
)

var (
	inputs = mustAbs("testdata/inputs")
	line   = []string{"line.stan", "line.csv", "--data", "noise=0.5"}
	quick  = []string{"--chains", "2", "--warmup", "100", "--seed", "1"}
)

// amongInputs moves the test into a copy of testdata/inputs, and returns that folder.
func amongInputs(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(inputs)))
	t.Chdir(dir)
	return dir
}

func namesOf(summary diag.Summary) (names []string) {
	for _, variable := range summary.Variables {
		names = append(names, variable.Name)
	}
	return names
}

// Under flat priors and a known noise, the posterior is normal about the least-squares line.
func TestProgramOnATableMatchesLeastSquares(t *testing.T) {
	amongInputs(t)
	summary := ask[diag.Summary](t, with([]string{"run", "--seed", "1", "--check"}, line...)...)
	for name, want := range map[string][2]float64{"level[1]": {1.5, 0.5 / math.Sqrt(3)}, "level[2]": {4, 0.5 / math.Sqrt(3)}, "slope": {1.25, 0.25}} {
		if v := summary.Variable(name); math.Abs(v.Mean-want[0]) > 4.5*v.MCSEMean || math.Abs(v.SD-want[1]) > 4.5*v.MCSESD {
			t.Errorf("%s is %g ± %g, want %v", name, v.Mean, v.SD, want)
		}
	}
	if got := call(t, with([]string{"check"}, line...)...); !strings.Contains(got.stderr, "1 = b, 2 = a") || !strings.Contains(got.stdout, "data fit") {
		t.Errorf("check gave %+v", got)
	}
}

func TestDataInAnyFormGivesTheSameDraws(t *testing.T) {
	amongInputs(t)
	variables := func(data string) []diag.Variable {
		return ask[diag.Summary](t, with([]string{"run", "line.stan", data, "--data", "noise=0.5", "--draws", "5"}, quick...)...).Variables
	}
	const (
		json = `{"N": 6, "J": 2, "group": [1,2,1,2,1,2], "x": [-1,-1,1,1,0,0], "y": [0.5,2.5,2.5,5.5,1.5,4], "noise": 9}`
		dump = "# made by R\nN <-\n6L\nJ <- 2\ngroup <- c(1,2,1,2,1,2)\nx <- c(-1,-1,1,1,0,0)\ny <- c(0.5,2.5,2.5,5.5,1.5,4)\n"
	)
	want := variables("line.csv")
	for name, content := range map[string]string{
		"d.json": json, "json.txt": json, "d.data.R": dump, "dump": dump,
		"d.txt": "Trial = 3\n\nY;remark;Group;X\n0,5;;b;-1\n2,5;?;a;-1\n2,5;;b;1\n5,5;;a;1\n1,5;;b;0\n4;;a;0\n16,5;;Total;0\n",
	} {
		if !reflect.DeepEqual(variables(writeFile(t, name, content)), want) {
			t.Errorf("%s gives other draws", name)
		}
	}
}

func TestStoredProgramStandsAlone(t *testing.T) {
	home := amongInputs(t)
	args := slices.Concat(line, quick, []string{"--init", "line-init.json", "--metric", "dense", "--labels", "level"})
	whole, ran := storeRun(t, with(args, "--draws", "40")...)
	if again := ask[diag.Summary](t, strings.Fields(openRun(t, whole).Manifest.Command)[1:]...); !reflect.DeepEqual(again.Variables, ran.Variables) {
		t.Errorf("the stored command %s gives other draws", openRun(t, whole).Manifest.Command)
	}
	first, _ := storeRun(t, with(args, "--draws", "15", "--shard", "1/2")...)
	args[0] = filepath.Join(home, "line.stan") // another task may spell the path otherwise
	second, _ := storeRun(t, with(args, "--draws", "15", "--shard", "2/2")...)
	t.Chdir(t.TempDir())
	must(t, os.RemoveAll(home))

	succeed(t, "merge", first, second, "--out", "merged")
	succeed(t, "resume", "merged", "--draws", "40")
	requireSameDraws(t, "merged", whole)
	succeed(t, "report", "merged")
	requireFileHolds(t, "report.html", "line.stan, on line.csv")
	succeed(t, "export", "merged", "--format", "stan", "--out", "csv")
	requireFileHolds(t, "csv/chain-1.csv", "\nlp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,level.1,")
	refuse(t, cli.ExitError, "generated quantities", "forecast", "merged")
}

func TestAProgramResumesOnlyUnchanged(t *testing.T) {
	amongInputs(t)
	again := slices.Concat([]string{"run", "--out", "run", "--resume", "--draws", "5"}, line, quick)
	succeed(t, again...)
	succeed(t, again...)
	refuse(t, cli.ExitError, "its data differ", with(again, "--data", "noise=1")...)
	must(t, os.WriteFile("lines.stanfunctions", []byte("vector line(vector a, real b, vector x) { return a - b * x; }"), 0o666))
	refuse(t, cli.ExitError, "its model", again...)

	must(t, os.WriteFile("run/model.stan", []byte("parameters { real x; } model { x ~ std_normal(); }"), 0o666))
	succeed(t, with([]string{"run", "run/model.stan", "--out", "run", "--force", "--draws", "5"}, quick...)...)
	requireFileHolds(t, "run/model.stan", "std_normal")
}

func TestVariablesLimitWhatIsShownAndStored(t *testing.T) {
	amongInputs(t)
	dir, summary := storeRun(t, slices.Concat(line, quick, []string{"--draws", "5", "--variables", "sl*,fit[2]"})...)
	for _, names := range [][]string{namesOf(summary), namesOf(ask[diag.Summary](t, "diagnose", dir))} {
		if !slices.Equal(names, []string{"slope", "fit[2]"}) {
			t.Errorf("the summary has %v", names)
		}
	}
	if header, _, _ := strings.Cut(succeed(t, "export", dir), "\n"); !strings.Contains(header, "level[2],slope,fit[2],lp__") {
		t.Errorf("the stored columns are %s", header)
	}
	refuse(t, cli.ExitError, "no variable matches", with([]string{"run", "--variables", "slop"}, line...)...)
}

func TestProgramsInAPlan(t *testing.T) {
	home := amongInputs(t)
	want := ask[diag.Summary](t, with([]string{"run", "line.stan", "line.csv", "--data", "noise=2", "--init", "line-init.json", "--draws", "5"}, quick...)...)
	must(t, os.WriteFile("prior.stan", []byte("data { vector[2] m; } generated quantities { real second = m[2]; }"), 0o666))
	must(t, os.WriteFile("plan.toml", []byte(`seed = 1
chains = 2
warmup = 100
draws = 5
order = 3
[[job]]
model = "line.stan"
data = "line.csv"
init = "line-init.json"
values = { noise = [0.5, 2] }
[[job]]
model = "prior.stan"
values = { m = [[3, 4.5]] }
`), 0o666))
	t.Chdir(t.TempDir())
	got := ask[batchOutput](t, "batch", filepath.Join(home, "plan.toml")).Jobs
	if len(got) != 3 || got[1].Name != "line_noise=2" || !reflect.DeepEqual(got[1].Variables, want.Variables) || got[2].Name != "prior" || got[2].Variables[0].Mean != 4.5 {
		t.Errorf("the jobs gave %+v", got)
	}
}

func TestSlurmTasksGetAProgramsFlags(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	amongInputs(t)
	t.Setenv(asCommand, "1")
	args := slices.Concat(line, quick, []string{"--draws", "5", "--data", "x=[1, 2, 3, 4, 5, 7]", "--variables", "fit[1],level", "--target-acceptance", "0.95"})
	onCluster := with([]string{"run", "--slurm", "2", "--out", "run"}, args...)
	script := succeed(t, with(onCluster, "--dry-run")...)
	for task := 1; task <= 2; task++ {
		t.Setenv("SLURM_ARRAY_TASK_ID", fmt.Sprint(task))
		must(t, exec.Command("sh", "-c", script).Run())
	}
	succeed(t, onCluster...)
	local, _ := storeRun(t, args...)
	requireSameDraws(t, "run", local)
}

type densityOutput struct {
	Points []struct {
		LP       *float64
		Gradient []float64
		Values   map[string]*float64
		Rejected string
	}
}

func TestDensity(t *testing.T) {
	program := writeFile(t, "m.stan", `data { real rate; } parameters { real<lower=0> s; }
		model { if (s > 100) reject("too large"); target += -rate * s; } generated quantities { real root = sqrt(-s); }`)
	at := func(points string, flags ...string) []string {
		return with([]string{"density", program, "--data", "rate=3", "--at", writeFile(t, "at.json", points)}, flags...)
	}
	got := ask[densityOutput](t, at(`[[0], {"s": 2}, [5]]`)...).Points
	near := func(got, want float64) bool { return math.Abs(got-want) < 1e-12 }
	if !near(*got[0].LP, -3) || !near(*got[1].LP, math.Log(2)-6) || !near(got[1].Gradient[0], -5) || !near(*got[1].Values["s"], 2) || got[1].Values["root"] != nil {
		t.Errorf("got %+v", got)
	}
	if got[2].LP != nil || !strings.Contains(got[2].Rejected, "too large") {
		t.Errorf("a rejected point gives %+v", got[2])
	}
	if got := ask[densityOutput](t, at(`[{"s": 2}]`, "--jacobian=false")...).Points; !near(*got[0].LP, -6) || !near(got[0].Gradient[0], -6) {
		t.Errorf("without the Jacobian, got %+v", got)
	}
	if text := succeed(t, at(`[[0], [5]]`)...); !strings.Contains(text, "gradient__[1]") || !strings.Contains(text, "Point 2 is rejected") {
		t.Errorf("the table is:\n%s", text)
	}
	for points, words := range map[string]string{"[0]": "list of points", `{"s": 1}`: "list of points", "[[null]]": "finite numbers", "[[0], [1, 2]]": "point 2", "[\n[1,]]": "line 2"} {
		refuse(t, cli.ExitError, words, at(points)...)
	}
}

func TestBenchStan(t *testing.T) {
	amongInputs(t)
	got := ask[map[string]json.RawMessage](t, with([]string{"bench", "stan", "--repeats", "1"}, line...)...)
	for _, field := range []string{"prepare_seconds", "ns_per_gradient", "dimension"} {
		if value, err := strconv.ParseFloat(string(got[field]), 64); err != nil || value <= 0 {
			t.Errorf("%s is %s", field, got[field])
		}
	}
	refuse(t, cli.ExitError, "never", "bench", "stan", writeFile(t, "m.stan", `parameters { real x; } model { reject("never"); }`))
}

func TestProgramMistakes(t *testing.T) {
	amongInputs(t)
	run := with([]string{"run"}, line...)
	refuse(t, cli.ExitUsage, "does not apply", with(run, "--order", "2")...)
	refuse(t, cli.ExitUsage, "does not apply", "run", "ar", lynxFile, "--metric", "dense")
	refuse(t, cli.ExitUsage, "between 0 and 1", with(run, "--target-acceptance", "1")...)
	refuse(t, cli.ExitUsage, "needs --labels", with(run, "--weight", "slope")...)
	refuse(t, cli.ExitUsage, "without --data", "run", "line.stan", "--data", "line.csv")
	refuse(t, cli.ExitUsage, "MODEL is missing", "run", "line.csv")
	refuse(t, cli.ExitUsage, "run line.stan line.csv", "run", "line.csv", "line.stan")
	refuse(t, cli.ExitError, "nowhere.stan", "check", "nowhere.stan")
	refuse(t, cli.ExitError, "nowhere.json", with(run, "--init", "nowhere.json")...)
	refuse(t, cli.ExitError, "noise", "check", "line.stan", "line.csv")
	refuse(t, cli.ExitError, `line 3, column "y"`, "check", "line.stan", writeFile(t, "d.csv", "group,x,y\na,1,2\na,2,NA\n"))
	if got := call(t, "check", writeFile(t, "m.stan", "data {\n real y[2]; }")); got.status != 0 || !strings.Contains(got.stderr, "line 2") {
		t.Errorf("older syntax gives %+v", got)
	}
}

func TestPrintGoesToStandardErrorWithinLimits(t *testing.T) {
	program := writeFile(t, "m.stan", `parameters { real x; } model { print("at ", x); x ~ std_normal(); }`)
	got := call(t, with([]string{"run", program, "--draws", "200", "--workers", "1"}, quick...)...)
	if lines := strings.Count(got.stderr, "at "); got.status != 0 || lines < 100 || lines > 200 || strings.Contains(got.stdout, "\nat ") {
		t.Errorf("%d lines were printed, with the status %d", lines, got.status)
	}
}

func TestAnEndlessLoopCanBeStopped(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs POSIX signals")
	}
	const loop = `print("looping"); real y = 0; while (1) y += 1;`
	for _, text := range []string{
		"transformed data { " + loop + " }",
		`transformed data { print("looping"); } parameters { real x; } model { real y = 0; while (x < 100) y += x; }`,
		`transformed data { print("looping"); } parameters { real x; } model { x ~ std_normal(); } generated quantities { real y = 0; while (x < 100) y += x; }`,
	} {
		program := writeFile(t, "m.stan", text)
		cmd := process(t, "run", program, "--seed", "1")
		stderr, err := cmd.StderrPipe()
		must(t, errors.Join(err, cmd.Start()))
		_, err = bufio.NewReader(stderr).ReadString('\n')
		time.Sleep(100 * time.Millisecond) // not needed to pass; it lets the loop begin
		must(t, errors.Join(err, cmd.Process.Signal(os.Interrupt)))
		_ = cmd.Wait() // the status is looked at
		if status := cmd.ProcessState.ExitCode(); status != cli.ExitInterrupted {
			t.Errorf("%s ended with the status %d", text, status)
		}
		got := call(t, "run", program, "--max-time", "0.1", "--workers", "1")
		if !strings.Contains(got.stderr, "--max-time") {
			t.Errorf("%s gives %+v", text, got)
		}
	}
	program := writeFile(t, "m.stan", "parameters { real x; } model { real y = 0; while (x < 100) y += x; }")
	refuse(t, cli.ExitError, "ran out", "run", program, "--max-time", "0.2", "--out", filepath.Join(t.TempDir(), "run"))
}
