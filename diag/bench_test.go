package diag

import (
	"fmt"
	"testing"
)

func BenchmarkSummarize(b *testing.B) {
	for _, c := range []struct {
		name                      string
		variables, chains, length int
		rho                       float64
	}{
		{"usual", 200, 4, 1000, 0.5}, {"slow", 50, 4, 1000, 0.999}, {"small", 4, 4, 100, 0.5},
		{"many-chains", 4, 4096, 20, 0.5}, {"long", 1, 4, 2_500_000, 0.5}, {"long-slow", 1, 4, 2_500_000, 0.9999},
	} {
		b.Run(c.name, func(b *testing.B) {
			r, columns := newRand(1), make([]column, c.variables)
			for j := range columns {
				columns[j] = column{fmt.Sprint("x", j), ar1(r, c.chains, c.length, c.rho)}
			}
			d := drawsOf(b, columns...)
			for b.Loop() {
				summarize(b, d, Options{Workers: 1})
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*c.variables*c.chains*c.length), "ns/draw")
		})
	}
}

func BenchmarkSummarizeWithLabels(b *testing.B) {
	for _, components := range []int{3, 12, 64} {
		b.Run(fmt.Sprint(components), func(b *testing.B) {
			d := labelled(b, rotated(ladder(newRand(1), components)), "mu", "sigma")
			for b.Loop() {
				summarize(b, d, Options{Workers: 1})
			}
		})
	}
}
