// Posteriordb fits five models of https://github.com/stan-dev/posteriordb through manychain's public
// API alone, and prints the summary:
//
//	go run ./bench/posteriordb [flags] NAME DATA.json
//
// The script compare.R, beside it, sets their speed against Stan's.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/manychain/manychain/diag/tables"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/density"
)

type settings struct {
	run        engine.Options
	acceptance float64
	format     string
}

func main() {
	s := settings{run: engine.Options{Chains: 4}}
	flag.Float64Var(&s.acceptance, "acceptance", 0, "target acceptance of NUTS (default 0.8 or more, as the posterior needs)")
	flag.IntVar(&s.run.Draws, "draws", 2500, "draws to keep from each of the 4 chains")
	flag.IntVar(&s.run.Workers, "workers", 0, "chains to run at once (default all cores)")
	flag.Uint64Var(&s.run.Seed, "seed", 1, "seed of the random streams")
	flag.StringVar(&s.format, "format", "json", "table, markdown, latex, csv or json")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: posteriordb [flags] NAME DATA.json\nNAME is one of %s.\n", modelNames())
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() != 2 {
		flag.Usage()
		os.Exit(2)
	}
	if err := fit(context.Background(), os.Stdout, flag.Arg(0), flag.Arg(1), s); err != nil {
		fmt.Fprintln(os.Stderr, "posteriordb:", err)
		os.Exit(1)
	}
}

// posterior is a model's data, as its JSON file has them.
type posterior interface {
	check() error
	define(*density.Parameters) density.LogDensity
}

var posteriors = map[string]func() posterior{
	"eight_schools":     func() posterior { return new(eightSchools) },
	"arK":               func() posterior { return new(autoregression) },
	"low_dim_gauss_mix": func() posterior { return new(gaussianMixture) },
	"garch11":           func() posterior { return new(garch) },
	"kidiq":             func() posterior { return new(kidIQ) },
}

func modelNames() string { return strings.Join(slices.Sorted(maps.Keys(posteriors)), ", ") }

func fit(ctx context.Context, w io.Writer, name, path string, s settings) error {
	data, err := load(name, path)
	if err != nil {
		return err
	}
	model, err := density.New(data.define, density.Config{Sampler: density.NUTS, TargetAcceptance: s.acceptance})
	if err != nil {
		return err
	}
	result, err := engine.Run(ctx, model, s.run)
	if err != nil {
		return err
	}
	return tables.Write(w, result.Summary, tables.Options{Format: s.format, All: true})
}

func load(name, path string) (posterior, error) {
	empty, known := posteriors[name]
	if !known {
		return nil, fmt.Errorf("there is no model %q; choose from %s", name, modelNames())
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	data := empty()
	if err = json.Unmarshal(text, data); err == nil {
		err = data.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is not data for %s: %w", path, name, err)
	}
	return data, nil
}
