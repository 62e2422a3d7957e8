package bench

import (
	"context"
	"errors"
	"math"
	"os"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/text/wording"
)

// DiagRow is the time that one worker takes to summarise some draws and reach a verdict.
type DiagRow struct {
	// Source is "memory", or "csv" if the time includes reading the draws from a file.
	Source    string `json:"source"`
	Variables int    `json:"variables"`
	Chains    int    `json:"chains"`
	// Draws counts one chain.
	Draws int `json:"draws"`
	// Autocorrelation is that of the chains at lag 1.
	Autocorrelation float64 `json:"autocorrelation"`
	Seconds         float64 `json:"seconds"`
	Spread          float64 `json:"spread"`
	// NsPerValue is the time divided by Variables × Chains × Draws. It stays the same if the time grows
	// linearly.
	NsPerValue float64 `json:"ns_per_value"`
}

// Diag times the diagnostics as the variables grow, as the draws do, and for chains that mix slowly.
func Diag(ctx context.Context, options Options) (*Result[DiagRow], error) {
	shape := func(source string, variables, draws int, autocorrelation float64) DiagRow {
		return DiagRow{Source: source, Variables: options.sized(variables), Chains: 4, Draws: draws, Autocorrelation: autocorrelation}
	}
	rows := []DiagRow{
		shape("memory", 10, 1000, 0.5), shape("memory", 100, 1000, 0.5), shape("memory", 1000, 1000, 0.5), shape("csv", 1000, 1000, 0.5),
		shape("memory", 2, 5000, 0.5), shape("memory", 2, 50_000, 0.5),
		shape("memory", 2, 5000, 0.999), shape("memory", 2, 50_000, 0.999),
	}
	for i := range rows {
		if err := rows[i].measure(ctx, options); err != nil {
			return nil, err
		}
	}
	return newResult(options, rows), nil
}

func (r *DiagRow) measure(ctx context.Context, options Options) (err error) {
	draws, err := r.simulate()
	if err != nil {
		return err
	}
	load := func() (*chains.Draws, error) { return draws, nil }
	if r.Source == "csv" {
		var file *os.File
		if file, err = os.CreateTemp("", "manychain-bench-*.csv"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.Remove(file.Name())) }()
		if err := errors.Join(chains.WriteCSV(file, draws), file.Close()); err != nil {
			return err
		}
		load = func() (*chains.Draws, error) {
			return chains.Read(ctx, []string{file.Name()}, chains.ReadOptions{Workers: 1})
		}
	}
	timings, err := options.timeEach(ctx, []func() error{func() error {
		loaded, err := load()
		if err == nil {
			_, err = diag.Summarize(ctx, loaded, diag.Options{Workers: 1})
		}
		return err
	}})
	if err != nil {
		return err
	}
	r.Seconds, r.Spread = timings[0].fastest, timings[0].spread()
	r.NsPerValue = 1e9 * r.Seconds / float64(r.Variables*r.Chains*r.Draws)
	return nil
}

// simulate returns stationary chains of variance 1, with the six decimals that samplers often write.
func (r *DiagRow) simulate() (*chains.Draws, error) {
	draws, err := chains.New(chains.Schema{Names: wording.Elements("x", r.Variables)}, r.Chains, r.Draws)
	if err != nil {
		return nil, err
	}
	s, shock := random.New(seed, 0), math.Sqrt(1-r.Autocorrelation*r.Autocorrelation)
	for variable := range draws.Names {
		for c := range r.Chains {
			chain, state := draws.Chain(variable, c), s.Normal()
			for i := range chain {
				state = r.Autocorrelation*state + shock*s.Normal()
				chain[i] = math.Round(state*1e6) / 1e6
			}
		}
	}
	return draws, nil
}
