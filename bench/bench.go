// Package bench holds the benchmarks behind "manychain bench". Each runs on simulated data, and
// takes a few seconds.
//
// A time is that of the fastest repeat, since whatever else the machine does can only add to it.
// Its spread is how much longer the slowest repeat took, as a share of it.
package bench

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/manychain/manychain/internal/numeric/vec"
)

const (
	seed       = 1
	maxRepeats = 1000
)

// Options adjusts a benchmark.
type Options struct {
	// Repeats is how often each time is measured; 0 means 5.
	Repeats int

	shrink int // divides the work, for tests
}

// Result is a benchmark's rows, with what they were measured on.
type Result[Row any] struct {
	Machine Machine `json:"machine"`
	Repeats int     `json:"repeats"`
	Rows    []Row   `json:"rows"`
}

// Machine describes the hardware and the build.
type Machine struct {
	CPU string `json:"cpu"`
	// Cores counts the logical processors that the process may use.
	Cores int `json:"cores"`
	// Instructions names the vector kernels in use: "AVX-512", "AVX2", "NEON" or "portable".
	Instructions string `json:"instructions"`
	// Go gives the compiler's version and the platform.
	Go string `json:"go"`
}

func newResult[Row any](options Options, rows []Row) *Result[Row] {
	machine := Machine{
		CPU: cmp.Or(strings.TrimSpace(cpuid.CPU.BrandName), runtime.GOARCH), Cores: runtime.GOMAXPROCS(0),
		Instructions: vec.InstructionSet(), Go: runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH,
	}
	return &Result[Row]{machine, options.repeats(), rows}
}

func (o Options) repeats() int { return cmp.Or(o.Repeats, 5) }

func (o Options) sized(work int) int { return max(1, work/max(1, o.shrink)) }

type timing struct{ fastest, slowest float64 }

func (t timing) spread() float64 { return t.slowest/t.fastest - 1 }

// timeEach returns the seconds that each job takes. The jobs take turns, so that a slow spell of
// the machine falls on all alike.
func (o Options) timeEach(ctx context.Context, jobs []func() error) ([]timing, error) {
	if o.Repeats < 0 || o.Repeats > maxRepeats {
		return nil, fmt.Errorf("%d repeats are outside the limit of 1 to %d", o.Repeats, maxRepeats)
	}
	timings := make([]timing, len(jobs))
	for range o.repeats() {
		for i, job := range jobs {
			// One job must not pay for the garbage of the one before.
			runtime.GC()
			start := time.Now()
			if err := cmp.Or(job(), ctx.Err()); err != nil {
				return nil, err
			}
			seconds := time.Since(start).Seconds()
			timings[i] = timing{min(cmp.Or(timings[i].fastest, seconds), seconds), max(timings[i].slowest, seconds)}
		}
	}
	return timings, nil
}
