package elementary

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
)

var functions = []struct {
	name string
	f    func(float64) float64
	ulps float64
}{
	{"Exp", Exp, 1}, {"Expm1", Expm1, 2}, {"Log", Log, 1}, {"Log1p", Log1p, 2}, {"InvLogit", InvLogit, 2},
	{"Log1pExp", Log1pExp, 2}, {"Lgamma", Lgamma, 8}, {"Digamma", Digamma, 8},
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func ulpsApart(got, want float64) float64 {
	if same(got, want) {
		return 0
	}
	size := math.Abs(want)
	return math.Abs(got-want) / (math.Nextafter(size, math.Inf(1)) - size)
}

func TestAgainstSixtyDigits(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var name string
		var x, y, want float64
		if _, err := fmt.Sscan(line, &name, &x, &y, &want); err != nil {
			t.Fatal(err)
		}
		got, allowed := Pow(x, y), 1.0
		for _, c := range functions {
			if c.name == name {
				got, allowed = c.f(x), c.ulps
			}
		}
		reflected := x < 0 && strings.HasSuffix(name, "gamma") && math.Abs(got-want) < 1e-14*max(1, math.Abs(want))
		if !(ulpsApart(got, want) <= allowed) && !reflected {
			t.Errorf("%s(%v, %v) = %v, want %v", name, x, y, got, want)
		}
	}
}

// The wide bound for Lgamma allows for the error of math.Lgamma, which is the larger.
func TestAgainstPackageMath(t *testing.T) {
	lgamma := func(x float64) float64 { y, _ := math.Lgamma(x); return y }
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100000 {
		x := math.Ldexp(rng.Float64(), rng.IntN(16)-6)
		signed := min(x, 700) * float64(1-2*rng.IntN(2))
		for i, pair := range [][2]float64{
			{Exp(signed), math.Exp(signed)}, {Expm1(signed), math.Expm1(signed)}, {Log(x), math.Log(x)},
			{Log1p(signed), math.Log1p(signed)}, {Lgamma(x) + 2, lgamma(x) + 2},
		} {
			if !(ulpsApart(pair[0], pair[1]) <= []float64{3, 3, 2, 2, 100}[i]) {
				t.Fatalf("function %d at %v: %v, and %v in package math", i, signed, pair[0], pair[1])
			}
		}
	}
}

func TestSpecialCases(t *testing.T) {
	inf, nan, minusZero := math.Inf(1), math.NaN(), math.Copysign(0, -1)
	arguments := []float64{nan, -inf, -1e300, minusZero, 0, inf}
	want := map[string][]float64{
		"Exp":      {nan, 0, 0, 1, 1, inf},
		"Expm1":    {nan, -1, -1, minusZero, 0, inf},
		"Log":      {nan, nan, nan, -inf, -inf, inf},
		"Log1p":    {nan, nan, nan, minusZero, 0, inf},
		"InvLogit": {nan, 0, 0, 0.5, 0.5, 1},
		"Log1pExp": {nan, 0, 0, math.Ln2, math.Ln2, inf},
		"Lgamma":   {nan, inf, inf, inf, inf, inf},
		"Digamma":  {nan, nan, nan, nan, nan, inf},
	}
	for _, c := range functions {
		for i, x := range arguments {
			if got := c.f(x); !same(got, want[c.name][i]) {
				t.Errorf("%s(%v) = %v, want %v", c.name, x, got, want[c.name][i])
			}
		}
	}
	for i, zero := range []float64{Log(1), Lgamma(1), Lgamma(2), Exp(Log1p(-1))} {
		if !same(zero, 0) {
			t.Errorf("zero %d is %v", i, zero)
		}
	}
	arguments = append(arguments, 1, -1, 2, -2, 0.25, 4, -3, 1e300)
	for _, x := range arguments {
		for _, y := range arguments {
			if got, want := Pow(x, y), math.Pow(x, y); !same(got, want) && !(ulpsApart(got, want) <= 300) {
				t.Errorf("Pow(%v, %v) = %v, want %v", x, y, got, want)
			}
		}
	}
}

func TestGamma(t *testing.T) {
	for x := -160.01; x < 172; x += 0.37 {
		if got, want := Gamma(x), math.Gamma(x); !(math.Abs(got/want-1) < 1e-13) && got != want {
			t.Errorf("Gamma(%v) = %v, want %v", x, got, want)
		}
	}
	for x, want := range map[float64]float64{1: 1, 2: 1, 19: 6402373705728000, 0: math.Inf(1), 180: math.Inf(1), -3: math.NaN(), -1e-20: -1e20} {
		if got := Gamma(x); !same(got, want) {
			t.Errorf("Gamma(%v) = %v, want %v", x, got, want)
		}
	}
}

func TestWholePowersAreExact(t *testing.T) {
	for x := 2.0; x < 1000; x++ {
		for y, want := 1.0, x; want < 1<<53; y, want = y+1, want*x {
			if got := Pow(x, y); got != want {
				t.Fatalf("Pow(%v, %v) = %v, want %v", x, y, got, want)
			}
		}
	}
}

// The digest is the same for every architecture and GOAMD64, under several of which .ci/run runs this.
func TestBitsAreTheSameEverywhere(t *testing.T) {
	rng, digest := rand.New(rand.NewPCG(3, 4)), crc32.NewIEEE()
	for range 5000 {
		x, y := math.Ldexp(float64(rng.Int64()), -53-rng.IntN(16))*float64(1-2*rng.IntN(2)), float64(rng.IntN(999))/64
		logSum, share := LogSumExp(x, y)
		fmt.Fprintln(digest, Pow(x, y), logSum, share)
		for _, c := range functions {
			fmt.Fprintln(digest, c.f(x))
		}
	}
	if got := digest.Sum32(); got != 0xe77b4815 {
		t.Errorf("the digest is %#x", got)
	}
}

func BenchmarkFunctions(b *testing.B) {
	run := func(name string, f func(float64) float64) {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				f(0.1 + float64(i&127)/8)
			}
		})
	}
	for _, c := range functions {
		run(c.name, c.f)
	}
	run("Pow", func(x float64) float64 { return Pow(x, 1.7) })
	run("math.Exp", math.Exp)
	run("math.Log", math.Log)
}
