package stan_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/stan"
)

const rates = `data { int N; vector<lower=0>[N] y; } parameters { real<lower=0> rate; } model { y ~ exponential(rate); }
	generated quantities { real next = exponential_rng(rate); }`

func bindRates(t *testing.T, data stan.Data, config stan.Config) (*stan.Model, error) {
	return must(stan.Compile("rates.stan", rates, nil)).Bind(t.Context(), data, config)
}

var threeWaits = stan.Data{Content: []byte(`{"N": 3, "y": [1, 2, 4]}`)}

func TestEverySourceOfDataGivesOneModel(t *testing.T) {
	file := filepath.Join(t.TempDir(), "waits.R")
	if err := os.WriteFile(file, []byte("N <- 3\ny <- c(1, 2, 4)\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, data := range []stan.Data{
		threeWaits, {File: file}, {Values: struct{ Y []int }{[]int{1, 2, 4}}}, {Table: []stan.Column{{Name: "Y", Numbers: []float64{1, 2, 4}}}},
		{Content: []byte(`{"N": 3, "y": [0]}`), Replace: map[string]json.RawMessage{"y": []byte("[1, 2, 4]")}},
	} {
		again := stan.Data{Content: must(bindRates(t, data, stan.Config{})).DataJSON()}
		density := must(must(bindRates(t, again, stan.Config{})).Density(t.Context(), true))
		gradient, point := []float64{0}, must(density.Point(stan.Data{Content: []byte(`{"rate": 2}`)}))
		if got := must(density.Gradient(gradient, point)); math.Abs(got-(4*math.Ln2-14)) > 1e-12 || math.Abs(gradient[0]+10) > 1e-12 {
			t.Errorf("%+v gives the log density %v and the gradient %v", data, got, gradient)
		}
	}
}

func TestMistakesAreRefused(t *testing.T) {
	for want, c := range map[string]struct {
		data   stan.Data
		config stan.Config
	}{
		"y[2] is -2":      {data: stan.Data{Content: []byte(`{"N": 2, "y": [1, -2]}`)}},
		"several sources": {data: stan.Data{File: "waits.json", Values: struct{ N int }{}}},
		"no metric":       {threeWaits, stan.Config{Metric: "round"}},
		"mean rate":       {threeWaits, stan.Config{Init: []byte(`{"rates": 1}`)}},
		"rate is -1":      {threeWaits, stan.Config{Init: []byte(`{"rate": -1}`)}},
		"on the edge":     {threeWaits, stan.Config{Init: []byte(`{"rate": 0}`)}},
		"only 2 chains":   {threeWaits, stan.Config{Init: []byte(`[{"rate": 1}, {"rate": 2}]`)}},
	} {
		model, err := bindRates(t, c.data, c.config)
		if err == nil {
			_, err = engine.Run(t.Context(), model, engine.Options{Draws: 10})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, and should have %q", err, want)
		}
	}
}

func TestSamplerSuitsTheEngine(t *testing.T) {
	model := must(bindRates(t, threeWaits, stan.Config{}))
	enginetest.CheckSampler(t, model)
}

func TestExampleProgramsBind(t *testing.T) {
	var table []stan.Column
	for _, name := range []string{"eruptions", "waiting", "station_east", "station_north", "km_away"} {
		table = append(table, stan.Column{Name: name, Numbers: []float64{79, 54}})
	}
	for _, path := range must(filepath.Glob("../../docs/stan/*.stan")) {
		program, data := must(stan.Load(path)), stan.Data{Table: table}
		if slices.Contains(program.DataNames(), "J") {
			data = stan.Data{File: "../../docs/stan/schools.json"}
		}
		model, err := program.Bind(t.Context(), data, stan.Config{})
		if err != nil || len(program.Notes()) > 0 || len(model.Notes()) > 0 {
			t.Errorf("%s has the error %v, or notes", path, err)
		}
	}
}
