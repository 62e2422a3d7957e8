package bench

import (
	"context"
	"runtime"

	"github.com/manychain/manychain/engine"
)

// ScalingRow is the time that some workers take over a fixed number of chains and sweeps.
type ScalingRow struct {
	Workers int `json:"workers"`
	Chains  int `json:"chains"`
	// Sweeps counts one chain.
	Sweeps  int     `json:"sweeps"`
	Seconds float64 `json:"seconds"`
	Spread  float64 `json:"spread"`
	// Speedup is the time of one worker divided by this time, and Efficiency is Speedup divided by Workers.
	Speedup    float64 `json:"speedup"`
	Efficiency float64 `json:"efficiency"`
}

// Scaling times one run of a mixture on 1, 2, 4 … and all cores.
func Scaling(ctx context.Context, options Options) (*Result[ScalingRow], error) {
	const draws = 100
	model, err := fitMixture("shared")()
	if err != nil {
		return nil, err
	}
	cores := runtime.GOMAXPROCS(0)
	chains := 4 * max(cores, 2)
	// A machine with more cores is given more work, so that the fastest run is still long enough to time.
	thin := options.sized(max(150_000, 10_000*cores) / chains / draws)
	var rows []ScalingRow
	var jobs []func() error
	for _, workers := range doublings(cores) {
		run := engine.Options{Chains: chains, Warmup: engine.NoWarmup, Draws: draws, Thin: thin, Workers: workers, Seed: seed}
		rows = append(rows, ScalingRow{Workers: workers, Chains: chains, Sweeps: draws * thin})
		jobs = append(jobs, func() error {
			_, err := engine.Sample(ctx, model, run)
			return err
		})
	}
	timings, err := options.timeEach(ctx, jobs)
	if err != nil {
		return nil, err
	}
	for i, t := range timings {
		row := &rows[i]
		row.Seconds, row.Spread, row.Speedup = t.fastest, t.spread(), timings[0].fastest/t.fastest
		row.Efficiency = row.Speedup / float64(row.Workers)
	}
	return newResult(options, rows), nil
}

// doublings returns 1, 2, 4 … and last.
func doublings(last int) []int {
	var counts []int
	for count := 1; count < last; count *= 2 {
		counts = append(counts, count)
	}
	return append(counts, last)
}
