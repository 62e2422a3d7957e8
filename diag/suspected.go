package diag

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/text/wording"
)

// suspect is a family or a weight that fails R-hat, and was not relabelled.
type suspect struct {
	components []string
	features   []feature // those that fail
	failing    []string
	// The worst R-hat as drawn, and once the values are sorted within each draw.
	raw, sorted float64
}

// muchBetter reports whether reordering took away most of the excess of R-hat over 1.
func muchBetter(raw, reordered float64) bool { return reordered-1 < (raw-1)/3 }

func (s *suspect) muchBetter() bool { return muchBetter(s.raw, s.sorted) }

// better is enough to suspect a family of switching along with another that does.
func (s *suspect) better() bool { return s.muchBetter() || s.sorted <= MaxRhat }

// switches is enough by itself. A swap takes two, and a slight failure may pass by chance.
func (s *suspect) switches() bool {
	return len(s.failing) >= 2 && s.sorted <= MaxRhat && s.muchBetter()
}

// suspectLabels notes families that fail R-hat as drawn, but pass once sorted within each draw.
func (a *analysis) suspectLabels() {
	rhats := map[int]float64{}
	for i, v := range a.summary.Variables {
		if v.Rhat > MaxRhat && !v.Generated && !a.alignment.labels(a.columns[i]) {
			rhats[a.columns[i]] = v.Rhat
		}
	}
	if len(rhats) == 0 {
		return
	}
	suspects := a.suspectFamilies(rhats)
	var components, families, failing []string
	if a.alignment != nil {
		components, families = a.alignment.layout.components, slices.Clone(a.alignment.draws.Labels.Families)
	} else if at := slices.IndexFunc(suspects, (*suspect).switches); at >= 0 {
		components = suspects[at].components
	}
	for _, s := range suspects {
		if s.better() && slices.Equal(s.components, components) {
			families, failing = append(families, s.features[0].family), append(failing, s.failing...)
		}
	}
	flags := "--labels " + strings.Join(families, ",")
	if len(components) == 2 {
		if a.alignment != nil && a.alignment.draws.Labels.Weight != "" {
			flags += " --weight " + a.alignment.draws.Labels.Weight
		} else if weight := a.suspectWeight(rhats); weight != "" {
			flags, failing = flags+" --weight "+weight, append(failing, weight)
		}
	}
	if failing != nil {
		a.add(CodeLabelsSuspected, failing, nil, fmt.Sprintf(
			"This looks like label switching: the chains agree on %s once the values are sorted within each draw. If the components are exchangeable, try %s",
			wording.List(failing), flags))
	}
}

func (a *analysis) suspectFamilies(rhats map[int]float64) (suspects []*suspect) {
	for _, f := range findFamilies(a.draws.Names) {
		features, err := f.features(f.components)
		if err != nil || len(f.components) < 2 { // then it could not be relabelled either
			continue
		}
		s := &suspect{components: f.components}
		for _, feature := range features {
			before := len(s.failing)
			for _, column := range feature.columns {
				if rhat, fails := rhats[column]; fails {
					s.raw, s.failing = max(s.raw, rhat), append(s.failing, a.draws.Names[column])
				}
			}
			if len(s.failing) > before {
				s.features = append(s.features, feature)
			}
		}
		if s.features != nil {
			suspects = append(suspects, s)
		}
	}
	a.outer.each(len(suspects), func(worker, i int) { suspects[i].sortAndTest(a.workspace(worker), a.draws) })
	return suspects
}

// suspectWeight returns the name of a scalar θ on which the chains agree up to a swap with 1 − θ.
func (a *analysis) suspectWeight(rhats map[int]float64) string {
	for _, column := range a.columns {
		name := a.draws.Names[column]
		if rhats[column] == 0 || strings.Contains(name, "[") || !isShare(a.draws, column) {
			continue
		}
		s := suspect{features: []feature{weightFeature(name, column)}, raw: rhats[column]}
		s.sortAndTest(a.workspace(0), a.draws)
		if s.muchBetter() {
			return name
		}
	}
	return ""
}

// sortAndTest sets sorted, giving up as soon as it is clear that sorting does not help.
func (s *suspect) sortAndTest(w *workspace, d *chains.Draws) {
	s.sorted = 1
	components := len(s.features[0].columns)
	// A byte for each value says which component has that rank, in place of a sorted copy.
	ranked := make([]uint8, components*d.Chains()*d.Len())
	for _, f := range s.features {
		w.team.each(d.Chains(), func(_, chain int) { f.rank(ranked[chain*d.Len()*components:], d, chain) })
		for k := range components {
			s.sorted = largerDefined(s.sorted, w.rhat(f.permuted(d, ranked, k)))
			if !s.better() {
				return
			}
		}
	}
}

// rank fills dst with each draw's components, in the rising order of this feature.
func (f *feature) rank(dst []uint8, d *chains.Draws, chain int) {
	order, values := make([]uint8, len(f.columns)), make([]float64, len(f.columns))
	for k := range order {
		order[k] = uint8(k)
	}
	for draw := range d.Len() {
		for k := range values {
			f.read(values[k:], 1, d, k, chain, draw, draw+1)
		}
		slices.SortFunc(order, func(i, j uint8) int { return cmp.Compare(values[i], values[j]) })
		copy(dst[draw*len(order):], order)
	}
}
