package diag

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/chains"
)

// mixture holds, under a name's pattern such as "mu[%d]", the chains of each component.
type mixture struct {
	components int
	features   map[string][][][]float64
	others     []column
}

func (m mixture) with(pattern string, component func(k int) [][]float64) mixture {
	if m.features == nil {
		m.features = map[string][][][]float64{}
	}
	m.features[pattern] = nil
	for k := range m.components {
		m.features[pattern] = append(m.features[pattern], component(k))
	}
	return m
}

func normals(r *rand.Rand, mu, sigma []float64) mixture {
	return mixture{components: len(mu), others: []column{{"alpha", noise(r, 0, 1)}}}.
		with("mu[%d]", func(k int) [][]float64 { return noise(r, mu[k], 0.1) }).
		with("sigma[%d]", func(k int) [][]float64 { return noise(r, sigma[k], 0.05) })
}

func three(r *rand.Rand) mixture { return normals(r, []float64{-2, 1, 4}, []float64{1, 0.6, 1.5}) }

func ladder(r *rand.Rand, components int) mixture {
	mu := make([]float64, components)
	for k := range mu {
		mu[k] = 2 * float64(k)
	}
	return normals(r, mu, slices.Repeat([]float64{1}, components))
}

// permuted makes component k of each draw the old component order(chain, draw)[k].
func permuted(m mixture, order func(chain, draw int) []int) mixture {
	var orders [4][1000][]int
	for c := range orders {
		for i := range orders[c] {
			orders[c][i] = order(c, i)
		}
	}
	moved := mixture{components: m.components, others: m.others}
	for pattern, old := range m.features {
		moved = moved.with(pattern, func(k int) [][]float64 {
			return mapped(old[k], func(c, i int, _ float64) float64 { return old[orders[c][i][k]][c][i] })
		})
	}
	return moved
}

func rotated(m mixture) mixture {
	return permuted(m, func(chain, _ int) []int {
		order := make([]int, m.components)
		for k := range order {
			order[k] = (k + chain) % m.components
		}
		return order
	})
}

func shuffled(r *rand.Rand, m mixture) mixture {
	return permuted(m, func(_, _ int) []int { return r.Perm(m.components) })
}

func (m mixture) shifted(pattern string, component int, by float64) mixture {
	m.features[pattern][component] = inChain(m.features[pattern][component], 2, func(x float64) float64 { return x + by })
	return m
}

func labelled(t testing.TB, m mixture, families ...string) *chains.Draws {
	var columns []column
	for pattern, components := range m.features {
		for k, x := range components {
			columns = append(columns, column{fmt.Sprintf(pattern, k+1), x})
		}
	}
	slices.SortFunc(columns, func(a, b column) int { return strings.Compare(a.name, b.name) })
	d := drawsOf(t, append(columns, m.others...)...)
	if families != nil {
		d.Labels = &chains.Labels{Families: families}
	}
	return d
}

// withWeight gives two components a weight, and swaps them in the odd chains.
func withWeight(r *rand.Rand) mixture {
	m := rotated(normals(r, []float64{-2, 2}, []float64{1, 2}))
	theta := noise(r, 0.3, 0.02)
	for _, chain := range []int{1, 3} {
		theta = inChain(theta, chain, func(x float64) float64 { return 1 - x })
	}
	m.others = append(m.others, column{"theta", theta})
	return m
}

// Aligning must give back the very draws that were permuted.
func TestRelabellingUndoesPermutations(t *testing.T) {
	r := newRand(1)
	scaled := func(x [][]float64, by float64) [][]float64 {
		return mapped(x, func(_, _ int, x float64) float64 { return by * x })
	}
	for name, m := range map[string]mixture{
		"three":      three(r),
		"scale only": normals(r, []float64{0, 0}, []float64{1, 3}),
		"twelve":     ladder(r, 12),
		"sixty-four": ladder(r, 64),
		"one":        ladder(r, 1),
		"a loud family that tells nothing": mixture{components: 3}.
			with("mu[%d]", func(int) [][]float64 { return noise(r, 0, 1e200) }).
			with("sigma[%d]", func(k int) [][]float64 { return scaled(noise(r, float64(k), 0.05), 1e-20) }),
		"a heavy-tailed family": three(r).with("sigma[%d]", func(int) [][]float64 {
			return mapped(noise(r, 0, 1), func(_, _ int, x float64) float64 { return 1 / (x * x) })
		}),
		"only a later index differs": mixture{components: 3}.
			with("mu[%d]", func(int) [][]float64 { return noise(r, 1e9, 1) }).
			with("sigma[%d,1]", func(int) [][]float64 { return noise(r, 0.5, 0.1) }).
			with("sigma[%d,2]", func(k int) [][]float64 { return noise(r, float64(k), 0.05) }),
		"a fixed family": normals(r, []float64{0, 0, 5}, []float64{1, 1, 1}).
			with("sigma[%d]", func(k int) [][]float64 { return noise(r, float64(1+k%2), 0) }),
	} {
		t.Run(name, func(t *testing.T) {
			want := labelled(t, m)
			d := labelled(t, permuted(m, func(chain, draw int) []int {
				order := r.Perm(m.components)
				if chain == 0 && draw%2 == 0 {
					slices.Sort(order)
				}
				return order
			}), "mu", "sigma")
			got, err := Relabel(t.Context(), d)
			if err != nil {
				t.Fatal(err)
			}
			for j, name := range want.Names {
				for c := range want.Chains() {
					if !slices.Equal(got.Chain(j, c), want.Chain(j, c)) {
						t.Fatalf("%s is not restored in chain %d", name, c+1)
					}
				}
			}
			if s := summarize(t, d, Options{}); !s.Labels.Identified || !s.Verdict.Passes() {
				t.Errorf("%s: %v", s.Verdict, s.Reasons)
			}
		})
	}
}

func TestKindsOfSwitching(t *testing.T) {
	r := newRand(2)
	late := permuted(three(r), func(chain, draw int) []int {
		if chain == 1 && draw >= 700 {
			return []int{1, 0, 2}
		}
		return []int{0, 1, 2}
	})
	for name, c := range map[string]struct {
		m       mixture
		verdict Verdict
		code    Code
		chains  []int
	}{
		"none":    {three(r), Converged, "", nil},
		"between": {rotated(three(r)), ConvergedUpToLabels, CodeLabelsBetween, []int{2, 3}},
		"within":  {late, ConvergedUpToLabels, CodeLabelsWithin, []int{2}},
	} {
		s := summarize(t, labelled(t, c.m, "mu", "sigma"), Options{})
		if s.Verdict != c.verdict || s.Labels.BetweenChains != (c.code == CodeLabelsBetween) || s.Labels.WithinChains != (c.code == CodeLabelsWithin) {
			t.Errorf("%s: %s, %+v", name, s.Verdict, s.Labels)
		}
		if mu := s.Variable("mu[1]"); (mu.RhatRaw > 1.1) != (c.code != "") {
			t.Errorf("%s: raw R-hat %v", name, mu.RhatRaw)
		}
		if c.code != "" && !slices.Equal(reason(t, s, c.code).Chains, c.chains) {
			t.Errorf("%s: %v", name, s.Reasons)
		}
	}
}

func TestRelabellingHidesNoDisagreement(t *testing.T) {
	r := newRand(3)
	for name, m := range map[string]mixture{
		"another mode":          three(r).shifted("mu[%d]", 2, -2.2),
		"a shift of one sd":     three(r).shifted("mu[%d]", 1, 0.1),
		"onto another's place":  three(r).shifted("mu[%d]", 0, 3),
		"means cross, sds stay": three(r).shifted("mu[%d]", 0, 3).shifted("mu[%d]", 1, -3),
		"among overlapping":     normals(r, []float64{0, 0, 3}, []float64{1, 1, 1}).shifted("mu[%d]", 0, 0.3),
	} {
		for _, switched := range []mixture{rotated(m), shuffled(r, m)} {
			s := summarize(t, labelled(t, switched, "mu", "sigma"), Options{})
			if got := reason(t, s, CodeRhat).Chains; s.Verdict != NotConverged || !slices.Equal(got, []int{3}) {
				t.Errorf("%s: %s, chains %v", name, s.Verdict, got)
			}
		}
	}
}

func TestRelabellingHidesNoStuckChain(t *testing.T) {
	r := newRand(10)
	m := normals(r, []float64{0, 0, 0, 0, 0, 3}, slices.Repeat([]float64{1}, 6))
	m.features["mu[%d]"][0] = inChain(m.features["mu[%d]"][0], 2, func(float64) float64 { return 0.01 })
	if got := reason(t, summarize(t, labelled(t, rotated(m), "mu", "sigma"), Options{}), CodeStuck).Chains; !slices.Equal(got, []int{3}) {
		t.Errorf("chains %v are stuck", got)
	}

	// A fixed family stands still as drawn wherever its component takes no part in the swaps.
	m = three(r).with("sigma[%d]", func(k int) [][]float64 { return noise(r, 0.5+float64(k), 0) })
	m = rotated(permuted(m, func(_, draw int) []int { return []int{draw % 2, 1 - draw%2, 2} }))
	if s := summarize(t, labelled(t, m, "mu", "sigma"), Options{}); s.Verdict != ConvergedUpToLabels {
		t.Errorf("%s: %v", s.Verdict, s.Reasons)
	}
}

func TestUnidentifiedComponents(t *testing.T) {
	r := newRand(4)
	s := summarize(t, labelled(t, normals(r, []float64{0, 0, 3}, []float64{1, 1, 1}), "mu", "sigma"), Options{})
	if message := reason(t, s, CodeLabelsUnidentified).Message; s.Labels.Identified || !strings.Contains(message, "1 and 2 overlap") {
		t.Errorf("overlap: %+v, %s", s.Labels, message)
	}

	// The third component is empty: it roams a wide prior, with a variance as wild as 1e200.
	m := three(r)
	m.features["mu[%d]"][2] = noise(r, 0, 10)
	m.features["sigma[%d]"][2] = mapped(noise(r, 0, 1), func(_, _ int, x float64) float64 { return math.Pow(10, min(200, 60*x*x)) })
	slight, first := mapped(noise(r, 0, 1), func(_, _ int, _ float64) float64 { return r.ExpFloat64() / 500 }), noise(r, 0.4, 0.02)
	m = m.with("w[%d]", func(k int) [][]float64 {
		return mapped(slight, func(c, i int, x float64) float64 { return []float64{first[c][i], 1 - first[c][i] - x, x}[k] })
	})
	d := labelled(t, shuffled(r, m), "mu", "sigma", "w")
	d.Labels.OrderBy = "w"
	s = summarize(t, d, Options{})
	if message := reason(t, s, CodeLabelsUnidentified).Message; s.Verdict != ConvergedUpToLabels || !strings.Contains(message, "1 is nearly empty") {
		t.Errorf("empty: %s, %s", s.Verdict, message)
	}
	for name, want := range map[string]float64{"mu[2]": -2, "mu[3]": 1} {
		if v := s.Variable(name); !near(v.Mean, want, 5*v.MCSEMean) || !near(v.SD, 0.1, 5*v.MCSESD) {
			t.Errorf("the empty component leaks into %s: mean %v, sd %v", name, v.Mean, v.SD)
		}
	}
}

func TestWeightSwapsWithItsComponents(t *testing.T) {
	d := labelled(t, withWeight(newRand(5)), "mu", "sigma")
	d.Labels.Weight = "theta"
	s := summarize(t, d, Options{})
	if theta := s.Variable("theta"); s.Verdict != ConvergedUpToLabels || !near(theta.Mean, 0.3, 5*theta.MCSEMean) {
		t.Errorf("%s, theta %v", s.Verdict, theta.Mean)
	}
}

func TestAlignAgreesWithRelabelAndSummarize(t *testing.T) {
	r := newRand(6)
	d := labelled(t, shuffled(r, three(r)), "mu", "sigma")
	d.Labels.OrderBy = "sigma"
	a, err := Align(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	aligned, err := Relabel(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	for k, drawn := range a.Order(2, 17) {
		if aligned.Chain(k, 2)[17] != d.Chain(int(drawn), 2)[17] {
			t.Errorf("component %d is not the drawn %d", k, drawn)
		}
	}
	aligned.Labels = nil
	plain := summarize(t, aligned, Options{})
	kept := summarize(t, d, Options{Keep: func(name string) bool { return strings.HasPrefix(name, "mu") }})
	for k, mean := range []float64{1, -2, 4} {
		if v := kept.Variables[k]; len(kept.Variables) != 3 || v.Mean != plain.Variables[k].Mean || !near(v.Mean, mean, 5*v.MCSEMean) {
			t.Errorf("%s has mean %v, and %v once relabelled; want %v", v.Name, v.Mean, plain.Variables[k].Mean, mean)
		}
	}
}

func TestNonFiniteDrawsDoNotSpoilTheAlignment(t *testing.T) {
	m := three(newRand(7))
	m.features["mu[%d]"][0][1][5] = math.Inf(1)
	m.features["mu[%d]"][0] = inChain(m.features["mu[%d]"][0], 2, func(float64) float64 { return math.NaN() })
	s := summarize(t, labelled(t, rotated(m), "mu", "sigma"), Options{})
	if r := reason(t, s, CodeNonFinite); !slices.Equal(r.Variables, []string{"mu[1]"}) || !slices.Equal(r.Chains, []int{2, 3}) || slices.Contains(codes(s), CodeRhat) {
		t.Errorf("%v", s.Reasons)
	}
}

func TestWrongLabelsAreRefused(t *testing.T) {
	r := newRand(8)
	m := withWeight(r)
	for _, name := range []string{"b[1]", "b[2]", "b[3]", "phi[1,1]", "phi[1,2]", "phi[2,1]"} {
		m.others = append(m.others, column{name, m.others[0].chains})
	}
	for k := range 65 {
		m.others = append(m.others, column{fmt.Sprintf("z[%d]", k), m.others[0].chains})
	}
	d := labelled(t, m)
	for want, labels := range map[string]chains.Labels{
		`no family "nu" to relabel; choose among mu, sigma`: {Families: []string{"nu"}},
		`"theta" is a single variable`:                      {Families: []string{"mu", "theta"}},
		"b has the components 1, 2 and 3":                   {Families: []string{"mu", "b"}},
		"phi[2,2] is missing":                               {Families: []string{"phi"}},
		"limit of 64":                                       {Families: []string{"z"}},
		"no family is named":                                {Weight: "theta"},
		`no variable "p"`:                                   {Families: []string{"mu"}, Weight: "p"},
		"exactly two components":                            {Families: []string{"b"}, Weight: "theta"},
		"outside 0 to 1":                                    {Families: []string{"mu"}, Weight: "alpha"},
		"relabelled already":                                {Families: []string{"mu"}, Weight: "mu[1]"},
		`ordered by "sigma"`:                                {Families: []string{"mu"}, OrderBy: "sigma"},
	} {
		d.Labels = &labels
		if _, err := Summarize(t.Context(), d, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", labels, err, want)
		}
	}
}

func TestSwitchingIsSuspectedButNotUndoneUnasked(t *testing.T) {
	r := newRand(9)
	for name, c := range map[string]struct {
		d     *chains.Draws
		flags string
	}{
		"rotated":          {labelled(t, rotated(three(r))), "--labels mu,sigma"},
		"with a weight":    {labelled(t, withWeight(r)), "--labels mu,sigma --weight theta"},
		"family left out":  {labelled(t, rotated(three(r)), "mu"), "--labels mu,sigma"},
		"shifted":          {labelled(t, three(r).shifted("mu[%d]", 1, 1)), ""},
		"two shifted":      {labelled(t, three(r).shifted("mu[%d]", 1, 1).shifted("mu[%d]", 0, 1)), ""},
		"exchangeable lag": {labelled(t, mixture{components: 8}.with("u[%d]", func(int) [][]float64 { return ar1(r, 4, 1000, 0.98) })), ""},
	} {
		s := summarize(t, c.d, Options{})
		if s.Verdict != NotConverged || slices.Contains(codes(s), CodeLabelsSuspected) != (c.flags != "") {
			t.Errorf("%s: %s, %v", name, s.Verdict, s.Reasons)
		} else if c.flags != "" && !strings.HasSuffix(reason(t, s, CodeLabelsSuspected).Message, c.flags) {
			t.Errorf("%s: %v", name, reason(t, s, CodeLabelsSuspected).Message)
		}
	}
}
